package dev.pulsepool.inspect;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What a borrower is doing with its connection.
 *
 * @param time for how long, on the coarse clock; null for a call whose start is not noted, such as a rollback
 * @param statement the shape of the statement that runs or ran last; null before the first, and for a batch of texts
 * @param traceId that of the borrowing thread at the borrow
 */
public record Activity(
        Kind kind,
        @Nullable Duration time,
        @Nullable String statement,
        @Nullable String traceId) {

    /** The names are part of the endpoint's JSON. */
    public enum Kind {
        /** A statement is executing. */
        RUNNING,
        /** Another call is in the driver: a commit, a rollback or the reading of a row. */
        IN_CALL,
        IDLE_IN_TRANSACTION,
        IDLE
    }
}
