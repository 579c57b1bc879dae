/** Holding a connection only for a transaction, beside the ways to do without that. */
@NullMarked
package dev.pulsepool.benchmarks.hold;

import org.jspecify.annotations.NullMarked;
