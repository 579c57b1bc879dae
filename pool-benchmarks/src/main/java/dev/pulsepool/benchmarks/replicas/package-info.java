/** Reads on real replicas, beside Spring's own routing. */
@NullMarked
package dev.pulsepool.benchmarks.replicas;

import org.jspecify.annotations.NullMarked;
