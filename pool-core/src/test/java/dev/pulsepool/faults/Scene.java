package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.faults.Waiting.eventually;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** A pool on a database of its own, with a relay between them. */
final class Scene implements AutoCloseable {

    static final int SIZE = 3;

    private static final AtomicInteger NUMBERS = new AtomicInteger();

    final JdbcFlavor flavor;
    final TestServer server;
    final TestDatabase database;
    final FaultRelay relay;
    final String name = "faults-" + NUMBERS.incrementAndGet();
    final PoolLog log = new PoolLog(name);
    final AtomicInteger failedConnects = new AtomicInteger();
    final AtomicInteger beats = new AtomicInteger();

    private PulseDataSource pool;

    Scene(JdbcFlavor flavor) {
        this(flavor, flavor.server());
    }

    Scene(JdbcFlavor flavor, TestServer server) {
        this.flavor = flavor;
        this.server = server;
        database = server.createDatabase();
        relay = FaultRelay.to(server);
    }

    /** Settings under which a busy machine fails no check. */
    PulseDataSource.Builder settings() {
        return PulseDataSource.builder()
                .name(name)
                .url(url(false))
                .username(database.user())
                .password(database.password())
                .maxSize(SIZE)
                .connectionTimeout(ofSeconds(25))
                .validationTimeout(ofSeconds(10))
                .heartbeatTimeout(ofSeconds(10))
                .shutdownTimeout(Duration.ZERO)
                .listener(event -> {
                    if (event.type() == PoolEvent.Type.CONNECT_FAILED) {
                        failedConnects.incrementAndGet();
                    } else if (event.type() == PoolEvent.Type.HEARTBEAT) {
                        beats.incrementAndGet();
                    }
                });
    }

    /** Settings under which silence is noticed, and acted on, within a few seconds. */
    PulseDataSource.Builder impatientSettings() {
        return settings()
                .validationTimeout(ofSeconds(1))
                .heartbeatPeriod(ofMillis(200))
                .heartbeatTimeout(ofMillis(700))
                .heartbeatAbortAfter(ofSeconds(1));
    }

    String url(boolean tls) {
        return flavor.url(relay.host(), relay.port(), database.name(), tls);
    }

    /** Starts the pool, and counts dials from when it has settled. */
    PulseDataSource start(PulseDataSource.Builder settings) {
        pool = settings.build();
        awaitWhole();
        relay.resetCounts();
        return pool;
    }

    /** Starts the pool, whether or not it can open all that it wants. */
    PulseDataSource startUnsettled(PulseDataSource.Builder settings) {
        pool = settings.build();
        return pool;
    }

    void awaitWhole() {
        eventually()
                .until(() -> pool.heartbeat().up()
                        && pool.heartbeat().latency() != null
                        && pool.heartbeat().loginFailure() == null
                        && pool.statistics().opening() == 0
                        && pool.statistics().idle() >= pool.getMinIdle());
    }

    void awaitState(HeartbeatState state) {
        eventually().until(() -> pool.heartbeat().state() == state);
    }

    void awaitBeats(int more) {
        int target = beats.get() + more;
        eventually().until(() -> beats.get() >= target);
    }

    void awaitDials(int more) {
        int target = relay.dials() + more;
        eventually().until(() -> relay.dials() >= target);
    }

    boolean isPostgres() {
        return flavor.isPostgres();
    }

    String sessionOf(Connection connection) throws SQLException {
        return query(connection, isPostgres() ? "SELECT pg_backend_pid()" : "SELECT CONNECTION_ID()");
    }

    /** Ends the pool's sessions in one statement, where the server has one for that. */
    void killAll() {
        switch (flavor) {
            case POSTGRESQL, PGBOUNCER ->
                server.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = '"
                        + database.user() + "'");
            case MYSQL -> database.killConnections();
            default -> server.execute("KILL USER " + database.user());
        }
    }

    /** Ends the one session of the pool's user that is not among these. */
    void killOtherThan(List<String> sessions) throws SQLException {
        String others = "'" + database.user() + "' AND %s NOT IN (" + String.join(",", sessions) + ")";
        try (Connection admin = server.adminConnection()) {
            if (isPostgres()) {
                execute(
                        admin,
                        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = "
                                + others.formatted("pid"));
            } else {
                execute(
                        admin,
                        "KILL "
                                + query(
                                        admin,
                                        "SELECT id FROM information_schema.processlist WHERE user = "
                                                + others.formatted("id")));
            }
        }
    }

    /** Starts a query that runs on the server until the test lets it finish. */
    SlowQuery startSlowQuery() throws SQLException {
        return new SlowQuery(this, pool);
    }

    @Override
    public void close() {
        relay.close();
        if (pool != null) {
            pool.close();
        }
        log.close();
        database.close();
    }
}
