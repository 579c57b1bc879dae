/** Slots, waiters and the hand-off between them. Knows no JDBC. Not public API. */
@NullMarked
package dev.pulsepool.lending;

import org.jspecify.annotations.NullMarked;
