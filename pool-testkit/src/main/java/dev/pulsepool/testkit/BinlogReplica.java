package dev.pulsepool.testkit;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;

/** What the replicas of MySQL and MariaDB share. */
abstract class BinlogReplica extends AbstractReplica<MySqlFamilyServer> {
    BinlogReplica(MySqlFamilyServer primary, MySqlFamilyServer server) {
        super(primary, server);
    }

    /** The statement that names the primary and the account on it. */
    abstract String changeSource(String user, String password);

    /** The column of {@code SHOW REPLICA STATUS} that tells whether the receiver runs. */
    abstract String receiverColumn();

    abstract boolean includes(String position);

    @Override
    void configure() {
        server.logAdmin(false);
        String user = "replica_" + server.port();
        // MySQL takes no longer password for replication.
        String password = server.adminPassword.substring(0, 32);
        primary.execute(
                "SET sql_log_bin = 0",
                "CREATE USER " + user + " IDENTIFIED BY '" + password + "'",
                "GRANT REPLICATION SLAVE ON *.* TO " + user);
        server.execute(changeSource(user, password), "START REPLICA");
    }

    @Override
    void setApplying(boolean on) {
        server.execute((on ? "START" : "STOP") + " REPLICA SQL_THREAD");
    }

    @Override
    void setReceiving(boolean on) {
        server.execute((on ? "START" : "STOP") + " REPLICA IO_THREAD");
    }

    @Override
    void becomePrimary() {
        server.execute("STOP REPLICA", "RESET REPLICA ALL");
        server.logAdmin(true);
        server.setReadOnly(false);
    }

    @Override
    void restarted() {
        if (isPromoted()) {
            // Its command line still says read-only.
            server.setReadOnly(false);
        }
    }

    @Override
    boolean isConnected() {
        String receiver = status(receiverColumn());
        if (receiver.equals("No")) {
            failOn("Last_IO_Error");
        }
        return receiver.equals("Yes");
    }

    @Override
    boolean hasApplied(String position) {
        if (includes(position)) {
            return true;
        }
        failOn("Last_SQL_Error");
        return false;
    }

    static long wholeSeconds(Duration delay) {
        return delay.plusSeconds(1).minusNanos(1).toSeconds();
    }

    private void failOn(String column) {
        String error = status(column);
        if (!error.isEmpty()) {
            throw new IllegalStateException("Replication has stopped on " + this + ": " + error);
        }
    }

    private String status(String column) {
        try (Connection connection = server.adminConnection();
                Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery("SHOW REPLICA STATUS")) {
            if (!row.next()) {
                throw new IllegalStateException("No primary is set on " + this);
            }
            return row.getString(column);
        } catch (SQLException e) {
            throw new IllegalStateException("Cannot read the status of " + this, e);
        }
    }
}
