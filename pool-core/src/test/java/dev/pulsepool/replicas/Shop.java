package dev.pulsepool.replicas;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.ReplicaState;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.ReplicaServer;
import dev.pulsepool.testkit.Replication;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import javax.sql.DataSource;
import org.awaitility.core.ThrowingRunnable;

/** A replicated database with the table {@code item}, and the pools that a test has opened on it. */
final class Shop implements AutoCloseable {
    static final String COUNT = "SELECT COUNT(*) FROM item";

    final JdbcFlavor flavor;
    final Replication servers;
    final TestDatabase database;
    private final boolean ownsServers;
    private final List<PulseDataSource> pools = new ArrayList<>();
    private boolean paused;

    /** What a read-only transaction saw, and where. */
    record Read(int items, int port) {}

    private Shop(JdbcFlavor flavor, Replication servers, boolean ownsServers) throws SQLException {
        this.flavor = flavor;
        this.servers = servers;
        this.ownsServers = ownsServers;
        database = servers.createDatabase();
        try (Connection connection = database.connect(flavor)) {
            execute(connection, "CREATE TABLE item (id INT PRIMARY KEY, price INT DEFAULT 0)");
        }
        servers.awaitCaughtUp();
    }

    static Shop on(JdbcFlavor flavor) throws SQLException {
        return new Shop(flavor, Replication.shared(flavor), false);
    }

    static Shop onOwnServers(JdbcFlavor flavor, int replicas) throws SQLException {
        return new Shop(flavor, Replication.launch(flavor, replicas), true);
    }

    ReplicaServer replica() {
        return servers.replica(0);
    }

    String urlOf(int replica) {
        return servers.replica(replica).url(database, flavor);
    }

    /** Opens a pool with the first replica as "a", and with settings that are written as {@code key=value}. */
    PulseDataSource open(String... settings) {
        Properties all = new Properties();
        all.put("url", database.url(flavor));
        all.put("username", database.user());
        all.put("password", database.password());
        all.put("max-size", "3");
        all.put("shutdown-timeout", "0");
        all.put("replicas.a.url", urlOf(0));
        for (String setting : settings) {
            all.put(setting.split("=", 2)[0], setting.split("=", 2)[1]);
        }
        pools.add(new PulseDataSource(all));
        return pools.get(pools.size() - 1);
    }

    /** The same, once the replica serves. It waits so long for one that a slow machine changes no outcome. */
    PulseDataSource pool(String... settings) {
        List<String> all = new ArrayList<>(List.of("routing.wait=10s"));
        all.addAll(List.of(settings));
        PulseDataSource pool = open(all.toArray(String[]::new));
        awaitState(pool, ReplicaState.UP);
        return pool;
    }

    static void awaitState(PulseDataSource pool, ReplicaState state) {
        eventually(() ->
                assertThat(pool.replicas().get(0)).matches(replica -> replica.state() == state, state.toString()));
    }

    static void eventually(ThrowingRunnable assertion) {
        await().atMost(Duration.ofSeconds(30))
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(10))
                .untilAsserted(assertion);
    }

    void pauseReplica() {
        replica().pauseApply();
        paused = true;
    }

    void resumeReplica() {
        replica().resumeApply();
        paused = false;
    }

    String portSql() {
        return flavor.isPostgres() ? "SELECT inet_server_port()" : "SELECT @@port";
    }

    boolean isOnReplica(Connection connection) throws SQLException {
        return Integer.parseInt(query(connection, portSql()))
                != servers.primary().port();
    }

    boolean isOnReplica(Read read) {
        return read.port != servers.primary().port();
    }

    /** Borrows as Spring does for a read-only transaction. */
    static Connection reader(DataSource pool) throws SQLException {
        Connection connection = pool.getConnection();
        connection.setReadOnly(true);
        connection.setAutoCommit(false);
        return connection;
    }

    Read read(DataSource pool) throws SQLException {
        try (Connection connection = reader(pool)) {
            Read read = new Read(
                    Integer.parseInt(query(connection, COUNT)), Integer.parseInt(query(connection, portSql())));
            connection.commit();
            return read;
        }
    }

    static String insert(int id) {
        return "INSERT INTO item (id) VALUES (" + id + ")";
    }

    @Override
    public void close() {
        pools.forEach(PulseDataSource::close);
        if (ownsServers) {
            servers.close();
            return;
        }
        if (paused) {
            resumeReplica();
        }
        database.close();
    }
}
