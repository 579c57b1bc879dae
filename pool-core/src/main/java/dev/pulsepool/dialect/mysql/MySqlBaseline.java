package dev.pulsepool.dialect.mysql;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Finds the system variables that a new session has apart from the server's global values, all of which a reset loses.
 * That takes a comparison of both, which is done once for each server and login. Safe for any thread.
 */
final class MySqlBaseline {

    private static final int MAX_SERVERS = 64;

    /** How transactions begin and end. Servers have one name for isolation and read-only, or both. */
    static final Set<String> MODES = Set.of(
            "autocommit",
            "completion_type",
            "transaction_isolation",
            "tx_isolation",
            "transaction_read_only",
            "tx_read_only");

    // A driver sets or reads these at connect, perhaps with what happens to be the global value today.
    private static final Set<String> ALWAYS = Set.of(
            "collation_connection",
            "session_track_schema",
            "session_track_system_variables",
            // Setting max_join_size changes it.
            "sql_big_selects");

    // These follow from others, or cannot be set for a session.
    private static final Set<String> NEVER = Set.of(
            "character_set_connection",
            "character_set_database",
            "collation_database",
            "max_user_connections",
            "max_allowed_packet",
            "net_buffer_length",
            "gtid_executed",
            "gtid_owned");

    /**
     * @param lost the variables that every reset has to set again
     * @param session all that a session shows
     * @param global those that have a global value. The others, such as timestamp, are readings and not settings.
     */
    record Names(List<String> lost, Set<String> session, Set<String> global) {}

    // Two connections that both look find the same.
    private final Map<String, Names> byServer = new ConcurrentHashMap<>();

    Names of(Connection connection, MySqlIdentity identity) throws SQLException {
        String key = identity.server() + ' ' + identity.initConnect();
        Names names = byServer.get(key);
        if (names == null) {
            names = discover(connection);
            if (byServer.size() >= MAX_SERVERS) {
                byServer.clear();
            }
            byServer.put(key, names);
        }
        return names;
    }

    static boolean canBeSet(String name) {
        return !NEVER.contains(name);
    }

    private static Names discover(Connection connection) throws SQLException {
        Map<String, String> session = MySqlSql.show(connection, "SESSION");
        Map<String, String> global = MySqlSql.show(connection, "GLOBAL");
        // A global counter can move between two readings, and then it differs in this one too.
        Map<String, String> again = MySqlSql.show(connection, "SESSION");
        Set<String> lost = new TreeSet<>();
        session.forEach((name, value) -> {
            boolean differs =
                    global.containsKey(name) && !value.equals(global.get(name)) && value.equals(again.get(name));
            boolean always = ALWAYS.contains(name) || MODES.contains(name) || MySqlIdentity.VARIABLES.contains(name);
            if (canBeSet(name) && (differs || always)) {
                lost.add(name);
            }
        });
        // The old names draw a warning.
        if (lost.contains("transaction_isolation")) {
            lost.remove("tx_isolation");
        }
        if (lost.contains("transaction_read_only")) {
            lost.remove("tx_read_only");
        }
        return new Names(List.copyOf(lost), Set.copyOf(session.keySet()), Set.copyOf(global.keySet()));
    }
}
