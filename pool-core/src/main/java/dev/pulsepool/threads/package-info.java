/** Time, the pool's threads, and driver calls under a deadline. Not public API. */
@NullMarked
package dev.pulsepool.threads;

import org.jspecify.annotations.NullMarked;
