package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import dev.pulsepool.PulseDataSource;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HikariMetersTest extends StarterTest {

    @ParameterizedTest
    @CsvSource(textBlock = """
            spring.datasource.url=URL,                                    HikariPool-1
            spring.datasource.url=URL spring.datasource.name=dataSource,  dataSource
            spring.datasource.url=URL pool.metrics.hikariNames=false,
            pool.url=URL,
            pool.instances.orders.url=URL,
            pool.url=URL spring.datasource.hikari.pool-name=shop,         shop
            pool.instances.orders.url=URL pool.metrics.hikari-names=true, orders
            pulse.prefix=db db.url=URL db.metrics.hikari-names=true,      HikariPool-1
            pulse.prefix=db db.url=URL pool.metrics.hikari-names=true,
            """)
    void theConfigurationDecidesWhetherAndUnderWhichTagTheyAppear(String keys, String tag) {
        application(JDBC, METRICS)
                .withPropertyValues(keys.replace("URL", database.url()).split(" "))
                .run(context -> {
                    Gauge open = context.getBean(MeterRegistry.class)
                            .find("hikaricp.connections")
                            .gauge();
                    assertThat(open == null ? null : open.getId().getTag("pool"))
                            .isEqualTo(tag);
                    assertThat(pool(context).findings()).noneMatch(line -> line.contains("metrics"));
                });
    }

    @ParameterizedTest
    @CsvSource({"POOL_METRICS_HIKARI_NAMES", "POOL_METRICS_HIKARINAMES"})
    void aVariableSwitchesThemOn(String variable) {
        pooled(METRICS).withInitializer(variables(Map.of(variable, "true"))).run(context -> {
            assertThat(context.getBean(MeterRegistry.class)
                            .find("hikaricp.connections")
                            .gauge())
                    .isNotNull();
            assertThat(pool(context).findings()).noneMatch(line -> line.contains("METRICS"));
        });
    }

    @ParameterizedTest
    @CsvSource({"hikari-name=true, did you mean", "hikari-names=perhaps, true or false"})
    void aMistakeInTheSwitchStopsTheStart(String pair, String advice) {
        pooled(METRICS)
                .withPropertyValues("pool.metrics." + pair)
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .hasMessageContainingAll("metrics.hikari-names", advice));
    }

    @Test
    void theyShareAScrapeWithThoseOfARealHikariPool() {
        application(JDBC, METRICS)
                .withBean("ours", PulseDataSource.class, PulseDataSource::new)
                .withBean(HikariDataSource.class, () -> {
                    HikariDataSource theirs = new HikariDataSource();
                    theirs.setPoolName("theirs");
                    theirs.setJdbcUrl("jdbc:h2:mem:theirs");
                    return theirs;
                })
                .run(context -> {
                    context.getBean(HikariDataSource.class).getConnection().close();
                    String scrape =
                            context.getBean(PrometheusMeterRegistry.class).scrape();
                    for (String name : new String[] {"max", "timeout_total", "acquire_seconds_count"}) {
                        assertThat(scrape)
                                .contains("hikaricp_connections_" + name + "{pool=\"ours\"}")
                                .contains("hikaricp_connections_" + name + "{pool=\"theirs\"}");
                    }
                });
    }
}
