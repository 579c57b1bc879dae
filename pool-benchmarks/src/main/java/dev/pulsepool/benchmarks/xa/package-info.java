/** Global transactions, through this pool and through Agroal on one transaction manager. */
@NullMarked
package dev.pulsepool.benchmarks.xa;

import org.jspecify.annotations.NullMarked;
