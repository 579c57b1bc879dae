package dev.pulsepool.testkit;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.UUID;

/** The administration that MySQL and MariaDB share. */
abstract class MySqlFamilyServer extends AbstractServer {
    private static final int UNKNOWN_THREAD = 1094;

    final String adminPassword = UUID.randomUUID().toString();
    private volatile boolean logsAdmin = true;

    @Override
    void create(TestDatabase database) {
        execute(
                "CREATE DATABASE " + database.name(),
                "CREATE USER " + account(database.user()) + " IDENTIFIED BY '" + database.password() + "'",
                "GRANT ALL ON " + database.name() + ".* TO " + account(database.user()));
    }

    @Override
    public void dropDatabase(TestDatabase database) {
        execute("DROP USER IF EXISTS " + account(database.user()));
        killConnections(database.user());
        execute("DROP DATABASE IF EXISTS " + plain(database.name()));
    }

    @Override
    public void setPassword(String user, String password) {
        execute("ALTER USER " + account(user) + " IDENTIFIED BY '" + plain(password) + "'");
    }

    @Override
    public void setReadOnly(boolean readOnly) {
        execute("SET GLOBAL read_only = " + readOnly);
    }

    @Override
    List<String> sessionsOf(String user) {
        return query("SELECT id FROM information_schema.processlist WHERE user = ?", user);
    }

    @Override
    void kill(List<String> sessions) {
        try (Connection connection = adminConnection();
                Statement statement = connection.createStatement()) {
            for (String session : sessions) {
                try {
                    statement.execute("KILL CONNECTION " + session);
                } catch (SQLException e) {
                    if (e.getErrorCode() != UNKNOWN_THREAD) {
                        throw e;
                    }
                }
            }
        } catch (SQLException e) {
            throw new IllegalStateException("Cannot kill sessions " + sessions, e);
        }
    }

    /** Whether new admin sessions write to the binary log. On a replica that would make GTIDs that its primary lacks. */
    void logAdmin(boolean logged) {
        logsAdmin = logged;
    }

    Connection connectAs(JdbcFlavor flavor, String admin) throws SQLException {
        String url = flavor.url(host(), port(), "", false) + "&connectTimeout=30000&socketTimeout=120000";
        return DriverManager.getConnection(
                logsAdmin ? url : url + "&sessionVariables=sql_log_bin=0", admin, adminPassword);
    }

    private static String account(String user) {
        return "'" + plain(user) + "'@'%'";
    }
}
