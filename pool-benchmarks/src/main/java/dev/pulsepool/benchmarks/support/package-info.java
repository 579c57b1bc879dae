/** What the suites share. */
@NullMarked
package dev.pulsepool.benchmarks.support;

import org.jspecify.annotations.NullMarked;
