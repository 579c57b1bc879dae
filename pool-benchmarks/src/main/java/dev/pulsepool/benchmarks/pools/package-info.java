/** The one place where each pool is set up. */
@NullMarked
package dev.pulsepool.benchmarks.pools;

import org.jspecify.annotations.NullMarked;
