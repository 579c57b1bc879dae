package dev.pulsepool.replica;

import dev.pulsepool.section.WriteLog;
import org.jspecify.annotations.Nullable;

/**
 * What a replica must be known to have, to serve one transaction.
 *
 * @param since every commit up to this time, unless it is {@link WriteLog#NEVER}
 * @param reported and these
 * @param answeredAfter the knowledge must come from a question after this time
 */
record Demand(long since, WriteLog.@Nullable Reported reported, long answeredAfter) {

    Demand answeredAfter(long time) {
        return new Demand(since, reported, Math.max(answeredAfter, time));
    }
}
