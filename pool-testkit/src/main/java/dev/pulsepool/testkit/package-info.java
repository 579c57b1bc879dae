/** Servers, faults, fake drivers and time for tests and benchmarks. Not published. */
@NullMarked
package dev.pulsepool.testkit;

import org.jspecify.annotations.NullMarked;
