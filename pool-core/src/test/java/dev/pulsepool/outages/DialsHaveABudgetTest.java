package dev.pulsepool.outages;

import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.awaitServed;
import static dev.pulsepool.outages.Waiting.eventually;
import static dev.pulsepool.outages.Waiting.since;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.OracleMySql;
import dev.pulsepool.testkit.Pause;
import dev.pulsepool.testkit.PgBouncer;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;

/** A pool dials often enough to serve soon, and never so often that it harms the server. */
@Tag("long")
class DialsHaveABudgetTest {

    private static final List<JdbcFlavor> BOUNCED = List.of(JdbcFlavor.POSTGRESQL);

    @SideBySide
    Stream<DynamicTest> aMinutesStallDoesNotGetTheMachineBlocked() {
        try (OracleMySql server = OracleMySql.launchNamingClients()) {
            return new Cases()
                    .add(
                            "",
                            List.of(JdbcFlavor.MYSQL),
                            Contender.ALL,
                            trial -> tenPoolsServeAfterTheStall(trial, server))
                    .sharing(() -> {
                        try (Pause pause = server.pause()) {
                            Thread.sleep(60_000);
                        }
                    })
                    .run();
        }
    }

    private static void tenPoolsServeAfterTheStall(Trial trial, TestServer server) throws Exception {
        // To the server, each contender is a machine of its own.
        String machine = "127.0.0." + (2 + trial.contender.ordinal());
        List<Pool> pools = new ArrayList<>();
        for (int i = 0; i < 10; i++) {
            // Pools with one login could share a heartbeat.
            trial.databaseOn(server);
            pools.add(trial.start(trial.pool(trial.url(server.port()) + "&localSocketAddress=" + machine)));
        }
        pools.forEach(pool -> trial.own(new Traffic(pool, 1, ofSeconds(1), "SELECT 1")));
        assertThat(hostCache(server, machine, "HOST"))
                .as("the name that the server counts under")
                .isNotNull();

        trial.awaitSharedFault();

        // The server takes this login from its queue after all the dials of the stall.
        Throwable login = catchThrowable(() -> DriverManager.getConnection(
                        trial.url(server.port()) + "&localSocketAddress=" + machine,
                        trial.database().user(),
                        trial.database().password())
                .close());
        assertThat(Integer.parseInt(hostCache(server, machine, "COUNT_HANDSHAKE_ERRORS")))
                .as("broken handshakes, of which a stock server allows 100")
                .isLessThan(100);
        assertThat(login).isNull();
        for (Pool pool : pools) {
            awaitServed(pool.source(), Waiting.PATIENCE);
        }
        assertThat(hostCache(server, machine, "COUNT_HOST_BLOCKED_ERRORS"))
                .as("blocked dials")
                .isEqualTo("0");
    }

    private static String hostCache(TestServer server, String machine, String column) throws SQLException {
        try (Connection admin = server.adminConnection()) {
            return query(
                    admin, "SELECT " + column + " FROM performance_schema.host_cache WHERE ip = '" + machine + "'");
        }
    }

    @SideBySide
    Stream<DynamicTest> queuedLoginsFillThePoolWithAtMostTwentyDials() {
        return Cases.each(Cases.DRIVERS, Contender.ALL, trial -> {
            FaultRelay relay = trial.relay();
            trial.ready();
            relay.queueConnects(ofMillis(1500));

            Pool pool = trial.own(trial.pool(relay.port()).maxSize(10).open());
            AtomicBoolean wasDown = new AtomicBoolean();
            eventually("the pool is full, or past its budget")
                    .atMost(ofSeconds(70))
                    .until(() -> {
                        wasDown.compareAndSet(false, pool.isDown());
                        return pool.idle() == 10 || relay.dials() > 20;
                    });

            assertThat(relay.dials()).as("dials").isLessThanOrEqualTo(20);
            assertThat(wasDown).as("health was down").isFalse();
        });
    }

