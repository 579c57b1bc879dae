package dev.pulsepool.jdbc;

import dev.pulsepool.FallbackReason;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a {@link RoutedHandle} needs of its pool's replicas. For any thread. */
public interface ReplicaSource {

    /** What a connection is wanted for. */
    enum Purpose {
        /** A question that reads no data, which any server can answer. */
        ASK,
        /** Making a statement. Nothing is proved yet, as it may run much later. */
        PREPARE,
        /** Beginning a transaction. */
        RUN
    }

    /**
     * Returns one of the loans that the handle holds, or a new one. Null stands for the primary, and is counted.
     *
     * @param onlyHeld whether no other will do, not even the primary
     * @throws SQLException if no replica is left and {@code routing.fallback} is off
     */
    @Nullable
    ReplicaLoan choose(Purpose purpose, List<ReplicaLoan> held, boolean onlyHeld) throws SQLException;

    /** Counts a transaction that the loan's replica serves. */
    void served(ReplicaLoan loan);

    /** Counts one that the primary serves for a reason that the handle has found. */
    void fellBack(FallbackReason reason);

    /** The loan's connection was lost before any statement was sent. Throws if the primary may not step in. */
    void lost(ReplicaLoan loan, SQLException cause) throws SQLException;
}
