/** The benchmark program and its smaller suites. */
@NullMarked
package dev.pulsepool.benchmarks;

import org.jspecify.annotations.NullMarked;
