package dev.pulsepool.session;

import java.sql.SQLException;

/** A session cannot return to what every borrower starts with, so only a new connection will do. */
public final class NoWayBack extends SQLException {
    private static final long serialVersionUID = 1L;

    NoWayBack(SQLException cause) {
        super(cause.getMessage(), cause.getSQLState(), cause.getErrorCode(), cause);
    }
}
