package dev.pulsepool.outages;

import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.eventually;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PoolEvent;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.ForkedJvm;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;

/** Watching the server costs few threads, and no connection that a pool needs. */
@Tag("long")
class PoolsWatchTogetherTest {

    private static final String CONNECTION = "heartbeat.connection";
    private static final List<Contender> ON_DEFAULTS = List.of(Contender.DEFAULTS);

    @SideBySide
    Stream<DynamicTest> fourPoolsOfThreeServeOnAnAccountThatAllowsTwelve() {
        return new Cases()
                .add("unset", Cases.DRIVERS, Contender.ALL, trial -> fourPools(trial, spec -> {}))
                .add(
                        "own",
                        Cases.DRIVERS,
                        List.of(Contender.TAKEN_OVER),
                        trial -> fourPools(trial, spec -> spec.set(CONNECTION, "own")))
                .run();
    }

    private static void fourPools(Trial trial, Consumer<PoolSpec> settings) throws Exception {
        Sql.limitAccount(trial.flavor, trial.database(), 12);
        PoolSpec spec = trial.pool(trial.relay().port());
        settings.accept(spec);
        List<Pool> pools = new ArrayList<>();
        for (int i = 0; i < 4; i++) {
            pools.add(trial.start(spec));
        }

        Set<String> sessions = new HashSet<>();
        for (Pool pool : pools) {
            for (int i = 0; i < 3; i++) {
                sessions.add(query(trial.own(pool.borrow()), Sql.sessionId(trial.flavor)));
            }
        }

        assertThat(sessions).hasSize(12);
    }

    @SideBySide
    Stream<DynamicTest> connectionsAreRenewedOnAnAccountThatAllowsJustMaxSize() {
        return Cases.each(Cases.DRIVERS, Contender.ALL, trial -> {
            Sql.limitAccount(trial.flavor, trial.database(), 3);
            PoolSpec spec = trial.pool(trial.relay().port()).maxLifetime(ofSeconds(4));
            Pool pool = trial.own(spec.open());
            String sql = Sql.sessionId(trial.flavor);

            // Twice, since the first renewal may come before the heartbeat's first refusal.
            for (int renewal = 0; renewal < 2; renewal++) {
                Set<String> old = pool.askEach(3, sql);
                eventually("every connection is renewed")
                        .pollInterval(ofSeconds(1))
                        .untilAsserted(() -> assertThat(pool.askEach(3, sql)).doesNotContainAnyElementsOf(old));
            }
        });
    }

    @SideBySide
    Stream<DynamicTest> theHeartbeatHasOneMoreConnectionOnlyIfItIsItsOwn() {
        return new Cases()
                .add("own", Cases.DRIVERS, Contender.OURS, trial -> beats(trial, 1, Map.of(CONNECTION, "own"), 4))
                .add("pooled", Cases.DRIVERS, Contender.OURS, trial -> beats(trial, 1, Map.of(CONNECTION, "pooled"), 3))
                .add("own by default", Cases.DRIVERS, ON_DEFAULTS, trial -> beats(trial, 1, Map.of(), 4))
                .add(
                        "pooled when taken over",
                        Cases.DRIVERS,
                        List.of(Contender.TAKEN_OVER),
                        trial -> beats(trial, 1, Map.of(), 3))
                .add(
                        "pooled behind a proxy",
                        Cases.DRIVERS,
                        ON_DEFAULTS,
                        trial -> beats(trial, 1, Map.of("proxy", "true"), 3))
                .add(
                        "one for three pools",
                        Cases.DRIVERS,
                        ON_DEFAULTS,
                        trial -> beats(trial, 3, Map.of(CONNECTION, "own"), 10))
                .run();
    }

    private static void beats(Trial trial, int pools, Map<String, String> settings, int connections) throws Exception {
        FaultRelay relay = trial.relay();
        PoolSpec spec = trial.pool(relay.port()).set("heartbeat.period", "500ms");
        settings.forEach(spec::set);
        List<AtomicInteger> beats = new ArrayList<>();
        for (int i = 0; i < pools; i++) {
            AtomicInteger count = new AtomicInteger();
            ((PulseDataSource) trial.start(spec).source())
                    .addListener(event -> count.addAndGet(event.type() == PoolEvent.Type.HEARTBEAT ? 1 : 0));
            beats.add(count);
        }

        eventually("every pool hears beats").until(() -> beats.stream().allMatch(count -> count.get() >= 4));

        assertThat(relay.openClientSockets()).as("server connections").isEqualTo(connections);
    }

    @SideBySide
    Stream<DynamicTest> aPooledHeartbeatCountsTheSuccessesOfBorrowersWhenNoConnectionIsIdle() {
        return Cases.each(Cases.DRIVERS, Contender.OURS, trial -> {
            FaultRelay relay = trial.relay();
            Pool pool = trial.start(trial.pool(relay.port()).maxSize(1).set(CONNECTION, "pooled"));

            // For longer than a period and a timeout, after which health would be stale.
            try (Connection only = pool.borrow()) {
                for (int i = 0; i < 60; i++) {
                    query(only, "SELECT 1");
                    Thread.sleep(200);
                    assertThat(pool.isDown()).as("health is down").isFalse();
                }
            }

            assertThat(relay.dials()).as("dials").isOne();
        });
    }

    @SideBySide
    Stream<DynamicTest> aHundredIdlePoolsNeedAtMost140ThreadsAndTheLastToCloseEndsThem() {
        try (TestServer server = JdbcFlavor.CONNECTOR_J.launchServer("--max-connections=1000")) {
            return Cases.each(List.of(JdbcFlavor.CONNECTOR_J), Contender.ALL, trial -> {
                ForkedJvm jvm = trial.fork(
                        HundredPools.class, List.of(), trial.databaseOn(server).url(trial.flavor));

                assertThat(jvm.output(ofMinutes(3))).contains(HundredPools.ENDED);
            });
        }
    }

    static final class HundredPools {
        static final String ENDED = "The threads have ended";

        private HundredPools() {}

        public static void main(String[] arguments) throws Exception {
            // The driver starts threads of its own with its first connection.
            DriverManager.getConnection(arguments[1], arguments[2], arguments[3])
                    .close();
            Set<Thread> before = Thread.getAllStackTraces().keySet();
            List<Pool> pools = new ArrayList<>();
            for (int i = 0; i < 100; i++) {
                pools.add(PoolSpec.of(arguments).maxSize(10).minIdle(1).open());
            }

            // Workers of the start may linger. The count must then hold through a beat of every pool.
            eventually("the pools have few threads")
                    .during(ofSeconds(6))
                    .untilAsserted(() -> assertThat(threadsSince(before).size())
                            .as("threads")
                            .isLessThanOrEqualTo(140));

            for (Pool pool : pools.subList(1, 100)) {
                pool.close();
            }
            Pool last = pools.get(0);
            assertThat(last.askEach(2, "SELECT CONNECTION_ID()"))
                    .as("the last pool still grows")
                    .hasSize(2);
            if (last.source() instanceof PulseDataSource) {
                assertThat(threadsSince(before)).anyMatch(name -> name.startsWith(PoolThreads.SHARED));
            }
            last.close();
            eventually("no thread is left")
                    .untilAsserted(() -> assertThat(threadsSince(before)).isEmpty());
            System.out.println(ENDED);
        }

        private static List<String> threadsSince(Set<Thread> before) {
            return Thread.getAllStackTraces().keySet().stream()
                    .filter(thread -> !before.contains(thread))
                    .map(Thread::getName)
                    .toList();
        }
    }
}
