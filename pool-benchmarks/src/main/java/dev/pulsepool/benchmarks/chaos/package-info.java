/** Faults at random against writes whose fate is on record. */
@NullMarked
package dev.pulsepool.benchmarks.chaos;

import org.jspecify.annotations.NullMarked;
