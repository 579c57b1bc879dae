/** Tables and charts. */
@NullMarked
package dev.pulsepool.benchmarks.report;

import org.jspecify.annotations.NullMarked;
