package dev.pulsepool.outages;

import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.eventually;
import static dev.pulsepool.outages.Waiting.inBackground;
import static dev.pulsepool.outages.Waiting.resultOf;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.Pause;
import dev.pulsepool.testkit.PgBouncer;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;

/** Work on a slow or stalled server goes on. Only a call that is blocked on a lost host is ended. */
@Tag("long")
class LateIsNotDeadTest {

    private static final List<JdbcFlavor> BOUNCED = List.of(JdbcFlavor.POSTGRESQL);

    @SideBySide
    Stream<DynamicTest> droppedPacketsEndOnlyACallOnALostHost() throws Exception {
        return InNamespace.run(DroppedPackets.class);
    }

    @SideBySide
    Stream<DynamicTest> workOutlivesAServerThatIsStoppedFor35Seconds() {
        try (OwnServers servers = new OwnServers()) {
            CountDownLatch stopped = new CountDownLatch(1);
            return new Cases()
                    .add("a running query", Cases.DRIVERS, Contender.ALL, trial -> {
                        BlockedCall call = BlockedCall.on(trial, poolOn(servers, trial));
                        trial.awaitSharedFault();
                        call.finish();
                    })
                    .add("a resting transaction", Cases.DRIVERS, Contender.ALL, trial -> {
                        RestingTransaction transaction = new RestingTransaction(trial, poolOn(servers, trial));
                        trial.awaitSharedFault();
                        transaction.finish();
                    })
                    .add("a query sent to the stopped server", Cases.DRIVERS, Contender.ALL, trial -> {
                        Connection connection = trial.own(poolOn(servers, trial).borrow());
                        query(connection, "SELECT 1");
                        trial.ready();
                        stopped.await();
                        Future<String> call = inBackground(() -> query(connection, "SELECT 1"));
                        trial.awaitSharedFault();
                        assertThat(resultOf(call)).isEqualTo("1");
                    })
                    .sharing(() -> {
                        List<Pause> pauses;
                        try {
                            pauses = servers.all().stream()
                                    .map(TestServer::pause)
                                    .toList();
                        } finally {
                            stopped.countDown();
                        }
                        Thread.sleep(35_000);
                        pauses.forEach(Pause::close);
                    })
                    .run();
        }
    }

    private static Pool poolOn(OwnServers servers, Trial trial) throws Exception {
        trial.databaseOn(servers.of(trial.flavor));
        return trial.start(trial.pool().maxSize(2));
    }

    @SideBySide
    Stream<DynamicTest> anExportGoesOnWhileNewConnectionsAreNeverGreeted() {
        return Cases.each(
                Cases.DRIVERS, Contender.ALL, trial -> Export.receivesAllRows(trial, 650, FaultRelay::muteNew));
    }

    @SideBySide
    Stream<DynamicTest> slowAnswersFailNoRequestAndCostAtMostTwoDials() {
        return Cases.each(Cases.DRIVERS, Contender.ALL, trial -> {
            FaultRelay relay = trial.relay();
            Pool pool = trial.start(trial.pool(relay.port()).maxSize(10));
            trial.ready();
            relay.resetCounts();

            relay.latency(ofMillis(1300));

            assertThat(Traffic.oneASecond(pool, 40)).as("failed requests").isEmpty();
            assertThat(relay.dials()).as("dials").isLessThanOrEqualTo(2);
        });
    }

    @SideBySide
    Stream<DynamicTest> aQueueInPgBouncerFailsNoRequest() {
        return new Cases()
                .add("proxy unset", BOUNCED, Contender.ALL, trial -> queueInPgBouncer(trial, spec -> {}))
                .add(
                        "proxy=true",
                        BOUNCED,
                        Contender.OURS,
                        trial -> queueInPgBouncer(trial, spec -> spec.set("proxy", true)))
                .run();
    }

    private static void queueInPgBouncer(Trial trial, Consumer<PoolSpec> settings) throws Exception {
        TestDatabase database = trial.database();
        PgBouncer bouncer = trial.own(PgBouncer.before(database, "default_pool_size=1"));
        PoolSpec spec = trial.pool(bouncer.url()).maxSize(10);
        settings.accept(spec);
        Pool pool = trial.start(spec);
        // Three clients take turns of a second on the one server session, so each statement waits 2 to 3 s.
        Pool others = trial.start(new PoolSpec(Contender.HIKARI, bouncer.url(), database.user(), database.password()));
        Traffic queue = trial.own(new Traffic(others, 3, Duration.ZERO, "SELECT pg_sleep(1)"));
        eventually("the queue has formed").until(() -> queue.served.get() > 0);

        assertThat(Traffic.oneASecond(pool, 30)).as("failed requests").isEmpty();
    }

    @SideBySide
    Stream<DynamicTest> longQueriesFinishThoughTheyHoldEverySessionOfPgBouncer() {
        return new Cases()
                .add("one session", BOUNCED, Contender.ALL, trial -> holdEverySession(trial, 1, Map.of()))
                .add(
                        "as many sessions as max-size",
                        BOUNCED,
                        Contender.ALL,
                        trial -> holdEverySession(trial, 3, Map.of()))
                // As behind a proxy that the pool does not recognise.
                .add(
                        "proxy=false",
                        BOUNCED,
                        Contender.OURS,
                        trial -> holdEverySession(trial, 1, Map.of("proxy", "false")))
                .run();
    }

    private static void holdEverySession(Trial trial, int sessions, Map<String, String> settings) throws Exception {
        PgBouncer bouncer = trial.own(PgBouncer.before(trial.database(), "default_pool_size=" + sessions));
        PoolSpec spec = trial.pool(bouncer.url()).maxSize(3);
        settings.forEach(spec::set);
        Pool pool = trial.start(spec);

        List<Future<String>> queries = Stream.generate(
                        () -> inBackground(() -> query(pool.source(), "SELECT 1 FROM pg_sleep(35)")))
                .limit(sessions)
                .toList();

        for (Future<String> each : queries) {
            assertThat(each.get()).isEqualTo("1");
        }
    }
}
