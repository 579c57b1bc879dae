package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.pulsepool.PulseDataSource;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

/** What health and the meters show of branches in doubt. */
class InDoubtTest extends StarterTest {

    private final DoubtingPool pool = new DoubtingPool(database);
    private final ApplicationContextRunner withXa = application(JDBC, HEALTH, METRICS)
            .withPropertyValues("management.endpoint.health.show-details=always")
            .withBean("orders", PulseDataSource.class, () -> pool);

    @Test
    void healthCountsAllListsTheOldestAndStaysUp() {
        withXa.run(context -> {
            assertThat(health(context).at("/details/inDoubt")).hasToString("{\"count\":0,\"branches\":[]}");

            pool.doubt(12);
            JsonNode health = health(context);
            assertThat(health.at("/status/status").asText(health.at("/status").asText()))
                    .isEqualTo("UP");
            assertThat(health.at("/details/inDoubt/count").asInt()).isEqualTo(12);
            assertThat(health.at("/details/inDoubt/oldestMs").asInt()).isEqualTo(12_000);
            assertThat(health.at("/details/inDoubt/branches")).hasSize(10);
            assertThat(health.at("/details/inDoubt/branches/1")).hasToString("{\"id\":\"xid-11\",\"ageMs\":11000}");
        });
    }

    @Test
    void theMetersFollowTheCountAndTheOldestAge() {
        withXa.run(context -> {
            PrometheusMeterRegistry registry = context.getBean(PrometheusMeterRegistry.class);
            pool.doubt(3);
            assertThat(registry.scrape())
                    .contains(
                            "pool_xa_indoubt_branches{pool=\"orders\"} 3.0",
                            "pool_xa_indoubt_age_seconds{pool=\"orders\"} 3.0");

            pool.doubt(0);
            assertThat(registry.scrape())
                    .contains(
                            "pool_xa_indoubt_branches{pool=\"orders\"} 0.0",
                            "pool_xa_indoubt_age_seconds{pool=\"orders\"} 0.0");
        });
    }

    @Test
    void withoutXaNothingOfItAppears() {
        pooled(HEALTH, METRICS).run(context -> {
            assertThat(health(context).get("details").fieldNames())
                    .toIterable()
                    .contains("heartbeat")
                    .doesNotContain("inDoubt");
            assertThat(context.getBean(PrometheusMeterRegistry.class).scrape())
                    .contains("pool_connections_max")
                    .doesNotContain("pool_xa");
        });
    }
}
