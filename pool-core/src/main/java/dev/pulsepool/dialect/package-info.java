/** What the pool asks of a vendor's dialect, and the choice of one. Not public API. */
@NullMarked
package dev.pulsepool.dialect;

import org.jspecify.annotations.NullMarked;
