package dev.pulsepool.testkit;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;

/** A real database server on loopback. Its methods throw IllegalStateException when the server does not comply. */
public interface TestServer extends AutoCloseable {
    default String host() {
        return Loopback.HOST;
    }

    int port();

    /** Opens a connection with every privilege, past any relay. The caller closes it. */
    Connection adminConnection() throws SQLException;

    /** Creates an empty database with a user of its own, who has no privileges beyond it. */
    TestDatabase createDatabase();

    /** Ends the user's sessions, and drops the database and the user. */
    void dropDatabase(TestDatabase database);

    /** Changes a user's password. Sessions that are open stay open. */
    void setPassword(String user, String password);

    /** Ends every session of the user, and returns once they are gone. */
    void killConnections(String user);

    int connectionCount(String user);

    /** Makes the whole server refuse or accept writes from ordinary users, on open sessions too. */
    void setReadOnly(boolean readOnly);

    /** Starts the server on the same port and data, and returns once it answers. Does nothing if it runs. */
    void start();

    /** Shuts the server down and keeps its data. Does nothing if it is stopped. */
    void stop();

    /** Stalls the running server, with its children, until the result is closed or the server is stopped. */
    Pause pause();

    /** Stops the server and deletes its data. Leave a shared server open: it is closed when the JVM exits. */
    @Override
    void close();

    /** Runs statements in order on one admin connection. */
    default void execute(String... statements) {
        try (Connection connection = adminConnection();
                Statement statement = connection.createStatement()) {
            for (String sql : statements) {
                statement.execute(sql);
            }
        } catch (SQLException e) {
            throw new IllegalStateException("An admin statement failed: " + e.getMessage(), e);
        }
    }
}
