package dev.pulsepool.dialect;

import java.sql.SQLException;
import java.sql.Statement;

/** A session's memory of the last id that it generated. */
public interface GeneratedIds {

    /** Makes the session as if it had generated none. */
    void forget() throws SQLException;

    /** Whether asking after {@link #forget} is an error on the server, and not a zero. */
    default boolean failsWhenForgotten() {
        return true;
    }

    /** Asks the server. Only where it does not {@linkplain #failsWhenForgotten fail}. */
    default long read() throws SQLException {
        return 0;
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
