/** The application that is started. It may use nothing else of the benchmarks. */
@NullMarked
package dev.pulsepool.benchmarks.start.app;

import org.jspecify.annotations.NullMarked;
