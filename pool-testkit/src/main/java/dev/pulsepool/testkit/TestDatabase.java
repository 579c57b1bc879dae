package dev.pulsepool.testkit;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;

/** A database and its user, made for one test. Closing drops both. */
public record TestDatabase(TestServer server, String name, String user, String password) implements AutoCloseable {
    /** The URL straight to the server, without TLS. */
    public String url(JdbcFlavor flavor) {
        return flavor.url(server.host(), server.port(), name, false);
    }

    /** The URL through a relay, without TLS. */
    public String url(JdbcFlavor flavor, FaultRelay relay) {
        return flavor.url(relay.host(), relay.port(), name, false);
    }

    /** Opens an unpooled connection as this user. */
    public Connection connect(JdbcFlavor flavor) throws SQLException {
        return DriverManager.getConnection(url(flavor), user, password);
    }

    public void killConnections() {
        server.killConnections(user);
    }

    public int connectionCount() {
        return server.connectionCount(user);
    }

    @Override
    public void close() {
        server.dropDatabase(this);
    }
}
