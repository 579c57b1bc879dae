package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.faults.Waiting.eventually;
import static dev.pulsepool.faults.Waiting.inBackground;
import static dev.pulsepool.faults.Waiting.resultOf;
import static dev.pulsepool.faults.Waiting.timeOf;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.CredentialsProvider;
import dev.pulsepool.HeartbeatState;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;

/** The server is there, but lets no new connection in. */
class RefusedLoginsTest {

    @OnEachDriver
    void pooledConnectionsServeOnAndASlowQueryFinishesAfterThePasswordChanged(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            PulseDataSource pool = scene.start(scene.settings()
                    .heartbeatPeriod(ofMillis(200))
                    .heartbeatAbortAfter(ofMillis(500))
                    .failFastAfter(ofMillis(500)));
            List<String> spared = sessionsOf(scene, pool);
            try (SlowQuery slow = scene.startSlowQuery();
                    Load load = new Load(pool, "SELECT 1")) {
                spared.add(slow.holdersSession());

                Duration refused = timeOf(() -> {
                    scene.server.setPassword(scene.database.user(), "rotated");
                    scene.killOtherThan(spared);
                    eventually().until(() -> scene.failedConnects.get() >= 3);
                });

                assertThat(refused).as("pauses of 1 s and 2 s").isGreaterThan(ofSeconds(3));
                assertThat(pool.heartbeat().state()).isEqualTo(HeartbeatState.OK);
                assertThat(pool.heartbeat().loginFailure()).contains(scene.database.user());
                slow.finish();
                load.stop();
                assertThat(load.errors).isEmpty();
                assertThat(scene.log.lines())
                        .filteredOn(line -> line.contains("logins fail"))
                        .hasSize(1);
                assertThat(scene.log.lines()).noneMatch(line -> line.contains("state is"));
            }
        }
    }

    private static List<String> sessionsOf(Scene scene, PulseDataSource pool) throws SQLException {
        try (Connection first = pool.getConnection();
                Connection second = pool.getConnection();
                Connection third = pool.getConnection()) {
            return new ArrayList<>(List.of(scene.sessionOf(first), scene.sessionOf(second), scene.sessionOf(third)));
        }
    }

    @OnEachDriver
    void aWrongPasswordCostsFewLoginsAndANewOneEndsTheOutage(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            AtomicReference<String> password = new AtomicReference<>(scene.database.password());
            PulseDataSource pool = scene.start(scene.settings()
                    .maxSize(8)
                    .credentialsProvider(() -> new CredentialsProvider.Credentials(null, password.get())));

            scene.server.setPassword(scene.database.user(), "rotated");
            scene.relay.cutAll();
            scene.awaitState(HeartbeatState.ERROR);
            Future<String> waiter = inBackground(() -> query(pool, "SELECT 1"));
            Thread.sleep(2000); // Time in which a pool without backoff would try a dozen logins.

            assertThat(scene.failedConnects.get()).isBetween(1, 5);
            password.set("rotated");
            assertThat(resultOf(waiter)).isEqualTo("1");
            scene.awaitWhole();
        }
    }

    @OnEachDriver
    void theHeartbeatGivesItsPlaceUpWhenTheServerIsFull(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            String user = scene.database.user();
            scene.server.execute(
                    scene.isPostgres()
                            ? "ALTER USER " + user + " CONNECTION LIMIT 2"
                            : "ALTER USER " + user + " WITH MAX_USER_CONNECTIONS 2");
            PulseDataSource pool =
                    scene.start(scene.settings().maxSize(2).minIdle(1).heartbeatPeriod(ofMillis(200)));

            try (Connection first = pool.getConnection();
                    Connection second = pool.getConnection()) {
                assertThat(scene.sessionOf(first)).isNotEqualTo(scene.sessionOf(second));
            }

            scene.awaitBeats(3);
            assertThat(pool.heartbeat().up()).isTrue();
            assertThat(pool.statistics().open()).isEqualTo(2);
            assertThat(pool.heartbeat().loginFailure())
                    .as("the pool has all that it needs")
                    .isNull();
            assertThat(scene.failedConnects.get()).isLessThanOrEqualTo(8);
        }
    }

    @OnConnectorJ
    @SideBySide
    void aPoolWithoutMinIdleLetsAServerlessDatabaseSleep(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            PulseDataSource pool = scene.startUnsettled(scene.settings()
                    .minIdle(0)
                    .idleTimeout(ofMillis(500))
                    .evictionInterval(ofMillis(100))
                    .keepaliveTime(ofMillis(100))
                    .heartbeatPeriod(ofMillis(50)));
            try (Connection connection = pool.getConnection()) {
                execute(connection, "SELECT 1");
                scene.awaitBeats(2);
            }

            eventually().until(() -> scene.relay.openClientSockets() == 0);
            scene.relay.resetCounts();
            eventually()
                    .during(ofSeconds(1))
                    .until(() -> scene.relay.dials() == 0 && pool.heartbeat().up());

            assertThat(query(pool, "SELECT 1")).isEqualTo("1");
        }
    }
}
