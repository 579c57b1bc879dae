/** The public API of Pulse Pool. Start at {@link dev.pulsepool.PulseDataSource}. */
@NullMarked
package dev.pulsepool;

import org.jspecify.annotations.NullMarked;
