package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.sql.Connection;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.cloud.autoconfigure.RefreshAutoConfiguration;
import org.springframework.cloud.context.scope.refresh.RefreshScope;

/** The starter's own pool in Spring Cloud's refresh scope, whose proxy is a subclass of it. */
class RefreshedPoolTest extends StarterTest {

    private ApplicationContextRunner refreshable() {
        return pooled(HEALTH, METRICS)
                .withConfiguration(AutoConfigurations.of(RefreshAutoConfiguration.class))
                .withPropertyValues("spring.cloud.refresh.extra-refreshable=com.zaxxer.hikari.HikariDataSource");
    }

    @ParameterizedTest
    @ValueSource(strings = {"eager", "lazy"})
    void healthGaugesAndTimersAreThoseOfTheNewPool(String fetch) {
        refreshable()
                .withPropertyValues("spring.datasource.connection-fetch=" + fetch)
                .run(context -> {
                    MeterRegistry meters = context.getBean(MeterRegistry.class);
                    TestPropertyValues.of("pool.max-size=3").applyTo(context);
                    context.getBean(RefreshScope.class).refreshAll();

                    try (Connection connection =
                            context.getBean(DataSource.class).getConnection()) {
                        connection.createStatement().close();
                    }
                    // The lazy wrapper borrows once more, to learn the defaults.
                    assertThat(meters.get("pool.connections.usage")
                                    .tag("pool", "dataSource")
                                    .timer()
                                    .count())
                            .isBetween(1L, 2L);
                    assertThat(meters.get("pool.connections.max").gauges())
                            .singleElement()
                            .matches(max -> max.value() == 3);
                    assertThat(meters.get("jdbc.connections.max").gauge().value())
                            .isEqualTo(3);
                    assertThat(health(context).at("/details/max").asInt()).isEqualTo(3);
                });
    }

    @Test
    void aPoolThatCannotBeMadeAgainIsDownAndScrapesDoNotKeepTryingItsLogin() {
        refreshable().run(context -> {
            PrometheusMeterRegistry meters = context.getBean(PrometheusMeterRegistry.class);
            database.acceptOnly("app", "right");
            TestPropertyValues.of("pool.username=app", "pool.password=hunter2").applyTo(context);
            context.getBean(RefreshScope.class).refreshAll();

            assertThat(health(context).toString())
                    .contains("DOWN", "Access denied")
                    .doesNotContain("hunter2");
            await().until(() -> !meters.scrape().contains("pool_connections"));
            int dials = database.dials();
            meters.scrape();
            assertThat(database.dials()).isEqualTo(dials);

            TestPropertyValues.of("pool.password=right").applyTo(context);
            assertThat(health(context).get("status").asText()).isEqualTo("UP");
            assertThat(meters.scrape()).contains("pool_heartbeat_up{pool=\"dataSource\"} 1.0");
        });
    }
}
