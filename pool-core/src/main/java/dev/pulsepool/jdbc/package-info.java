/** The handles that borrowers hold. Not public API. */
@NullMarked
package dev.pulsepool.jdbc;

import org.jspecify.annotations.NullMarked;
