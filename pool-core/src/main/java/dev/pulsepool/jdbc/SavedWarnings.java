package dev.pulsepool.jdbc;

import java.sql.SQLException;
import java.sql.SQLWarning;
import org.jspecify.annotations.Nullable;

/** A handle's warnings from the connections that it has given back. */
final class SavedWarnings {

    private static final int MOST = 100;

    private @Nullable SQLWarning first;
    private int count;

    /** MySQL's drivers tell the last statement's warnings, while others gather them until they are cleared. */
    void takeFrom(Attachment loan) throws SQLException {
        SQLWarning latest = loan.getWarnings();
        if (loan.section.dialect().syntax().mysql()) {
            first = loan.hasRun() ? latest : first;
        } else if (latest != null) {
            if (first == null) {
                first = latest;
            } else if (count++ < MOST) {
                first.setNextWarning(latest);
            }
            loan.clearWarnings();
        }
    }

    @Nullable
    SQLWarning first() {
        return first;
    }

    void clear() {
        first = null;
        count = 0;
    }
}
