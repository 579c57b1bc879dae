package dev.pulsepool;

import java.sql.SQLException;

/** Sees the SQL that borrowers run, on their threads. The pool's own checks and cleaning do not pass through it. */
public interface StatementInterceptor {

    /**
     * Called before SQL can reach the server: when it is prepared, added to a batch, or run as text. Whatever this
     * throws blocks the statement and reaches the borrower as an {@link SQLException}; the connection stays usable.
     */
    default void beforeSend(String sql) throws SQLException {}

    /**
     * Called once for each execution. For a query that is when its rows have been read, or its result or statement is
     * closed. What this throws is logged and ignored, since the statement has run.
     */
    default void afterExecution(StatementExecution execution) {}

    /** Whether {@link StatementExecution#parameters()} is to be filled. Asked once, when the pool starts. */
    default boolean wantsParameters() {
        return false;
    }
}
