/** Thirteen faults on a real server. */
@NullMarked
package dev.pulsepool.benchmarks.faults;

import org.jspecify.annotations.NullMarked;
