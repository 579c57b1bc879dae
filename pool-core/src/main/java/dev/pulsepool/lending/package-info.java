/** Slots, waiters and the hand-off between them. Knows no JDBC. */
@NullMarked
package dev.pulsepool.lending;

import org.jspecify.annotations.NullMarked;
