package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.faults.Waiting.eventually;
import static dev.pulsepool.faults.Waiting.failureOf;
import static dev.pulsepool.faults.Waiting.inBackground;
import static dev.pulsepool.faults.Waiting.resultOf;
import static dev.pulsepool.faults.Waiting.timeOf;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.CloseReason;
import dev.pulsepool.HeartbeatState;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;

/** The server or the network closes connections, and says so. */
class LostConnectionsTest {

    @OnEachDriver
    void connectionsKilledWhileIdleCostNoError(JdbcFlavor flavor) throws Exception {
        killWhileIdle(flavor, false);
    }

    @OnEachDriver
    void theWatchSeesAKillThroughTls(JdbcFlavor flavor) throws Exception {
        killWhileIdle(flavor, true);
    }

    private static void killWhileIdle(JdbcFlavor flavor, boolean tls) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            // With no beat and no check due, only the watch can notice.
            PulseDataSource pool = scene.start(scene.settings()
                    .url(scene.url(tls))
                    .heartbeatPeriod(ofHours(1))
                    .validationInterval(Duration.ZERO));

            scene.killAll();

            eventually().until(() -> pool.statistics().closed(CloseReason.BROKEN) >= Scene.SIZE);
            for (int i = 0; i < 20; i++) {
                assertThat(query(pool, "SELECT 1")).isEqualTo("1");
            }
            scene.awaitWhole();
        }
    }

    @OnEachDriver
    void theWatchLeavesAHealthyTlsConnectionIntact(JdbcFlavor flavor) {
        try (Scene scene = new Scene(flavor)) {
            scene.start(scene.settings().url(scene.url(true)).heartbeatPeriod(ofMillis(50)));

            scene.awaitBeats(10);

            assertThat(scene.relay.dials()).isZero();
        }
    }

    @OnEachDriver
    void keepaliveAndHeartbeatStayWithinTheServersIdleLimit(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            String limit = scene.isPostgres() ? "SET idle_session_timeout = '4s'" : "SET SESSION wait_timeout = 4";
            PulseDataSource pool = scene.start(scene.settings()
                    .initSql(List.of(limit))
                    .heartbeatPeriod(ofHours(1))
                    .validationInterval(Duration.ZERO));

            Thread.sleep(5000); // The quiet is the fault.

            assertThat(query(pool, "SELECT 1")).isEqualTo("1");
            assertThat(scene.relay.dials()).isZero();
            assertThat(scene.database.connectionCount()).isEqualTo(Scene.SIZE + 1);
        }
    }

    @OnEachDriver
    void aRestartIsProbedAtASteadyPaceAndLoggedOnceEachWay(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor);
                Load load = new Load(scene.start(scene.settings()), "SELECT 1")) {
            load.awaitMore(8);
            int linesBefore = scene.log.lines().size();

            Duration outage = timeOf(() -> {
                scene.relay.resetNew();
                scene.relay.cutAll();
                scene.awaitState(HeartbeatState.ERROR);
                scene.awaitDials(12);
            });
            // Ten a second, after the first dials of the pool and the heartbeat.
            assertThat((long) scene.relay.dials()).isLessThanOrEqualTo(outage.toMillis() / 100 + Scene.SIZE + 3);
            scene.relay.restore();

            load.awaitMore(20);
            scene.awaitState(HeartbeatState.OK);
            load.stop();
            assertThat(load.errors).hasSizeLessThanOrEqualTo(Load.THREADS);
            eventually()
                    .untilAsserted(() -> assertThat(scene.log.lines().stream().skip(linesBefore))
                            .satisfiesExactly(
                                    down -> assertThat(down).matches("WARN the server's state is ERROR: .+"),
                                    up -> assertThat(up)
                                            .matches("INFO the server's state is OK again after \\d+ m?s")));
        }
    }

    @OnEachDriver
    void aBorrowerWaitsThroughARealRestart(JdbcFlavor flavor) throws Exception {
        try (TestServer server = flavor.launchServer();
                Scene scene = new Scene(flavor, server)) {
            PulseDataSource pool =
                    scene.start(scene.settings().url(scene.database.url(flavor)).connectionTimeout(ofMinutes(2)));

            server.stop();
            scene.awaitState(HeartbeatState.ERROR);
            Future<String> waiter = inBackground(() -> query(pool, "SELECT 1"));
            eventually().until(() -> pool.statistics().waiting() == 1);
            server.start();

            assertThat(resultOf(waiter)).isEqualTo("1");
            scene.awaitWhole();
        }
    }

    @OnConnectorJ
    @SideBySide
    void aLongOutageFailsBorrowersAtOnceUntilTheServerIsBack(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            PulseDataSource pool = scene.start(scene.settings().failFastAfter(ofSeconds(1)));

            scene.relay.resetNew();
            scene.relay.cutAll();
            scene.awaitState(HeartbeatState.ERROR);

            eventually()
                    .untilAsserted(() -> assertThatThrownBy(
                                    () -> pool.getConnection(Duration.ZERO).close())
                            .hasMessageContaining("fails without waiting"));
            SQLException error = failureOf(inBackground(() -> pool.getConnection(ofHours(1))));
            assertThat((Throwable) error)
                    .isInstanceOf(SQLTransientConnectionException.class)
                    .hasMessageContaining("Connects have failed for")
                    .hasCauseInstanceOf(SQLException.class);
            assertThat(error.getSQLState()).isEqualTo("08001");

            scene.relay.restore();
            scene.awaitWhole();
            assertThat(query(pool, "SELECT 1")).isEqualTo("1");
        }
    }

    @OnEachDriver
    void aHandleWhoseConnectionDiedUnusedMovesAndKeepsItsSettings(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            // Without the heartbeat nothing warns the handle: it finds out when it sends its settings.
            PulseDataSource pool = scene.startUnsettled(scene.settings().heartbeatEnabled(false));
            execute(pool, "CREATE TABLE t (id INT)");

            try (Connection connection = pool.getConnection()) {
                connection.setAutoCommit(false);
                connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
                scene.database.killConnections();

                execute(connection, "INSERT INTO t VALUES (1)");
                assertThat(query(
                                connection,
                                scene.isPostgres() ? "SHOW transaction_isolation" : "SELECT @@transaction_isolation"))
                        .isEqualToIgnoringCase("serializable");
                connection.rollback();
            }

            assertThat(query(pool, "SELECT COUNT(*) FROM t")).isEqualTo("0");
        }
    }

    @OnEachDriver
    void aTransactionThatLostItsConnectionNeverGoesOnOnAnother(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            PulseDataSource pool = scene.start(scene.settings());
            execute(pool, "CREATE TABLE t (id INT)");

            try (Connection connection = pool.getConnection()) {
                connection.setAutoCommit(false);
                execute(connection, "INSERT INTO t VALUES (1)");
                scene.database.killConnections();

                assertThatThrownBy(() -> execute(connection, "INSERT INTO t VALUES (2)"))
                        .isInstanceOf(SQLException.class);
                assertThatThrownBy(() -> execute(connection, "INSERT INTO t VALUES (3)"))
                        .hasMessageContaining("it broke");
                assertThatThrownBy(connection::commit).isInstanceOf(SQLException.class);
            }

            assertThat(query(pool, "SELECT COUNT(*) FROM t")).isEqualTo("0");
        }
    }
}
