package dev.pulsepool.dialect;

import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Statement;

/** A session's memory of the last id that it generated, and of warnings. */
public interface GeneratedIds {

    /** Makes the session as if it had generated none. */
    void forget() throws SQLException;

    /** Whether {@link #read} and {@link #set} work. If so, a forgotten id is a zero; if not, asking for it is an error. */
    default boolean canBeSet() {
        return false;
    }

    default long read() throws SQLException {
        throw new SQLFeatureNotSupportedException();
    }

    default void set(long id) throws SQLException {
        throw new SQLFeatureNotSupportedException();
    }

    /** Whether the session's list of warnings outlives a statement that uses no table. */
    default boolean keepsOlderWarnings() throws SQLException {
        return false;
    }

    /** Whether the server has a procedure that may read its caller's id, which no scan of the call would show. */
    default boolean mayBeReadByProcedures() {
        return false;
    }

    /** Whether {@link #reportedBy} can tell. */
    default boolean areReported() {
        return false;
    }

    /** The id in the answer to an insert, or 0. The borrower may have given it, and then the session does not keep it. */
    default long reportedBy(Statement statement) throws SQLException {
        return 0;
    }
}
