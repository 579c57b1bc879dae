package dev.pulsepool.session;

import java.sql.SQLException;

/** A session cannot return to what every borrower starts with, so only a new connection will do. */
public final class CannotRestore extends SQLException {
    private static final long serialVersionUID = 1L;

    private final boolean leavingDatabase;

    CannotRestore(SQLException cause) {
        super(cause.getMessage(), cause.getSQLState(), cause.getErrorCode(), cause);
        leavingDatabase = false;
    }

    CannotRestore(String why, boolean leavingDatabase) {
        super(why, "HY000");
        this.leavingDatabase = leavingDatabase;
    }

    /** Whether all that is wrong is that the session is in a database, and started in none. */
    public boolean isLeavingDatabase() {
        return leavingDatabase;
    }
}
