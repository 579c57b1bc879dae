package dev.pulsepool;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A snapshot of one replica. Later releases may add methods, so do not implement this interface. */
public interface ReplicaStatus {
    /** Its name under {@code replicas}. */
    String name();

    /** Whether it serves reads. */
    ReplicaState state();

    /** Why it serves none, without secrets; null while it does. */
    @Nullable
    String problem();

    /**
     * The time since the primary last had nothing that this replica lacks, as far as the pool can prove it. Zero while
     * it serves reads and has the primary's latest known position, and null if nothing is known.
     */
    @Nullable
    Duration lag();

    /** The read-only transactions that it has served since the start. */
    long reads();

    /** Its part of all read-only transactions since the start, those on the primary included, from 0 to 1. */
    double share();

    /** The counts of its connections, which the pool's own leave out. */
    PoolStatistics statistics();
}
