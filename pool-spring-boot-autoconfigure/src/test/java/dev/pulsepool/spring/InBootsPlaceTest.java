package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import java.util.List;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.util.ClassUtils;

/** The pool is there when Boot's would be, and absent when Boot's would not. HikariCP is the control. */
class InBootsPlaceTest extends StarterTest {

    private static final String BOOT = "org.springframework.boot."
            + (SpringBootVersion.getVersion().startsWith("3.") ? "autoconfigure.jdbc." : "jdbc.autoconfigure.");

    private ApplicationContextRunner excluded() {
        return new ApplicationContextRunner()
                .withUserConfiguration(Excluding.class)
                .withPropertyValues("spring.autoconfigure.exclude=" + BOOT + "DataSourceAutoConfiguration");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void withBootsConfigurationExcludedOrLeftOutThereIsNoDataSource(boolean ours) {
        for (var application :
                List.of(excluded(), application("PulsePool|JdbcTemplate").withUserConfiguration(Automatic.class))) {
            application
                    .withPropertyValues("pool.enabled=" + ours, "spring.datasource.url=" + database.url())
                    .run(context -> assertThat(context).hasNotFailed().doesNotHaveBean(DataSource.class));
        }
        assertThat(database.dials()).isZero();
    }

    @Test
    void importingTheStarterByNameAsksForAPool() {
        application("PulsePool")
                .withPropertyValues("spring.datasource.url=" + database.url())
                .run(context -> assertThat(context).hasSingleBean(PulseDataSource.class));
    }

    @Test
    void ourOwnKeysStillAskForAPool() {
        application("PulsePool")
                .withPropertyValues("pool.url=" + database.url())
                .run(context -> assertThat(context).hasSingleBean(PulseDataSource.class));
        application("PulsePool")
                .withPropertyValues(
                        "pool.instances.orders.url=" + database.url(), "spring.datasource.url=jdbc:h2:mem:off")
                .withUserConfiguration(Automatic.class)
                .run(context -> assertThat(pool(context).name()).isEqualTo("orders"));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aConnectionDetailsBeanSaysWhereThePoolConnects(boolean ours) {
        application(JDBC)
                .withPropertyValues(
                        "pool.enabled=" + ours,
                        "spring.datasource.url=jdbc:h2:mem:details",
                        "spring.datasource.username=shop")
                .run(context -> assertThat(context.getBean(ClassUtils.forName(BOOT + "JdbcConnectionDetails", null)))
                        .extracting("jdbcUrl", "username", "driverClassName")
                        .containsExactly("jdbc:h2:mem:details", "shop", "org.h2.Driver"));
    }

    @Test
    void ruoYisLayoutIsNamedWithItsReplacement() {
        application(JDBC)
                .withPropertyValues(
                        "spring.datasource.druid.master.url=" + database.url(), "spring.datasource.druid.slave.url=")
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .hasMessageContainingAll(
                                "RuoYi", "pool.instances.master.url for spring.datasource.druid.master.url")
                        .hasMessageNotContaining("slave"));
    }

    /** What {@code @EnableAutoConfiguration} leaves behind, whatever a filter has taken out. */
    @AutoConfigurationPackage
    static class Automatic {}

    /** Imports what this class's file under META-INF/spring lists: the starter, and Boot's DataSource. */
    @ImportAutoConfiguration
    static class Excluding {}
}
