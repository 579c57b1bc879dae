/** The start of a Boot application, in fresh JVMs. */
@NullMarked
package dev.pulsepool.benchmarks.start;

import org.jspecify.annotations.NullMarked;
