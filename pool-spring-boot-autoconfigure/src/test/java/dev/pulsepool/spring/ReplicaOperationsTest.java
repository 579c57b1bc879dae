package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.PulsePool;
import dev.pulsepool.ReplicaState;
import dev.pulsepool.ReplicaStatus;
import dev.pulsepool.testkit.FakeDatabase;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

/** What health and the meters show of replicas. The fake servers have no positions, so any read will do. */
class ReplicaOperationsTest extends StarterTest {

    @AutoClose
    private final FakeDatabase alive = new FakeDatabase();

    @AutoClose
    private final FakeDatabase dead = new FakeDatabase();

    private ApplicationContextRunner replicated(String... groups) {
        dead.refuseConnects();
        return pooled(groups)
                .withPropertyValues(
                        "pool.routing.consistency=any",
                        // No read may fall back because the machine is busy.
                        "pool.routing.fallback=false",
                        "pool.replicas.alive.url=" + alive.url(),
                        "pool.replicas.alive.max-size=3",
                        "pool.replicas.dead.url=" + dead.url());
    }

    private static void awaitStates(PulsePool pool, ReplicaState... states) {
        await().untilAsserted(() ->
                assertThat(pool.replicas()).extracting(ReplicaStatus::state).containsExactly(states));
    }

    private static void read(PulseDataSource pool) throws SQLException {
        try (Connection connection = pool.getConnection()) {
            connection.setReadOnly(true);
            connection.setAutoCommit(false);
            try (Statement statement = connection.createStatement()) {
                statement.executeQuery("SELECT 1").close();
            }
            connection.commit();
        }
    }

    @Test
    void healthShowsEachReplica() {
        replicated(HEALTH).run(context -> {
            awaitStates(pool(context), ReplicaState.UP, ReplicaState.DOWN);
            read(pool(context));

            JsonNode replicas = health(context).at("/details/replicas");
            assertThat(replicas.at("/alive/state").asText()).isEqualTo("UP");
            assertThat(replicas.at("/alive/reads").asInt()).isOne();
            assertThat(replicas.at("/alive/share").asDouble()).isOne();
            assertThat(replicas.at("/alive/max").asInt()).isEqualTo(3);
            assertThat(replicas.at("/alive").has("problem")).isFalse();
            assertThat(replicas.at("/dead/state").asText()).isEqualTo("DOWN");
            assertThat(replicas.at("/dead/problem").asText()).contains("refused");
        });
    }

    @Test
    void withEveryReplicaDeadHealthIsUpAndSaysWhyReadsFellBack() {
        alive.refuseConnects();
        replicated(HEALTH, METRICS)
                .withPropertyValues("pool.routing.fallback=true")
                .run(context -> {
                    awaitStates(pool(context), ReplicaState.DOWN, ReplicaState.DOWN);
                    read(pool(context));

                    assertThat(health(context).get("status").asText()).isEqualTo("UP");
                    assertThat(health(context)
                                    .at("/details/fallbacks/NO_REPLICA")
                                    .asInt())
                            .isOne();
                    assertThat(context.getBean(PrometheusMeterRegistry.class).scrape())
                            .contains("pool_routing_fallbacks_total{pool=\"dataSource\",reason=\"no_replica\"} 1.0");
                });
    }

    @Test
    void aScrapeHasTheSeriesOfEachReplica() {
        replicated(METRICS).run(context -> {
            awaitStates(pool(context), ReplicaState.UP, ReplicaState.DOWN);
            read(pool(context));

            assertThat(context.getBean(PrometheusMeterRegistry.class).scrape())
                    .contains(
                            "pool_replica_up{pool=\"dataSource\",replica=\"alive\"} 1.0",
                            "pool_replica_up{pool=\"dataSource\",replica=\"dead\"} 0.0",
                            "pool_replica_state{pool=\"dataSource\",replica=\"dead\",state=\"down\"} 1.0",
                            "pool_replica_state{pool=\"dataSource\",replica=\"dead\",state=\"up\"} 0.0",
                            "pool_replica_lag_seconds{pool=\"dataSource\",replica=\"dead\"} NaN",
                            "pool_replica_reads_total{pool=\"dataSource\",replica=\"alive\"} 1.0",
                            "pool_replica_share{pool=\"dataSource\",replica=\"alive\"} 1.0",
                            "pool_replica_connections_max{pool=\"dataSource\",replica=\"alive\"} 3.0");
        });
    }

    @Test
    void aPoolThatStartsAtItsFirstUseHasItsMetersBefore() {
        PulseDataSource lazy = new PulseDataSource();
        lazy.setUrl(database.url());
        lazy.setRoutingConsistency("any");
        lazy.setReplicas(Map.of("a.url", alive.url()));
        application(JDBC, METRICS).withBean(PulseDataSource.class, () -> lazy).run(context -> {
            MeterRegistry registry = context.getBean(MeterRegistry.class);
            assertThat(registry.get("pool.replica.state").tag("replica", "a").gauges())
                    .hasSameSizeAs(ReplicaState.values())
                    .allMatch(gauge -> gauge.value() == 0);
            assertThat(alive.dials()).isZero();

            lazy.getConnection().close();
            await().until(() -> registry.get("pool.replica.up").gauge().value() == 1);
        });
    }

    @Test
    void withoutReplicasNothingOfThemAppears() {
        pooled(HEALTH, METRICS).run(context -> {
            assertThat(health(context).get("details").fieldNames())
                    .toIterable()
                    .containsExactly("heartbeat", "idle", "active", "waiting", "max");
            assertThat(context.getBean(PrometheusMeterRegistry.class).scrape())
                    .contains("pool_connections_max")
                    .doesNotContain("pool_replica", "pool_routing");
        });
    }
}
