package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import dev.pulsepool.PulseDataSource;
import java.sql.Connection;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.jdbc.DataSourceBuilder;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.cloud.autoconfigure.ConfigurationPropertiesRebinderAutoConfiguration;
import org.springframework.cloud.autoconfigure.RefreshAutoConfiguration;
import org.springframework.cloud.context.properties.ConfigurationPropertiesRebinder;
import org.springframework.cloud.context.scope.refresh.RefreshScope;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Primary;
import org.springframework.context.annotation.Scope;
import org.springframework.core.env.Environment;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.util.ReflectionTestUtils;

/** Pools that the application declares, binds or refreshes. HikariCP is the control. */
class DeclaredPoolTest extends StarterTest {

    private ApplicationContextRunner bound(Class<?> type, String... properties) {
        return application(JDBC)
                .withUserConfiguration(Bound.class)
                .withPropertyValues("kind=" + type.getName(), "app.db.jdbc-url=" + database.url())
                .withPropertyValues(properties);
    }

    @ParameterizedTest
    @ValueSource(classes = {PulseDataSource.class, HikariDataSource.class})
    void aBoundPoolTakesHikarisKeysOverWhatItsMethodSet(Class<?> type) {
        bound(
                        type,
                        "app.db.maximum-pool-size=3",
                        "app.db.transaction-isolation=TRANSACTION_SERIALIZABLE",
                        "app.db.auto-commit=no",
                        "app.db.max-lifetime=1000")
                .run(context -> {
                    DataSource pool = context.getBean(DataSource.class);
                    try (Connection connection = pool.getConnection()) {
                        assertThat(connection.getTransactionIsolation()).isEqualTo(Connection.TRANSACTION_SERIALIZABLE);
                        assertThat(connection.getAutoCommit()).isFalse();
                    }
                    assertThat(database.dials()).isPositive();
                    assertThat(
                                    pool instanceof HikariDataSource hikari
                                            ? List.of(hikari.getMaximumPoolSize(), hikari.getMaxLifetime())
                                            : List.of(
                                                    pool(context).getMaxSize(),
                                                    pool(context)
                                                            .getMaxLifetime()
                                                            .toMillis()))
                            .isEqualTo(List.of(3, 1_800_000L));
                });
    }

    @Test
    void aBoundPoolTakesAllOfOurKeysAndReportsTheRest() {
        bound(
                        PulseDataSource.class,
                        "app.db.sql.statistics.enabled=true",
                        "app.db.sql.guard.ddl=report",
                        "app.db.colour=red")
                .run(context -> {
                    pool(context).getConnection().close();
                    assertThat(pool(context).settings())
                            .containsEntry("sql.statistics.enabled", "true")
                            .containsEntry("sql.guard.ddl", "report")
                            .containsEntry("name", "own");
                    assertThat(pool(context).findings()).anyMatch(line -> line.contains("app.db.colour"));
                });
    }

    @Test
    void aPoolFromDataSourcePropertiesTakesHikarisKeysAndDefaults() {
        application(JDBC)
                .withUserConfiguration(FromProperties.class)
                .withPropertyValues(
                        "spring.datasource.url=jdbc:h2:mem:initialized", "spring.datasource.hikari.maximum-pool-size=3")
                .run(context -> assertThat(pool(context).settings())
                        .containsEntry("url", "jdbc:h2:mem:initialized")
                        .containsEntry("max-size", "3")
                        .containsEntry("connection-timeout", "30s"));
    }

    @Test
    void aPoolInsideABoundObjectTakesTheSameKeys() {
        pooled().withUserConfiguration(Nested.class)
                .withPropertyValues(
                        "app.shards.eu.username=shop",
                        "app.shards.eu.jdbc-url=jdbc:h2:mem:eu",
                        "app.shards.eu.sql.guard.ddl=report")
                .run(context -> assertThat(
                                context.getBean(Shards.class).shards().get("eu").settings())
                        .containsEntry("url", "jdbc:h2:mem:eu")
                        .containsEntry("sql.guard.ddl", "report"));
    }

    @Test
    void twoUrlsForABoundPoolStopTheStart() {
        bound(PulseDataSource.class, "app.db.url=jdbc:h2:mem:other")
                .run(context -> assertThat(context).getFailure().rootCause().hasMessageContaining("app.db.jdbc-url"));
    }

    @Test
    void aUrlThatHikariIgnoredDoesNotReplaceTheMethods() {
        application(JDBC)
                .withUserConfiguration(Bound.class)
                .withPropertyValues(
                        "kind=" + PulseDataSource.class.getName(),
                        "app.db.url=" + database.url(),
                        "app.db.maximum-pool-size=3")
                .run(context -> assertThat(context).getFailure().rootCause().hasMessageContaining("the bean's method"));
    }

    @ParameterizedTest
    @ValueSource(classes = {PulseDataSource.class, HikariDataSource.class})
    void keysThatHikariIgnoredDoNotFailTheBorrow(Class<?> type) {
        bound(type, "app.db.min-idle=10", "app.db.max-idle=5", "app.db.dialect=org.hibernate.dialect.MySQLDialect")
                .run(context -> context.getBean(JdbcTemplate.class).update("INSERT 1"));
        assertThat(database.committed()).contains("INSERT 1");
    }

