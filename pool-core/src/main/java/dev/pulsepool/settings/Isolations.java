package dev.pulsepool.settings;

import java.sql.Connection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Transaction isolation levels as text: JDBC's, and those of Informix and SQL Server. */
final class Isolations {
    private static final Map<Integer, String> NAMES = Map.of(
            Connection.TRANSACTION_READ_UNCOMMITTED,
            "READ_UNCOMMITTED",
            Connection.TRANSACTION_READ_COMMITTED,
            "READ_COMMITTED",
            Connection.TRANSACTION_REPEATABLE_READ,
            "REPEATABLE_READ",
            Connection.TRANSACTION_SERIALIZABLE,
            "SERIALIZABLE",
            3,
            "CURSOR_STABILITY",
            5,
            "LAST_COMMITTED",
            4096,
            "SQL_SERVER_SNAPSHOT_ISOLATION_LEVEL");

    private Isolations() {}

    static @Nullable Integer parse(String text) {
        String wanted = Key.bare(text.replace(' ', '_'));
        for (Map.Entry<Integer, String> level : NAMES.entrySet()) {
            String name = Key.bare(level.getValue());
            if (wanted.equals(name)
                    || wanted.equals("transaction" + name)
                    || text.equals(level.getKey().toString())) {
                return level.getKey();
            }
        }
        // Vendors number their own levels above JDBC's.
        return text.matches("[1-9]\\d{1,8}") ? Integer.valueOf(text) : null;
    }

    static String name(int level) {
        return NAMES.getOrDefault(level, Integer.toString(level));
    }
}
