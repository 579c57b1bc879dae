package dev.pulsepool.testkit;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * PostgreSQL as an application behind PgBouncer sees it. The port, and the connections that are counted and killed,
 * are PgBouncer's. Administration goes direct.
 */
final class BouncedPostgres implements TestServer {
    private static @Nullable BouncedPostgres shared;

    private final EmbeddedPostgres direct;
    private final PgBouncerProcess bouncer;
    private final boolean ownsServer;

    private BouncedPostgres(boolean ownsServer, String... settings) {
        // Skips the test before a server is started for it.
        PgBouncerProcess.program();
        this.ownsServer = ownsServer;
        direct = ownsServer ? EmbeddedPostgres.launch(settings) : EmbeddedPostgres.shared();
        bouncer = new PgBouncerProcess(direct, Loopback.freePort(), "*", "", Map.of());
    }

    static synchronized BouncedPostgres shared() {
        if (shared == null) {
            shared = AbstractServer.started(new BouncedPostgres(false));
        }
        return shared;
    }

    static BouncedPostgres launch(String... settings) {
        return AbstractServer.started(new BouncedPostgres(true, settings));
    }

    EmbeddedPostgres direct() {
        return direct;
    }

    @Override
    public int port() {
        return bouncer.port();
    }

    @Override
    public Connection adminConnection() throws SQLException {
        return direct.adminConnection();
    }

    @Override
    public TestDatabase createDatabase() {
        TestDatabase database = direct.createDatabase();
        return new TestDatabase(this, database.name(), database.user(), database.password());
    }

    @Override
    public void dropDatabase(TestDatabase database) {
        killConnections(database.user());
        direct.dropDatabase(database);
    }

    @Override
    public void setPassword(String user, String password) {
        direct.setPassword(user, password);
    }

    /** PgBouncer 1.18 kills by database, so other users of the same database lose their connections too. */
    @Override
    public void killConnections(String user) {
        for (String database : Set.copyOf(clientsOf(user))) {
            bouncer.console("KILL " + database);
            bouncer.console("RESUME " + database);
        }
    }

    @Override
    public int connectionCount(String user) {
        return clientsOf(user).size();
    }

    @Override
    public void setReadOnly(boolean readOnly) {
        direct.setReadOnly(readOnly);
    }

    @Override
    public void start() {
        direct.start();
        bouncer.start();
    }

    @Override
    public void stop() {
        bouncer.stop();
        if (ownsServer) {
            direct.stop();
        }
    }

    @Override
    public Pause pause() {
        return direct.pause();
    }

    @Override
    public void close() {
        bouncer.close();
        if (ownsServer) {
            direct.close();
        }
    }

    /** The database of each client connection of this user. */
    private List<String> clientsOf(String user) {
        // The columns begin with type, user and database.
        return bouncer.console("SHOW CLIENTS").stream()
                .filter(client -> client.get(1).equals(user))
                .map(client -> client.get(2))
                .toList();
    }
}