    @Test
    void hikarisPrefixGivesSharedKeysItsMeaning() {
        application(JDBC)
                .withUserConfiguration(FromProperties.class)
                .withPropertyValues(
                        "spring.datasource.url=jdbc:h2:mem:shared", "spring.datasource.hikari.max-lifetime=1800")
                .run(context -> assertThat(pool(context).settings()).containsEntry("max-lifetime", "30m"));
    }

    @Test
    void aPoolFromTheBuilderNeedsNoName() {
        application(JDBC)
                .withBean(
                        PulseDataSource.class,
                        () -> PulseDataSource.builder().url(database.url()).build())
                .run(context -> context.getBean(JdbcTemplate.class).update("INSERT 1"));
        assertThat(database.committed()).contains("INSERT 1");
    }

    @Test
    void aPrototypeWithAnArgumentIsLeftAlone() {
        application(JDBC, HEALTH, METRICS)
                .withUserConfiguration(Tenants.class, Bound.class)
                .withPropertyValues("kind=" + PulseDataSource.class.getName())
                .run(context -> {
                    assertThat(health(context).at("/details/max").asInt()).isEqualTo(10);
                    assertThat(((PulseDataSource) context.getBean("tenant", "jdbc:h2:mem:a")).getUrl())
                            .isEqualTo("jdbc:h2:mem:a");
                });
    }

    @ParameterizedTest
    @ValueSource(classes = {PulseDataSource.class, HikariDataSource.class})
    void aRefreshLeavesABoundPoolAlone(Class<?> type) {
        withCloud(bound(type)).run(context -> {
            context.getBean(JdbcTemplate.class).update("INSERT 1");
            TestPropertyValues.of("app.db.jdbc-url=jdbc:h2:mem:moved").applyTo(context);
            context.getBean(ConfigurationPropertiesRebinder.class).rebind();
            context.getBean(JdbcTemplate.class).update("INSERT 2");
        });
        assertThat(database.committed()).contains("INSERT 1", "INSERT 2");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aRefreshablePoolMovesToTheNewUrl(boolean ours) {
        withCloud(application(JDBC))
                .withPropertyValues(
                        "pool.enabled=" + ours,
                        "spring.datasource.url=jdbc:h2:mem:before",
                        "spring.cloud.refresh.extra-refreshable=com.zaxxer.hikari.HikariDataSource")
                .run(context -> {
                    JdbcTemplate jdbc = context.getBean(JdbcTemplate.class);
                    assertThat(jdbc.queryForObject("SELECT DATABASE()", String.class))
                            .isEqualTo("BEFORE");
                    TestPropertyValues.of("spring.datasource.url=jdbc:h2:mem:after")
                            .applyTo(context);
                    context.getBean(ConfigurationPropertiesRebinder.class).rebind();
                    context.getBean(RefreshScope.class).refreshAll();
                    assertThat(jdbc.queryForObject("SELECT DATABASE()", String.class))
                            .isEqualTo("AFTER");
                });
    }

    private static ApplicationContextRunner withCloud(ApplicationContextRunner application) {
        return application.withConfiguration(AutoConfigurations.of(
                RefreshAutoConfiguration.class, ConfigurationPropertiesRebinderAutoConfiguration.class));
    }

    @Configuration(proxyBeanMethods = false)
    @EnableConfigurationProperties
    static class Bound {
        @Bean
        @Primary
        @ConfigurationProperties("app.db")
        DataSource own(Environment environment) throws ClassNotFoundException {
            DataSource pool = DataSourceBuilder.create()
                    .type(Class.forName(environment.getProperty("kind")).asSubclass(DataSource.class))
                    .build();
            ReflectionTestUtils.invokeMethod(
                    pool, pool instanceof HikariDataSource ? "setJdbcUrl" : "setUrl", "jdbc:h2:mem:unbound");
            return pool;
        }
    }

    @Configuration(proxyBeanMethods = false)
    static class FromProperties {
        @Bean
        @ConfigurationProperties("spring.datasource.hikari")
        PulseDataSource own(ApplicationContext context) {
            Object properties = context.getBean(Stream.of(context.getBeanDefinitionNames())
                    .filter(name -> name.endsWith(".DataSourceProperties"))
                    .findFirst()
                    .orElseThrow());
            DataSourceBuilder<?> builder = ReflectionTestUtils.invokeMethod(properties, "initializeDataSourceBuilder");
            return builder.type(PulseDataSource.class).build();
        }
    }

    @ConfigurationProperties("app")
    record Shards(Map<String, PulseDataSource> shards) {}

    @EnableConfigurationProperties(Shards.class)
    static class Nested {}

    @Configuration(proxyBeanMethods = false)
    static class Tenants {
        @Bean
        @Scope("prototype")
        PulseDataSource tenant(String url) {
            return DataSourceBuilder.create()
                    .type(PulseDataSource.class)
                    .url(url)
                    .build();
        }
    }
}
