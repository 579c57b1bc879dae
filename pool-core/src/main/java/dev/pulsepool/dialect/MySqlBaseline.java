package dev.pulsepool.dialect;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The session variables that a driver, its URL and the server's init_connect set at connect, all of which a reset
 * loses. Their names are found once for each pool, by comparing a new session with the server's global values.
 */
final class MySqlBaseline {

    // Drivers set these, perhaps to what happens to be the global value today.
    private static final Set<String> ALWAYS =
            Set.of("character_set_client", "character_set_results", "collation_connection", "sql_mode", "time_zone");

    // These follow from others, or cannot be set for a session.
    private static final Set<String> NEVER = Set.of(
            "autocommit",
            "character_set_connection",
            "character_set_database",
            "collation_database",
            "max_user_connections",
            "max_allowed_packet",
            "net_buffer_length",
            "gtid_executed",
            "gtid_owned");

    // Racy on purpose: two connections that both look find the same.
    private volatile @Nullable List<String> names;

    /** Reads a new session's values, as SQL. */
    Map<String, String> read(Connection connection) throws SQLException {
        List<String> known = names;
        if (known == null) {
            known = discover(connection);
            names = known;
        }
        return read(connection, known);
    }

    /** Reads these variables' values, as SQL. */
    static Map<String, String> read(Connection connection, Collection<String> names) throws SQLException {
        String sql = names.stream().map(name -> "@@SESSION." + name).collect(Collectors.joining(", ", "SELECT ", ""));
        return Queries.firstRow(connection, sql, row -> {
            Map<String, String> values = new LinkedHashMap<>();
            for (String name : names) {
                values.put(name, MySqlVariables.literalOf(row.getObject(values.size() + 1)));
            }
            return values;
        });
    }

    private static List<String> discover(Connection connection) throws SQLException {
        Map<String, String> session = show(connection, "SESSION");
        Map<String, String> global = show(connection, "GLOBAL");
        // A global counter can move between two readings, and then it differs in this one too.
        Map<String, String> sessionAgain = show(connection, "SESSION");
        return global.keySet().stream()
                .filter(name -> session.containsKey(name) && !NEVER.contains(name))
                .filter(name -> ALWAYS.contains(name)
                        || (!Objects.equals(session.get(name), global.get(name))
                                && Objects.equals(session.get(name), sessionAgain.get(name))))
                .sorted()
                .toList();
    }

    private static Map<String, String> show(Connection connection, String scope) throws SQLException {
        Map<String, String> values = new HashMap<>();
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery("SHOW " + scope + " VARIABLES")) {
            while (rows.next()) {
                values.put(String.valueOf(rows.getString(1)).toLowerCase(Locale.ROOT), rows.getString(2));
            }
        }
        return values;
    }
}
