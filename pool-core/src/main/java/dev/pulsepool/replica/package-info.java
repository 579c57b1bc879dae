/** Chooses a replica for a read-only transaction, on proof that it is fresh enough. */
@NullMarked
package dev.pulsepool.replica;

import org.jspecify.annotations.NullMarked;
