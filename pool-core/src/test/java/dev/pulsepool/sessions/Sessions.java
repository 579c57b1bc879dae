package dev.pulsepool.sessions;

import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.pulsepool.Databases;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import javax.sql.DataSource;

/** Looks at a session as the server and the driver see it. */
final class Sessions {

    // These move by themselves.
    private static final Set<String> MOVING = Set.of(
            "timestamp",
            "rand_seed1",
            "rand_seed2",
            "last_gtid",
            "gtid_executed",
            "gtid_binlog_pos",
            "gtid_binlog_state",
            "gtid_current_pos",
            "statement_id",
            "warning_count",
            "error_count");

    private Sessions() {}

    /** Skips a test of what a session keeps from one transaction to the next. */
    static void assumeOwnSession(JdbcFlavor flavor) {
        assumeFalse(flavor == JdbcFlavor.PGBOUNCER, "Behind PgBouncer a connection has no session of its own");
    }

    static Class<?> driversType(JdbcFlavor flavor) {
        return switch (flavor) {
            case MARIADB -> org.mariadb.jdbc.Connection.class;
            case POSTGRESQL, PGBOUNCER -> org.postgresql.PGConnection.class;
            default -> com.mysql.cj.jdbc.JdbcConnection.class;
        };
    }

    /** Another MySQL database, which the first one's user may use too. */
    static TestDatabase secondDatabase(TestDatabase first) {
        TestDatabase second = first.server().createDatabase();
        first.server().execute("GRANT ALL ON " + second.name() + ".* TO " + first.user());
        return second;
    }

    static String id(DataSource pool, JdbcFlavor flavor) throws SQLException {
        return Databases.query(pool, flavor.isPostgres() ? "SELECT pg_backend_pid()" : "SELECT CONNECTION_ID()");
    }

    /** Every session variable, the user, role and database, and what JDBC's getters say. */
    static Map<String, String> state(DataSource pool, JdbcFlavor flavor) throws SQLException {
        boolean postgres = flavor.isPostgres();
        Map<String, String> state = new TreeMap<>();
        try (Connection connection = pool.getConnection()) {
            state.put("getAutoCommit", String.valueOf(connection.getAutoCommit()));
            state.put("isReadOnly", String.valueOf(connection.isReadOnly()));
            state.put("getTransactionIsolation", String.valueOf(connection.getTransactionIsolation()));
            state.put("getCatalog", connection.getCatalog());
            state.put("getSchema", connection.getSchema());
            try (Statement statement = connection.createStatement();
                    ResultSet rows = statement.executeQuery(postgres ? "SHOW ALL" : "SHOW SESSION VARIABLES")) {
                while (rows.next()) {
                    state.put(rows.getString(1), rows.getString(2));
                }
            }
            state.put(
                    "who and where",
                    Databases.query(
                            connection,
                            postgres
                                    ? "SELECT concat_ws('/', current_user, session_user, current_database())"
                                    : "SELECT CONCAT_WS('/', CURRENT_USER(), CURRENT_ROLE(), DATABASE(), @leak)"));
        }
        state.keySet().removeAll(MOVING);
        return state;
    }
}
