package dev.pulsepool.outages;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.eventually;
import static dev.pulsepool.outages.Waiting.since;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.HaProxy;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;

/** A pool looks for a writable server when a write is refused, whatever its URL, and never because it has seen one. */
@Tag("long")
class IntentIsNotGuessedTest {

    /** So many that a random choice of hosts all but never puts them on one. */
    private static final int SPREAD = 16;

    private static final String WRITE = "INSERT INTO t VALUES (1)";

    @SideBySide
    Stream<DynamicTest> aPoolThatOnlyReadsStaysSpread() {
        try (OwnServers replicas = new OwnServers()) {
            return new Cases()
                    .add("loadBalanceHosts", List.of(JdbcFlavor.POSTGRESQL), Contender.ALL, trial -> {
                        TestServer replica = replica(trial, replicas);
                        staysSpread(
                                trial,
                                trial.url(trial.relay().port(), replica.port()) + "&loadBalanceHosts=true",
                                SPREAD);
                    })
                    .add("round robin", Cases.DRIVERS, Contender.ALL, trial -> {
                        HaProxy proxy = trial.own(HaProxy.before(trial.flavor.server(), replica(trial, replicas)));
                        staysSpread(trial, trial.url(proxy.port()), 6);
                    })
                    .run();
        }
    }

    private static TestServer replica(Trial trial, OwnServers replicas) throws Exception {
        TestServer replica = replicas.of(trial.flavor);
        trial.copyOn(replica);
        synchronized (replica) {
            replica.setReadOnly(true);
        }
        return replica;
    }

    private static void staysSpread(Trial trial, String url, int size) throws Exception {
        Pool pool = trial.start(trial.pool(url).maxSize(size));
        String place = trial.flavor.isPostgres()
                ? "SELECT inet_server_port() || ':' || pg_backend_pid()"
                : "SELECT CONCAT(@@port, ':', CONNECTION_ID())";
        Set<String> sessions = pool.askEach(size, place);
        assertThat(sessions.stream().map(session -> session.split(":")[0]).distinct())
                .as("servers")
                .hasSize(2);

        try (Traffic reads = new Traffic(pool, 2, ofMillis(200), "SELECT 1")) {
            Thread.sleep(30_000);
            assertThat(reads.errors).isEmpty();
        }

        assertThat(pool.askEach(size, place)).as("servers and sessions").isEqualTo(sessions);
    }

    @SideBySide
    Stream<DynamicTest> writesFollowTheAddressOfADemotedPrimary() {
        try (OwnServers former = new OwnServers()) {
            return new Cases()
                    .add("a plain URL", Cases.DRIVERS, Contender.OURS, trial -> {
                        HaProxy proxy = proxy(trial, former);
                        recover(trial, former, trial.url(proxy.port()), List.of(proxy));
                    })
                    .add("autoReconnect", List.of(JdbcFlavor.MYSQL), Contender.OURS, trial -> {
                        HaProxy proxy = proxy(trial, former);
                        recover(trial, former, trial.url(proxy.port()) + "&autoReconnect=true", List.of(proxy));
                    })
                    .add("two proxies", Cases.DRIVERS, Contender.OURS, trial -> {
                        HaProxy first = proxy(trial, former);
                        HaProxy second = proxy(trial, former);
                        recover(trial, former, trial.url(first.port(), second.port()), List.of(first, second));
                    })
                    .add(
                            "a move 1.5 s after the fence",
                            Cases.DRIVERS,
                            Contender.OURS,
                            trial -> lateMove(trial, former))
                    .sharing(() -> former.all().forEach(server -> server.setReadOnly(true)))
                    .run();
        }
    }

    private static HaProxy proxy(Trial trial, OwnServers former) {
        return trial.own(HaProxy.before(former.of(trial.flavor)));
    }

    private static void recover(Trial trial, OwnServers former, String url, List<HaProxy> proxies) throws Exception {
        Traffic writes = writeUntilFenced(trial, former, url);

        proxies.forEach(proxy -> proxy.moveTo(trial.flavor.server()));

        awaitRecovery(trial, writes);
    }

    private static void lateMove(Trial trial, OwnServers former) throws Exception {
        HaProxy proxy = proxy(trial, former);
        Traffic writes = writeUntilFenced(trial, former, trial.url(proxy.port()));
        Thread.sleep(1500);

        proxy.moveTo(trial.flavor.server());
        long moved = System.nanoTime();

        awaitRecovery(trial, writes);
        // A look is due within 250 ms. The rest is for its login on a busy machine.
        assertThat(Duration.ofNanos(writes.lastFailedStart() - moved))
                .as("writes failed beyond the move")
                .isLessThan(ofSeconds(2));
    }

    private static Traffic writeUntilFenced(Trial trial, OwnServers former, String url) throws Exception {
        for (TestDatabase each : List.of(trial.database(), trial.copyOn(former.of(trial.flavor)))) {
            try (Connection connection = each.connect(trial.flavor)) {
                execute(connection, "CREATE TABLE t (id INT)");
            }
        }
        Traffic writes = trial.own(new Traffic(trial.start(trial.pool(url)), 2, ofMillis(100), WRITE));
        eventually("writes reach the primary").until(() -> writes.served.get() > 0);
        trial.ready();
        eventually("a write is refused").pollInterval(ofMillis(20)).until(() -> !writes.errors.isEmpty());
        return writes;
    }

    private static void awaitRecovery(Trial trial, Traffic writes) throws Exception {
        Connection primary = trial.connect();
        eventually("writes reach the new primary, and none has failed for 3 s")
                .pollInterval(ofMillis(500))
                .until(() -> since(writes.lastFailedStart()).toSeconds() >= 3
                        && Integer.parseInt(query(primary, "SELECT COUNT(*) FROM t")) >= 20);
    }
}
