/** All knowledge of particular servers and drivers. Not public API. */
@NullMarked
package dev.pulsepool.dialect;

import org.jspecify.annotations.NullMarked;
