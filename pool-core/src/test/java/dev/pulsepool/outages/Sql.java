package dev.pulsepool.outages;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.eventually;

import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** What the cases ask of a server, in each server's words. */
final class Sql {

    private static final int UNKNOWN_THREAD = 1094;

    private Sql() {}

    static String sessionId(JdbcFlavor flavor) {
        return flavor.isPostgres() ? "SELECT pg_backend_pid()" : "SELECT CONNECTION_ID()";
    }

    /** The sessions of the asking account, but for the asking one. */
    static List<String> otherSessions(JdbcFlavor flavor, Connection asking) throws SQLException {
        String sql = flavor.isPostgres()
                ? "SELECT pid FROM pg_stat_activity WHERE usename = current_user AND pid <> pg_backend_pid()"
                : "SELECT id FROM information_schema.processlist WHERE id <> CONNECTION_ID()";
        List<String> sessions = new ArrayList<>();
        try (Statement statement = asking.createStatement();
                ResultSet rows = statement.executeQuery(sql)) {
            while (rows.next()) {
                sessions.add(rows.getString(1));
            }
        }
        return sessions;
    }

    /** Ends sessions of the asking account, and returns once they are gone. */
    static void kill(JdbcFlavor flavor, Connection asking, List<String> sessions) throws SQLException {
        for (String session : sessions) {
            try {
                execute(
                        asking,
                        flavor.isPostgres() ? "SELECT pg_terminate_backend(" + session + ")" : "KILL " + session);
            } catch (SQLException e) {
                if (e.getErrorCode() != UNKNOWN_THREAD) {
                    throw e;
                }
            }
        }
        eventually("the killed sessions are gone")
                .until(() -> Collections.disjoint(sessions, otherSessions(flavor, asking)));
    }

    /** Whether a session of the asking account runs just this statement. */
    static boolean isRunning(JdbcFlavor flavor, Connection asking, String statement) throws SQLException {
        String sql = flavor.isPostgres()
                ? "SELECT 1 FROM pg_stat_activity WHERE usename = current_user AND state = 'active' AND query = "
                : "SELECT 1 FROM information_schema.processlist WHERE info = ";
        return query(asking, sql + "'" + statement.replace("'", "''") + "'") != null;
    }

    /** MySQL counts only the sessions that logged in under some limit. */
    static void limitAccount(JdbcFlavor flavor, TestDatabase database, int connections) {
        String limit = flavor.isPostgres() ? " CONNECTION LIMIT " : " WITH MAX_USER_CONNECTIONS ";
        database.server().execute("ALTER USER " + database.user() + limit + connections);
    }

    static TestDatabase copy(JdbcFlavor flavor, TestDatabase database, TestServer server) {
        String name = database.name();
        String user = database.user();
        if (flavor.isPostgres()) {
            server.execute(
                    "CREATE USER " + user + " PASSWORD '" + database.password() + "'",
                    "CREATE DATABASE " + name + " OWNER " + user);
        } else {
            server.execute(
                    "CREATE DATABASE " + name,
                    "CREATE USER " + user + " IDENTIFIED BY '" + database.password() + "'",
                    "GRANT ALL ON " + name + ".* TO " + user);
        }
        return new TestDatabase(server, name, user, database.password());
    }
}
