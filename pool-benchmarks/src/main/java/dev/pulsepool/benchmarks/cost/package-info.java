/** The pool's own cost, under JMH. */
@NullMarked
package dev.pulsepool.benchmarks.cost;

import org.jspecify.annotations.NullMarked;
