package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.faults.Waiting.eventually;
import static dev.pulsepool.faults.Waiting.failureOf;
import static dev.pulsepool.faults.Waiting.inBackground;
import static dev.pulsepool.faults.Waiting.resultOf;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.CloseReason;
import dev.pulsepool.HeartbeatState;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.JdbcFlavor;
import java.net.SocketTimeoutException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The network swallows packets, and nobody says so. */
class SilentNetworkTest {

    @OnEachDriver
    void connectionsThatAFirewallForgotAreCheckedTogetherAndCostNoError(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            // One check after another would take longer than a borrow may.
            PulseDataSource pool = scene.start(scene.settings()
                    .maxSize(10)
                    .validationTimeout(ofSeconds(2))
                    .connectionTimeout(ofSeconds(15))
                    .heartbeatPeriod(ofHours(1)));

            scene.relay.silenceExisting();
            Thread.sleep(2 * pool.getValidationInterval().toMillis()); // Firewalls forget connections that are idle.

            for (int i = 0; i < 10; i++) {
                assertThat(query(pool, "SELECT 1")).isEqualTo("1");
            }
            eventually().until(() -> pool.statistics().closed(CloseReason.BROKEN) >= 10);
        }
    }

    @OnEachDriver
    void theBorrowDeadlineHoldsWhileChecksAndConnectsHang(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            PulseDataSource pool = scene.start(scene.settings()
                    .url(scene.url(true))
                    .testOnBorrow(true)
                    .maxSize(4)
                    .minIdle(2)
                    .validationTimeout(ofMinutes(1))
                    .connectTimeout(ofMinutes(1)));

            scene.relay.silenceAll();
            List<Future<Connection>> borrows = new ArrayList<>();
            for (int i = 0; i < 4; i++) {
                borrows.add(inBackground(() -> pool.getConnection(ofMillis(500))));
            }

            for (Future<Connection> borrow : borrows) {
                assertThat(failureOf(borrow).getMessage()).contains("no connection within 500 ms");
            }
            assertThat(pool.statistics().active()).isZero();
            scene.relay.restore();
            assertThat(query(pool, "SELECT 1")).isEqualTo("1");
        }
    }

    @OnEachDriver
    void theBorrowDeadlineHoldsOnAnEmptyPoolToo(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            scene.relay.silenceAll();
            try (PulseDataSource pool = scene.settings()
                    .maxSize(2)
                    .initializationTimeout(ofMillis(-1))
                    .connectTimeout(ofMinutes(1))
                    .build()) {
                assertThat(failureOf(inBackground(() -> pool.getConnection(ofMillis(300))))
                                .getMessage())
                        .contains("no connection within 300 ms");
                assertThat(pool.statistics().active()).isZero();

                scene.relay.restore();
                assertThat(query(pool, "SELECT 1")).isEqualTo("1");
            }
        }
    }

    @OnEachDriver
    void hungHandshakesHoldUpNeitherTheNextDialNorTheirPlaces(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            PulseDataSource pool = scene.start(scene.settings().maxSize(2).connectTimeout(ofHours(1)));

            scene.relay.muteNew();
            scene.relay.cutAll();
            scene.awaitDials(4);
            Future<String> waiter = inBackground(() -> query(pool, "SELECT 1"));
            scene.relay.restore();

            assertThat(resultOf(waiter)).isEqualTo("1");
            scene.awaitWhole();
            eventually().until(() -> scene.relay.openClientSockets() == 2 + 1);
        }
    }

    @OnEachDriver
    void aBorrowerStuckOnAVanishedHostIsFreed(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            freeStuckQuery(scene, scene.url(true));
        }
    }

    @OnEachDriver
    void aStuckBorrowerIsFreedThoughTheSocketIsOutOfReach(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            freeStuckQuery(scene, scene.url(false) + "&socketFactory=" + UsersSocketFactory.nameFor(flavor));
        }
    }

    private static void freeStuckQuery(Scene scene, String url) throws Exception {
        PulseDataSource pool = scene.start(
                scene.impatientSettings().url(url).connectTimeout(ofSeconds(3)).initializationTimeout(ofSeconds(30)));
        try (SlowQuery stuck = scene.startSlowQuery()) {
            scene.relay.silenceAll();

            SQLException error = failureOf(stuck.result);

            assertThat(error.getMessage()).contains("heartbeat.abort-after");
            assertThat(error.getSQLState()).isEqualTo("08S01");
            assertThat(pool.statistics().closed(CloseReason.SILENT)).isOne();
            assertThat(pool.statistics().active()).isZero();
        }
        scene.relay.restore();
        scene.awaitWhole();
        assertThat(query(pool, "SELECT 1")).isEqualTo("1");
    }

    @OnEachDriver
    void aCommitCutBySilenceSaysThatItsOutcomeIsUnknown(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor);
                Connection connection = scene.start(scene.impatientSettings()).getConnection()) {
            execute(connection, "CREATE TABLE t (id INT)");
            connection.setAutoCommit(false);
            execute(connection, "INSERT INTO t VALUES (1)");

            scene.relay.silenceAll();
            SQLException error = failureOf(inBackground(() -> {
                connection.commit();
                return "a commit";
            }));

            assertThat(error.getSQLState()).isEqualTo("08007");
        }
    }

    @OnEachDriver
    void socketsStayBoundedThoughTheSocketIsOutOfReach(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            PulseDataSource pool = scene.start(scene.impatientSettings()
                    .url(scene.url(false) + "&socketFactory=" + UsersSocketFactory.nameFor(flavor))
                    .connectTimeout(ofMillis(900))
                    .initializationTimeout(ofSeconds(30)));

            scene.relay.silenceAll();
            scene.awaitDials(5);

            // The late connections stay, and the driver has closed all but the latest dials.
            eventually().until(() -> scene.relay.openClientSockets() <= Scene.SIZE + 1 + 2);

            scene.relay.restore();
            scene.awaitWhole();
            pool.close();
            eventually().until(() -> scene.relay.openClientSockets() == 0);
        }
    }

    @OnConnectorJ
    @SideBySide
    void aRefusalIsAnAnswerSoASlowQueryGoesOn(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            PulseDataSource pool =
                    scene.start(scene.impatientSettings().maxSize(1).heartbeatAbortAfter(ofSeconds(2)));
            String session;
            try (Connection connection = pool.getConnection()) {
                session = scene.sessionOf(connection);
            }
            scene.relay.resetNew();
            scene.killOtherThan(List.of(session));

            try (SlowQuery slow = scene.startSlowQuery()) {
                scene.awaitDials(25);
                slow.finish();
            }
        }
    }

    @OnConnectorJ
    @SideBySide
    void hungHandshakesDoNotCutASlowQueryWhileBeatsAreAnswered(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            PulseDataSource pool =
                    scene.start(scene.impatientSettings().maxSize(2).minIdle(1).heartbeatTimeout(ofSeconds(10)));
            try (SlowQuery slow = scene.startSlowQuery()) {
                eventually().until(() -> pool.statistics().opening() == 0);
                scene.relay.muteNew();
                // On a slow machine the first borrow may have made the pool grow.
                pool.connections().stream()
                        .filter(each -> each.holder() == null)
                        .forEach(spare -> pool.evict(spare.id()));
                Future<String> waiter = inBackground(() -> query(pool, "SELECT 1"));

                scene.awaitDials(5);

                assertThat(pool.heartbeat().state()).isEqualTo(HeartbeatState.OK);
                slow.finish();
                assertThat(resultOf(waiter)).isEqualTo("1");
            }
        }
    }

    @OnConnectorJ
    @SideBySide
    void whereNewConnectionsWorkOnlyTheNetworkTimeoutEndsAStuckCall(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            PulseDataSource pool = scene.start(scene.impatientSettings().networkTimeout(ofSeconds(6)));
            try (SlowQuery stuck = scene.startSlowQuery()) {
                scene.relay.silenceExisting();

                assertThat((Throwable) failureOf(stuck.result)).hasRootCauseInstanceOf(SocketTimeoutException.class);

                assertThat(pool.statistics().closed(CloseReason.SILENT)).isZero();
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"proxy", "generic", "several hosts", "switched off"})
    @SideBySide
    void cautiousPoolsSitSilenceOut(String kind) throws Exception {
        try (Scene scene = new Scene(JdbcFlavor.POSTGRESQL)) {
            PulseDataSource.Builder settings = scene.impatientSettings();
            String address = scene.relay.host() + ":" + scene.relay.port();
            scene.start(
                    switch (kind) {
                        case "proxy" -> settings.proxy(true);
                        case "generic" -> settings.dialect("generic");
                        case "several hosts" ->
                            settings.url(scene.url(false).replace(address, address + "," + address));
                        default -> settings.heartbeatAbortAfter(Duration.ZERO);
                    });
            try (SlowQuery slow = scene.startSlowQuery()) {
                scene.relay.silenceAll();
                scene.awaitState(HeartbeatState.TIMEOUT);

                scene.awaitDials(kind.equals("several hosts") ? 2 : 4);

                scene.relay.restore();
                slow.finish();
            }
        }
    }
}
