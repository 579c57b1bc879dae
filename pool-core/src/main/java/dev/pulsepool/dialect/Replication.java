package dev.pulsepool.dialect;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;

/** What the pool knows of one vendor's replication. Each question is one statement that needs no privilege. */
public interface Replication {

    /** How a replica's history bears on the primary's. */
    enum Kinship {
        FOLLOWS,
        /** It has another's history. */
        FOREIGN,
        /** It takes transactions from elsewhere, so that its position may later pass for one of the primary's. */
        DIVERGED
    }

    /** The connection is in auto-commit mode. */
    Standing ofPrimary(Connection connection) throws SQLException;

    /** The connection is in auto-commit mode. */
    Standing ofReplica(Connection connection) throws SQLException;

    /**
     * Compares two histories.
     *
     * @param primary read after the replica's
     * @param earlier what the replica had at the last comparison
     */
    Kinship kinship(Standing.Progress primary, Standing.Progress replica, Standing.Progress earlier);

    /** Whether the primary has been at this position. */
    default boolean hasReached(Standing.Progress primary, Position position) {
        return primary.position().covers(position);
    }

    /** Whether a statement failed in a way that it might not on the primary. It has then changed nothing. */
    boolean refusedAsReplica(SQLException error);

    /** Reads these variables, and returns the statements that give another session the same values. */
    List<String> copyVariables(Connection connection, Set<String> names) throws SQLException;
}
