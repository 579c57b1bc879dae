package dev.pulsepool.spring.endpoint;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.PulsePool;
import dev.pulsepool.spring.DoubtingPool;
import dev.pulsepool.spring.PulsePoolEndpointAutoConfiguration;
import dev.pulsepool.testkit.FakeDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.WebApplicationContextRunner;

/** The verdict and the history. */
class WatchingTest {

    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final FakeDatabase database = new FakeDatabase();
    private final PulseDataSource pool = PulseDataSource.builder()
            .url(database.url())
            .maxSize(1)
            .heartbeatPeriod(Duration.ofMillis(50))
            .build();
    private final WatchedPool watched = WatchedPool.watch(pool);

    @AfterEach
    void close() {
        pool.close();
        database.close();
    }

    @Test
    void nothingIsSampledUnlessTheEndpointIsExposed() {
        WebApplicationContextRunner application = new WebApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(PulsePoolEndpointAutoConfiguration.class));

        application.run(context -> assertThat(context).doesNotHaveBean(PoolEndpoint.class));
        application
                .withPropertyValues("management.endpoints.web.exposure.include=pool")
                .run(context -> assertThat(context.getBean(PoolEndpoint.class).isRunning())
                        .isTrue());
        await().atMost(PATIENCE)
                .until(() -> Thread.getAllStackTraces().keySet().stream()
                        .noneMatch(thread -> thread.getName().equals("pulse-pool-history")));
    }

    @Test
    void thePoolsAreThoseOfTheMoment() {
        Map<String, PulsePool> present = new ConcurrentHashMap<>();
        Sampler sampler = new Sampler(() -> present);
        sampler.start();
        try {
            present.put("orders", pool);
            await().atMost(PATIENCE).until(() -> sampler.pools().containsKey("orders"));
            WatchedPool first = sampler.pools().get("orders");
            await().atMost(PATIENCE).until(() -> first.history().samples().size() > 1);

            present.clear();
            await().atMost(PATIENCE).until(() -> sampler.pools().isEmpty());
        } finally {
            sampler.stop();
        }
    }

    @Test
    void aFullPoolNamesItsLongestHolder() throws SQLException {
        assertThat(verdictOnce("HEALTHY")).contains("0 of 1 connections");
        Connection held = pool.getConnection();

        assertThat(verdictOnce("EXHAUSTED")).contains(Thread.currentThread().getName());
        held.close();
    }

    @Test
    void failingLoginsAreToldApartFromAnOutage() {
        await().atMost(PATIENCE).until(() -> pool.heartbeat().latency() != null);
        database.refuseConnects(new SQLException("Too many connections", "08004", 1040));
        pool.reconfigure(Map.of("max-size", 2, "min-idle", 2));

        assertThat(verdictOnce("LOGINS_FAILING")).contains("Too many connections");
    }

    @Test
    void anOutageIsRecordedOnceWithItsCauseAndEnd() {
        database.refuseConnects();
        database.killAll();
        verdictOnce("SERVER_DOWN");
        watched.sample();
        watched.sample();
        assertThat(watched.history().outages()).singleElement().satisfies(outage -> {
            assertThat(outage.end()).isNull();
            assertThat(outage.cause()).isNotBlank();
        });

        database.acceptConnects();
        await().atMost(PATIENCE).untilAsserted(() -> {
            watched.sample();
            assertThat(watched.history().outages().get(0).end()).isNotNull();
        });
    }

    @Test
    void onlyAPoolWithReplicasReportsThem() {
        assertThat(PoolReport.summaryOf(watched)).doesNotContainKeys("replicas", "fallbacks");
        try (FakeDatabase dead = new FakeDatabase()) {
            dead.refuseConnects();
            try (PulseDataSource split = PulseDataSource.builder()
                    .url(database.url())
                    .replica("a", Map.of("url", dead.url(), "max-size", 3))
                    .routingConsistency("any")
                    .build()) {
                WatchedPool both = WatchedPool.watch(split);
                await().atMost(PATIENCE).untilAsserted(() -> {
                    JsonNode report = new ObjectMapper().valueToTree(PoolReport.summaryOf(both));
                    assertThat(report.get("status").asText()).isEqualTo("HEALTHY");
                    assertThat(report.at("/replicas/0/name").asText()).isEqualTo("a");
                    assertThat(report.at("/replicas/0/state").asText()).isEqualTo("DOWN");
                    assertThat(report.at("/replicas/0/problem").asText()).contains("refused");
                    assertThat(report.at("/replicas/0/counts/maxSize").asInt()).isEqualTo(3);
                    assertThat(report.get("fallbacks").isObject()).isTrue();
                });
            }
        }
    }

    @Test
    void readsThatWaitForAReplicaAreNamed() throws Exception {
        try (FakeDatabase replica = new FakeDatabase();
                PulseDataSource split = PulseDataSource.builder()
                        .url(database.url())
                        .replica("a", Map.of("url", replica.url(), "max-size", 1))
                        .routingConsistency("any")
                        .routingFallback(false)
                        .connectionTimeout(PATIENCE)
                        .build()) {
            WatchedPool both = WatchedPool.watch(split);
            FutureTask<Connection> second = new FutureTask<>(() -> reading(split));
            try (Connection first = reading(split)) {
                new Thread(second).start();
                await().atMost(PATIENCE)
                        .untilAsserted(() -> assertThat(PoolReport.summaryOf(both))
                                .containsEntry("status", "WAITING")
                                .containsEntry(
                                        "verdict",
                                        "1 read is waiting for the replica a, which has 1 of 1 connections in use."));
            }
            second.get().close();
        }
    }

    private static Connection reading(PulseDataSource split) throws SQLException {
        Connection connection = split.getConnection();
        connection.setReadOnly(true);
        connection.setAutoCommit(false);
        connection.createStatement().executeQuery("SELECT 1");
        return connection;
    }

    @Test
    void onlyAPoolWithXaReportsBranchesInDoubt() throws SQLException {
        assertThat(PoolReport.summaryOf(watched)).doesNotContainKey("inDoubt");
        try (DoubtingPool doubting = new DoubtingPool(database)) {
            doubting.getConnection().close();
            doubting.doubt(101);

            JsonNode report = new ObjectMapper().valueToTree(PoolReport.summaryOf(WatchedPool.watch(doubting)));
            assertThat(report.at("/inDoubt/count").asInt()).isEqualTo(101);
            assertThat(report.at("/inDoubt/oldestMs").asInt()).isEqualTo(101_000);
            assertThat(report.at("/inDoubt/branches")).hasSize(100);
            assertThat(report.at("/inDoubt/branches/0/id").asText()).isEqualTo("xid-101");
        }
    }

    @Test
    void historyKeepsOnlyTheLatestSamplesAndOutages() {
        History history = new History();
        PoolStatistics counts = pool.statistics();
        for (int time = 0; time < 1000; time++) {
            history.add(time, counts, time % 2 == 0 ? "gone" : null);
        }

        assertThat(history.samples()).hasSize(History.MAX_SAMPLES);
        assertThat(history.samples().get(0).time()).isEqualTo(1000 - History.MAX_SAMPLES);
        assertThat(history.outages()).hasSize(History.MAX_OUTAGES).endsWith(new History.Outage(998, 999L, "gone"));
    }

    private String verdictOnce(String status) {
        return await().atMost(PATIENCE)
                .until(() -> PoolReport.summaryOf(watched), summary -> status.equals(summary.get("status")))
                .get("verdict")
                .toString();
    }
}
