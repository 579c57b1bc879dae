package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.spring.metrics.PoolMeterBinder;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.jdbc.metadata.DataSourcePoolMetadataProvider;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

class DataSourceBeanTest extends StarterTest {

    @Test
    void runsOnTheBootVersionThatTheBuildAskedFor() {
        assertThat(SpringBootVersion.getVersion())
                .isEqualTo(System.getProperty("expected.boot.version", SpringBootVersion.getVersion()));
    }

    @Test
    void oneUrlGivesAPoolAheadOfHikariThatClosesWithTheApplication() {
        pooled().run(context -> {
            assertThat(context).getBean(DataSource.class).isInstanceOf(PulseDataSource.class);
            assertThat(pool(context).name()).isEqualTo("dataSource");
            context.getBean(JdbcTemplate.class).update("INSERT 1");
            assertThat(database.committed()).contains("INSERT 1");
        });
        await().until(() -> database.openCount() == 0);
    }

    @Test
    void backsOffForTheApplicationsOwnDataSource() {
        pooled().withBean(DataSource.class, DriverManagerDataSource::new)
                .run(context ->
                        assertThat(context).getBean(DataSource.class).isInstanceOf(DriverManagerDataSource.class));
        assertThat(database.dials()).isZero();
    }

    @Test
    void doesNotBackOffForADataSourceThatIsInjectedOnlyByName() {
        pooled().withBean(
                        "archive",
                        DataSource.class,
                        DriverManagerDataSource::new,
                        definition -> ((AbstractBeanDefinition) definition).setDefaultCandidate(false))
                .run(context -> assertThat(context).getBean("dataSource").isInstanceOf(PulseDataSource.class));
    }

    @Test
    void backsOffWhenAnotherTypeIsAskedFor() {
        pooled().withPropertyValues("spring.datasource.type=" + HikariDataSource.class.getName())
                .run(context -> assertThat(context).getBean(DataSource.class).isInstanceOf(HikariDataSource.class));
    }

    @Test
    void enabledFalseLeavesEverythingToBoot() {
        pooled(HEALTH, METRICS).withPropertyValues("pool.enabled=false").run(context -> {
            assertThat(context).getBean(DataSource.class).isInstanceOf(HikariDataSource.class);
            assertThat(context).doesNotHaveBean(PoolMeterBinder.class);
            assertThat(health(context).at("/details/database").asText()).isEqualTo("H2");
        });
    }

    @Test
    void enabledThatIsNotABooleanStopsTheStart() {
        pooled().withPropertyValues("pool.enabled=flase")
                .run(context -> assertThat(context).getFailure().hasStackTraceContaining("pool.enabled"));
    }

    @Test
    void springDatasourceKeysWorkAndPoolKeysWinOverThem() {
        database.acceptOnly("shop", "new");
        application(JDBC)
                .withPropertyValues(
                        "spring.datasource.url=" + database.url(),
                        "spring.datasource.username=shop",
                        "spring.datasource.password=old",
                        "pool.password=new")
                .run(context -> assertThat(pool(context).getUrl()).isEqualTo(database.url()));
    }

    @Test
    void twoDifferentUrlsStopTheStartWithoutShowingAPassword() {
        pooled().withPropertyValues("spring.datasource.url=jdbc:mysql://127.0.0.1/other?password=hunter2")
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .hasMessageContainingAll("pool.url", "spring.datasource.url", "/other")
                        .hasMessageNotContaining("hunter2"));
    }

    @Test
    void theSameUrlUnderBothKeysIsFine() {
        pooled().withPropertyValues("spring.datasource.url=" + database.url())
                .run(context -> assertThat(context).hasSingleBean(PulseDataSource.class));
    }

    @Test
    void aConnectionDetailsBeanWinsOverProperties() {
        database.acceptOnly("test", "secret");

        withConnectionDetails(application(JDBC), database.url())
                .withPropertyValues(
                        "pool.url=jdbc:h2:mem:production",
                        "pool.username=admin",
                        "pool.driver-class-name=org.h2.Driver")
                .run(context -> assertThat(pool(context).getUrl()).isEqualTo(database.url()));
    }

    @Test
    void withoutAUrlAnInMemoryDatabaseOnTheClassPathIsPooled() {
        application(JDBC).run(context -> {
            assertThat(pool(context).getUrl()).startsWith("jdbc:h2:mem:");
            assertThat(context.getBean(JdbcTemplate.class).queryForObject("SELECT 6 * 7", int.class))
                    .isEqualTo(42);
        });
    }

    @Test
    void withoutAnyDatabaseTheErrorNamesTheKey() {
        application(JDBC)
                .withClassLoader(new FilteredClassLoader("org.h2"))
                .run(context ->
                        assertThat(context).getFailure().rootCause().hasMessageContaining("pool.url is not set"));
    }

    @Test
    void startsWithoutActuatorAndMicrometer() {
        pooled().withClassLoader(new FilteredClassLoader(
                        "io.micrometer.core", "org.springframework.boot.actuate", "org.springframework.boot.health"))
                .run(context -> assertThat(context)
                        .hasSingleBean(PulseDataSource.class)
                        .doesNotHaveBean("pulsePoolMeterBinder")
                        .doesNotHaveBean("dbHealthContributor"));
    }

    @Test
    void hibernateIsToldTheTrueAutoCommitDefault() {
        for (boolean autoCommit : new boolean[] {true, false}) {
            pooled().withPropertyValues("pool.auto-commit=" + autoCommit)
                    .run(context -> assertThat(
                                    context.getBean("pulsePoolMetadataProvider", DataSourcePoolMetadataProvider.class)
                                            .getDataSourcePoolMetadata(pool(context))
                                            .getDefaultAutoCommit())
                            .isEqualTo(autoCommit));
        }
    }
}
