package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FakeDatabase;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Map;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

class SeveralPoolsTest extends StarterTest {

    private final FakeDatabase reports = new FakeDatabase();
    private final String reportsUrl = "pool.instances.reports.url=" + reports.url();

    @AfterEach
    void closeReports() {
        reports.close();
    }

    @Test
    void anInstanceInheritsAllButUrlAndNameAndHasItsOwnHealthAndMeters() {
        pooled(HEALTH, METRICS)
                .withPropertyValues(
                        reportsUrl,
                        "pool.name=shop",
                        "pool.max-size=7",
                        "pool.idle-timeout=3m",
                        "pool.driver-properties.a=1",
                        "pool.instances.reports.driver-properties.b=2",
                        "pool.instances.reports.max-size=2")
                .run(context -> {
                    assertThat(named(context, "reports").settings())
                            .containsAllEntriesOf(Map.of(
                                    "name",
                                    "reports",
                                    "max-size",
                                    "2",
                                    "idle-timeout",
                                    "3m",
                                    "driver-properties.a",
                                    "1",
                                    "driver-properties.b",
                                    "2"));
                    context.getBean(JdbcTemplate.class).update("INSERT 1");
                    assertThat(database.committed()).contains("INSERT 1");
                    assertThat(reports.committed()).doesNotContain("INSERT 1");
                    assertThat(health(context)
                                    .at("/components/reports/details/max")
                                    .asInt())
                            .isEqualTo(2);
                    assertThat(health(context)
                                    .at("/components/dataSource/details/max")
                                    .asInt())
                            .isEqualTo(7);
                    assertThat(context.getBean(MeterRegistry.class)
                                    .get("pool.connections.max")
                                    .tag("pool", "reports")
                                    .gauge()
                                    .value())
                            .isEqualTo(2);
                });
        await().until(() -> reports.openCount() == 0);
    }

    @Test
    void anInstanceWithoutAUrlStopsTheStart() {
        refuses(
                pooled().withPropertyValues("pool.instances.reports.max-size=2"),
                "pool.instances.reports.url is not set");
    }

    @Test
    void thePrimaryAloneTakesTheConnectionDetails() {
        withConnectionDetails(application(JDBC), database.url())
                .withPropertyValues(
                        reportsUrl, "pool.instances.orders.url=jdbc:h2:mem:production", "pool.primary=orders")
                .run(context -> {
                    assertThat(pool(context))
                            .isSameAs(named(context, "orders"))
                            .isSameAs(context.getBean("dataSource"));
                    assertThat(pool(context).getUrl()).isEqualTo(database.url());
                    assertThat(named(context, "reports").getUrl()).isEqualTo(reports.url());
                });
    }

    @Test
    void aPrimaryThatIsMissingOrUnknownStopsTheStart() {
        ApplicationContextRunner two =
                application(JDBC).withPropertyValues(reportsUrl, "pool.instances.orders.url=" + database.url());
        refuses(two, "pool.primary is not set", "orders, reports");
        refuses(two.withPropertyValues("pool.primary=odrers"), "odrers", "orders, reports");
    }

    @Test
    void mistypedKeysStopTheStart() {
        refuses(pooled().withPropertyValues("pool.instance.reports.url=x"), "did you mean \"instances\"");
        refuses(pooled().withPropertyValues("pool.instances.url=x"), "pool.instances.NAME.KEY");
        refuses(
                pooled().withPropertyValues(reportsUrl, "pool.instances.reports.max-sise=2"),
                "did you mean \"max-size\"");
    }

    @Test
    void variablesDefineAndOverrideInstances() {
        pooled().withPropertyValues("pool.instances.month-end.url=" + reports.url())
                .withInitializer(variables(Map.of(
                        "POOL_INSTANCES_MONTH_END_MAX_SIZE", "3",
                        "POOL_INSTANCES_MONTHEND_DRIVER_PROPERTIES_sslMode", "x",
                        "POOL_INSTANCES_AUDIT_URL", reports.url())))
                .run(context -> {
                    assertThat(context.getBeansOfType(DataSource.class))
                            .containsOnlyKeys("dataSource", "month-end", "audit");
                    assertThat(named(context, "month-end").settings())
                            .containsEntry("max-size", "3")
                            .containsEntry("driver-properties.sslMode", "x");
                });
    }

    @Test
    void instancesStandBesideTheApplicationsOwnDataSourceWithoutBecomingPrimary() {
        application(JDBC)
                .withPropertyValues(reportsUrl)
                .withBean("own", DataSource.class, DriverManagerDataSource::new)
                .run(context -> {
                    assertThat(context.getBeansOfType(DataSource.class)).containsOnlyKeys("own", "reports");
                    assertThat(context).doesNotHaveBean(JdbcTemplate.class);
                });
    }

    @Test
    void anInstanceNeverStandsInForTheDataSourceOfAnotherType() {
        refuses(
                pooled().withPropertyValues(reportsUrl, "spring.datasource.type=com.zaxxer.hikari.HikariDataSource"),
                "remove spring.datasource.type");
    }

    private static PulseDataSource named(ApplicationContext context, String name) {
        return context.getBean(name, PulseDataSource.class);
    }

    private static void refuses(ApplicationContextRunner application, String... words) {
        application.run(context -> assertThat(context).getFailure().hasMessageContainingAll(words));
    }
}
