package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.actuate.endpoint.SanitizableData;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** The application may use the word "pool" too, and Boot may find keys in more than files. */
class SharedPrefixTest extends StarterTest {

    @Test
    void pulsePrefixMovesEveryKey() {
        application(JDBC)
                .withPropertyValues(
                        "pulse.prefix=shop.db-pool",
                        "shop.db-pool.url=" + database.url(),
                        "pool.enabled=false",
                        "pool.max-size=64",
                        "pool.max-sise=1")
                .withInitializer(variables(
                        Map.of("SHOP_DBPOOL_MAX_SIZE", "3", "SHOP_DB_POOL_INSTANCES_REPORTS_URL", database.url())))
                .run(context -> {
                    assertThat(pool(context).getMaxSize()).isEqualTo(3);
                    assertThat(pool(context).findings()).isEmpty();
                    assertThat(context.getBean("reports", PulseDataSource.class).getMaxSize())
                            .isEqualTo(3);
                });
    }

    @Test
    void messagesNameTheMovedKeys() {
        application(JDBC)
                .withPropertyValues("pulse.prefix=db", "db.url=" + database.url(), "db.primary=none")
                .run(context -> assertThat(context).getFailure().hasMessageContaining("db.primary is"));
        application(JDBC)
                .withPropertyValues("pulse.prefix=My Pool")
                .run(context -> assertThat(context).getFailure().rootCause().hasMessageContaining("pulse.prefix is"));
    }

    @Test
    void secretsUnderTheMovedPrefixAreMasked() {
        application(JDBC)
                .withPropertyValues("pulse.prefix=db", "db.url=" + database.url())
                .run(context -> {
                    SanitizingFunction masker = context.getBean(SanitizingFunction.class);
                    var variables = new SystemEnvironmentPropertySource("systemEnvironment", Map.of());
                    for (String key : List.of("db.password", "DB_PASSWORD", "SHOP_DB_PASSWORD")) {
                        assertThat(masker.apply(new SanitizableData(variables, key, "hunter2"))
                                        .getValue())
                                .isEqualTo(SanitizableData.SANITIZED_VALUE);
                    }
                });
    }

    @Test
    void dottedSpellingsInFilesAreNotOurs() {
        pooled().withPropertyValues("pool.max.size=64", "pool.keep.alive.time=60", "pool.min.idel=1")
                .run(context -> {
                    assertThat(pool(context).getMaxSize()).isEqualTo(10);
                    assertThat(pool(context).findings())
                            .hasSize(3)
                            .anyMatch(line -> line.startsWith("pool.max.size") && line.endsWith("pool.max-size."));
                });
    }

    @Test
    void overridingTheFormerPoolIsAFinding() {
        pooled().withPropertyValues(
                        "pool.maxSize=4",
                        "spring.datasource.hikari.maximum-pool-size=5",
                        "pool.max-lifetime=10m",
                        "spring.datasource.hikari.max-lifetime=600000")
                .run(context -> assertThat(pool(context).findings())
                        .singleElement()
                        .asString()
                        .contains("pool.max-size overrides", "pulse.prefix"));
    }

    @Test
    void soIsAKeyThatMovesAnotherSetting() {
        pooled().withPropertyValues("pool.maxIdle=12", "spring.datasource.hikari.maximum-pool-size=5")
                .run(context -> assertThat(pool(context).findings())
                        .anyMatch(line -> line.startsWith("pool.max-idle overrides")));
    }

    @Test
    void anEnvironmentPrefixIsMinded() {
        StandardEnvironment environment = new StandardEnvironment();
        environment
                .getPropertySources()
                .replace(
                        "systemEnvironment",
                        new SystemEnvironmentPropertySource(
                                "systemEnvironment",
                                Map.of(
                                        "SHOP_POOL_URL", database.url(),
                                        "SHOP_POOL_DRIVER_PROPERTIES_sslMode", "off",
                                        "SHOP_SPRING_DATASOURCE_HIKARI_MINIMUMIDLE", "1",
                                        "POOL_MAX_SIZE", "64",
                                        "POOL_INSTANCES_OTHER_URL", "jdbc:h2:mem:other")));
        try (ConfigurableApplicationContext context = new SpringApplicationBuilder(PulsePoolAutoConfiguration.class)
                .web(WebApplicationType.NONE)
                .environment(environment)
                .environmentPrefix("shop")
                .properties("spring.main.banner-mode=off")
                .run()) {
            assertThat(context.getBeansOfType(DataSource.class)).hasSize(1);
            assertThat(pool(context).settings())
                    .containsEntry("max-size", "10")
                    .containsEntry("min-idle", "1")
                    .containsEntry("driver-properties.sslMode", "off");
        }
    }

    @Test
    void aSourceThatCannotListItsKeysIsAsked() {
        Map<String, Object> store = Map.of(
                "spring.datasource.hikari.maximum-pool-size",
                3,
                "pool.fair-queue",
                "yes",
                "pool.init-sql",
                List.of("SET a=1, b=2", "SET c=3"));
        pooled().withInitializer(context -> context.getEnvironment()
                        .getPropertySources()
                        .addFirst(new PropertySource<Object>("store") {
                            @Override
                            public Object getProperty(String name) {
                                return store.get(name);
                            }
                        }))
                .run(context -> assertThat(pool(context).settings())
                        .containsEntry("max-size", "3")
                        .containsEntry("fair-queue", "true")
                        .containsEntry("init-sql[1]", "SET c=3"));
    }
}