    @SideBySide
    Stream<DynamicTest> waitersAreServedWithinSixSecondsOfRoomInTheAccount() {
        return Cases.each(Cases.DRIVERS, Contender.ALL, trial -> {
            Sql.limitAccount(trial.flavor, trial.database(), 20);
            Connection stranger = trial.connect();
            Pool pool = trial.start(trial.pool(trial.relay().port()));
            Sql.limitAccount(trial.flavor, trial.database(), 1);
            Sql.kill(trial.flavor, stranger, Sql.otherSessions(trial.flavor, stranger));
            Traffic borrowers = trial.own(new Traffic(pool, 2, ofMillis(50), "SELECT 1"));
            Thread.sleep(33_000);
            assertThat(borrowers.served).as("served at the limit").hasValue(0);

            Sql.limitAccount(trial.flavor, trial.database(), 20);

            eventually("a borrower is served").atMost(ofSeconds(6)).until(() -> borrowers.served.get() > 0);
        });
    }

    @SideBySide
    Stream<DynamicTest> anIdlePoolDialsAtMostOnceASecondWhileEveryConnectIsCut() {
        return Cases.each(Cases.DRIVERS, Contender.ALL, trial -> {
            FaultRelay balancer = trial.relay();
            trial.start(trial.pool(balancer.port()).maxSize(10));
            balancer.resetNew();
            balancer.cutAll();
            // The promise is about the lasting pace, not about the first attempts to refill.
            Thread.sleep(10_000);

            long start = System.nanoTime();
            balancer.resetCounts();
            Thread.sleep(20_000);

            assertThat((long) balancer.dials())
                    .as("dials in 20 s")
                    .isLessThanOrEqualTo(since(start).toSeconds() + 1);
        });
    }

    @SideBySide
    Stream<DynamicTest> aPasswordThatPgBouncerRejectsGetsTheLongBackoff() {
        return Cases.each(BOUNCED, Contender.ALL, trial -> {
            PgBouncer bouncer = trial.own(PgBouncer.before(trial.database()));
            FaultRelay relay = trial.own(FaultRelay.to(bouncer.port()));
            Pool pool = trial.own(new PoolSpec(
                            trial.contender,
                            trial.url(relay.port()),
                            trial.database().user(),
                            "wrong")
                    .startsWithoutServer()
                    .open());
            Traffic borrower = trial.own(new Traffic(pool, 1, ofMillis(100), "SELECT 1"));

            Thread.sleep(15_000);

            // A gap that doubles from 1 s gives five, and the start may add a few. HikariCP's doubles from 10 ms.
            assertThat(relay.dials()).as("logins in 15 s").isBetween(1, trial.contender == Contender.HIKARI ? 15 : 8);
            assertThat(borrower.served).hasValue(0);
        });
    }

    @SideBySide
    Stream<DynamicTest> healthStaysUpWhilePgBouncerTakesNoMoreClients() {
        return Cases.each(BOUNCED, Contender.ALL, trial -> {
            PgBouncer bouncer = trial.own(PgBouncer.before(trial.database(), "max_client_conn=1"));
            // Logins that overlap refuse each other, and the kit's look at the port counts as one.
            Thread.sleep(1000);
            Pool pool = trial.own(trial.pool(bouncer.url()).minIdle(1).open());

            try (Connection lent = pool.borrow()) {
                // It rests meanwhile, since its answers would vouch for the server.
                for (int i = 0; i < 75; i++) {
                    Thread.sleep(200);
                    assertThat(pool.isDown()).as("health is down").isFalse();
                }
                if (pool.source() instanceof PulseDataSource ours) {
                    assertThat(ours.heartbeat().state()).isEqualTo(HeartbeatState.OK);
                }
                assertThat(query(lent, "SELECT 1")).isEqualTo("1");
            }
        });
    }

    @SideBySide
    Stream<DynamicTest> aDeadFirstHostLeavesTimeForTheNext() throws Exception {
        return InNamespace.run(DeadFirstHost.class);
    }
}
