/** Ten times the usual sizes. */
@NullMarked
package dev.pulsepool.benchmarks.scale;

import org.jspecify.annotations.NullMarked;
