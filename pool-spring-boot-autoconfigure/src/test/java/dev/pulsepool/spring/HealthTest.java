package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.Fault;
import java.sql.Connection;
import java.time.Duration;
import java.util.Map;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;

class HealthTest extends StarterTest {

    @Test
    void aFullPoolIsUpAndShowsItsSaturation() {
        // With no limit on waiting, a check that borrowed would never answer.
        pooled(HEALTH)
                .withPropertyValues("pool.max-size=1", "pool.connection-timeout=0")
                .run(context -> {
                    try (Connection onlyOne = pool(context).getConnection()) {
                        JsonNode health = awaitStatus(context, "UP");
                        assertThat(health.at("/details/heartbeat/state").asText())
                                .isEqualTo("OK");
                        assertThat(health.at("/details/active").asInt()).isEqualTo(1);
                        assertThat(health.at("/details/max").asInt()).isEqualTo(1);
                        assertThat(health.get("details").fieldNames())
                                .toIterable()
                                .containsExactly("heartbeat", "idle", "active", "waiting", "max");
                    }
                });
    }

    @Test
    void anOutageTurnsHealthDownAndItsEndUp() {
        beatingFast().run(context -> {
            database.refuseConnects();
            database.killAll();
            assertThat(awaitStatus(context, "DOWN")
                            .at("/details/heartbeat/lastError")
                            .asText())
                    .isNotBlank();

            database.acceptConnects();
            awaitStatus(context, "UP");
        });
    }

    @Test
    void aSilentServerIsDownLongBeforeTheBorrowTimeout() {
        beatingFast().withPropertyValues("pool.connection-timeout=10m").run(context -> {
            try (Fault queries = database.hang("execute");
                    Fault pings = database.hang("isValid");
                    Fault dials = database.hang("connect")) {
                assertThat(awaitStatus(context, "DOWN")
                                .at("/details/heartbeat/state")
                                .asText())
                        .isEqualTo("TIMEOUT");
            }
        });
    }

    @Test
    void theFirstLookStartsADeclaredPoolEvenIfItKeepsNoConnections() {
        PulseDataSource pool = unstartedPool();
        pool.reconfigure(Map.of("min-idle", 0, "initialization-timeout", "-1ms", "heartbeat.timeout", "1m"));
        declared(pool).run(context -> {
            assertThat(database.dials()).isZero();
            assertThat(status(context)).isEqualTo("UP");
        });
    }

    @Test
    void aPoolWhoseFirstConnectGetsNoAnswerIsDownUntilItDoes() {
        PulseDataSource pool = unstartedPool();
        pool.reconfigure(Map.of("heartbeat.timeout", "100ms", "connect-timeout", "1m"));
        declared(pool).run(context -> {
            try (Fault dials = database.hang("connect")) {
                assertThat(status(context)).isEqualTo("DOWN");
            }
            awaitStatus(context, "UP");
        });
    }

    @Test
    void aPoolThatCannotStartIsDownAndSaysWhy() {
        declared(new PulseDataSource()).run(context -> {
            assertThat(status(context)).isEqualTo("DOWN");
            assertThat(health(context).get("details").toString()).contains("url");
        });
    }

    @Test
    void aPoolThatLendsNothingIsNotUpThoughItsServerIs() {
        pooled(HEALTH).run(context -> {
            pool(context).suspend(Duration.ZERO);
            assertThat(status(context)).isEqualTo("OUT_OF_SERVICE");
            pool(context).resume();
            awaitStatus(context, "UP");
            pool(context).close();
            assertThat(status(context)).isEqualTo("DOWN");
        });
        PulseDataSource neverUsed = unstartedPool();
        neverUsed.close();
        declared(neverUsed).run(context -> assertThat(status(context)).isEqualTo("DOWN"));
    }

    @Test
    void anEmptyPoolWithHikarisSettingsLooksForItsServerAsHikariDid() {
        application(JDBC, HEALTH)
                .withPropertyValues(
                        "spring.datasource.url=" + database.url(), "spring.datasource.hikari.minimum-idle=0")
                .run(context -> {
                    awaitStatus(context, "UP");
                    await().until(() -> {
                        pool(context).retireAll();
                        return database.openCount() == 0;
                    });
                    database.refuseConnects();
                    awaitStatus(context, "DOWN");
                });
    }

    @Test
    void asInBootAParentsPoolCountsAndABeanThatIsNoCandidateDoesNot() {
        pooled().run(parent -> application(HEALTH, "PulsePoolHealth")
                .withParent(parent)
                .withBean(
                        "hidden",
                        DataSource.class,
                        PulseDataSource::new,
                        definition -> definition.setAutowireCandidate(false))
                .run(context -> assertThat(
                                awaitStatus(context, "UP").at("/details/max").asInt())
                        .isEqualTo(10)));
    }

    private static ApplicationContextRunner declared(PulseDataSource pool) {
        return application(JDBC, HEALTH).withBean("reports", DataSource.class, () -> pool);
    }

    private static String status(ApplicationContext context) {
        return health(context).get("status").asText();
    }

    @Test
    void otherDataSourcesKeepBootsCheckBesideWrappedAndRoutedPools() {
        try (PulseDataSource pool =
                PulseDataSource.builder().url(database.url()).build()) {
            AbstractRoutingDataSource router = new AbstractRoutingDataSource() {
                @Override
                protected Object determineCurrentLookupKey() {
                    throw new IllegalStateException("No tenant on this thread");
                }
            };
            router.setTargetDataSources(Map.of("north", pool));
            application(JDBC, HEALTH)
                    .withBean("wrapped", DataSource.class, () -> new LazyConnectionDataSourceProxy(pool))
                    .withBean("routed", DataSource.class, () -> router)
                    .withBean("foreign", DataSource.class, () -> new DriverManagerDataSource("jdbc:h2:mem:foreign"))
                    .run(context -> {
                        JsonNode parts = health(context).get("components");
                        assertThat(parts.at("/wrapped/details/max").asInt()).isEqualTo(10);
                        assertThat(parts.at("/routed/components/north/details/max")
                                        .asInt())
                                .isEqualTo(10);
                        assertThat(parts.at("/foreign/details/database").asText())
                                .isEqualTo("H2");
                    });
        }
    }

    @Test
    void bootsSwitchRemovesTheComponent() {
        pooled(HEALTH)
                .withPropertyValues("management.health.db.enabled=false")
                .run(context -> assertThat((Object) health(context)).isNull());
    }

    private PulseDataSource unstartedPool() {
        PulseDataSource pool = new PulseDataSource();
        pool.setUrl(database.url());
        return pool;
    }

    private ApplicationContextRunner beatingFast() {
        return pooled(HEALTH).withPropertyValues("pool.heartbeat.period=50ms", "pool.heartbeat.timeout=300ms");
    }

    private static JsonNode awaitStatus(ApplicationContext context, String status) {
        return await().until(
                        () -> health(context),
                        health -> health.get("status").asText().equals(status));
    }
}
