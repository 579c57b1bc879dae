package dev.pulsepool.jdbc;

import java.sql.SQLException;

/** A statement or a result set without one, which the pool closes if the borrower does not. */
interface Resource extends AutoCloseable {

    /** Whether a thread is executing it. */
    default boolean isRunning() {
        return false;
    }

    /** Whether the driver may have left a part of its answer unread. */
    default boolean mayStream() {
        return false;
    }

    @Override
    void close() throws SQLException;
}
