package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.baomidou.dynamic.datasource.DynamicRoutingDataSource;
import com.baomidou.dynamic.datasource.provider.DynamicDataSourceProvider;
import com.baomidou.dynamic.datasource.spring.boot.autoconfigure.DynamicDataSourceAssistConfiguration;
import com.baomidou.dynamic.datasource.spring.boot.autoconfigure.DynamicDataSourceCreatorAutoConfiguration;
import com.baomidou.dynamic.datasource.spring.boot.autoconfigure.DynamicDataSourceProperties;
import com.zaxxer.hikari.HikariDataSource;
import dev.pulsepool.PulseDataSource;
import io.micrometer.core.instrument.MeterRegistry;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;

/** Routes of baomidou's dynamic-datasource, with one on HikariCP as the control. */
class DynamicRoutesTest extends StarterTest {

    @Test
    void eachRouteIsAPoolWithItsSettingsNameHealthAndMeters() {
        application(JDBC, HEALTH, METRICS)
                .withUserConfiguration(Routing.class)
                .withPropertyValues(under(
                        "hikari.max-pool-size=3", "hikari.is-auto-commit=false", "lazy=false", "druid.filters=wall"))
                .withPropertyValues(route("master", PulseDataSource.class))
                .withPropertyValues(route("reports", PulseDataSource.class))
                .withPropertyValues(route("control", HikariDataSource.class))
                .withPropertyValues(
                        under("datasource.reports.hikari.maximum-pool-size=2", "datasource.reports.lazy=true"))
                .run(context -> {
                    Map<String, DataSource> routes =
                            context.getBean(DynamicRoutingDataSource.class).getDataSources();
                    for (DataSource route : routes.values()) {
                        try (Connection connection = route.getConnection()) {
                            assertThat(connection.getAutoCommit()).isFalse();
                        }
                    }
                    assertThat(routes.get("control")
                                    .unwrap(HikariDataSource.class)
                                    .getMaximumPoolSize())
                            .isEqualTo(3);
                    assertThat(routes.get("master")
                                    .unwrap(PulseDataSource.class)
                                    .findings())
                            .anyMatch(line -> line.startsWith("spring.datasource.dynamic.druid.* has no effect"));
                    Map.of("master", 3, "reports", 2).forEach((name, size) -> {
                        assertThat(context.getBean(MeterRegistry.class)
                                        .get("pool.connections.max")
                                        .tag("pool", name)
                                        .gauge()
                                        .value())
                                .isEqualTo(size.doubleValue());
                        assertThat(health(context)
                                        .at("/components/" + name + "/details/max")
                                        .asInt())
                                .isEqualTo(size);
                    });
                });
    }

    @Test
    void aRouteHasHealthAndMetersFromWhenItIsAddedUntilItIsRemoved() {
        application(JDBC, HEALTH, METRICS)
                .withUserConfiguration(Routing.class)
                .withPropertyValues(route("master", PulseDataSource.class))
                .withPropertyValues(under("lazy=true"))
                .run(context -> {
                    DynamicRoutingDataSource router = context.getBean(DynamicRoutingDataSource.class);
                    MeterRegistry meters = context.getBean(MeterRegistry.class);
                    PulseDataSource late = new PulseDataSource();
                    late.setName("late");
                    late.setUrl(database.url());
                    database.refuseConnects();

                    router.addDataSource("late", late);

                    // Boot would check the primary alone, so another route stays lazy.
                    assertThat(health(context).at("/components/master/status").asText())
                            .isEqualTo("UP");
                    assertThat(health(context).at("/components/late/status").asText())
                            .isEqualTo("UNKNOWN");
                    assertThat(database.dials()).isZero();
                    assertThatExceptionOfType(SQLException.class).isThrownBy(() -> late.getConnection(Duration.ZERO));
                    await().until(() -> health(context).get("status").asText().equals("DOWN"));
                    await().until(() -> meters.find("hikaricp.connections.usage")
                                    .tag("pool", "late")
                                    .timer()
                            != null);

                    router.removeDataSource("late");
                    assertThat(health(context).get("components").fieldNames())
                            .toIterable()
                            .containsExactly("master");
                    await().until(() -> meters.getMeters().stream()
                            .noneMatch(meter -> "late".equals(meter.getId().getTag("pool"))));
                });
    }

    private static String[] route(String name, Class<?> type) {
        return under(
                "datasource." + name + ".url=jdbc:h2:mem:" + name, "datasource." + name + ".type=" + type.getName());
    }

    private static String[] under(String... pairs) {
        return List.of(pairs).stream()
                .map(pair -> "spring.datasource.dynamic." + pair)
                .toArray(String[]::new);
    }

    /** What its starters set up, apart from the aspects. */
    @Configuration(proxyBeanMethods = false)
    @EnableConfigurationProperties(DynamicDataSourceProperties.class)
    @Import({DynamicDataSourceCreatorAutoConfiguration.class, DynamicDataSourceAssistConfiguration.class})
    static class Routing {
        @Bean
        DataSource dataSource(List<DynamicDataSourceProvider> providers) {
            return new DynamicRoutingDataSource(providers);
        }
    }
}
