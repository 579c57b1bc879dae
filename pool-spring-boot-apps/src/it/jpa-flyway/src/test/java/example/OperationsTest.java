package example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import com.p6spy.engine.spy.P6DataSource;
import com.zaxxer.hikari.HikariDataSource;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.TestDatabase;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.aop.scope.ScopedProxyUtils;
import org.springframework.beans.factory.config.BeanDefinitionHolder;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.cloud.context.scope.refresh.RefreshScope;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;

/** What probes and dashboards see, with HikariCP as the control. */
class OperationsTest {

    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final HttpClient CLIENT = HttpClient.newHttpClient();

    enum Kind {
        PULSE,
        HIKARI
    }

    private final TestDatabase database = Deployment.FLAVOR.server().createDatabase();
    private final List<AutoCloseable> opened = new ArrayList<>(List.of(database));
    private ConfigurableApplicationContext application;

    @AfterEach
    void closeAll() throws Exception {
        for (int i = opened.size() - 1; i >= 0; i--) {
            opened.get(i).close();
        }
    }

    @ParameterizedTest
    @EnumSource
    void readinessEndsWhenThePasswordHasChangedAndThePooledSessionsAreGone(Kind kind) throws Exception {
        DataSource pool = pool(kind, database.url(Deployment.FLAVOR), database.password());
        start(kind, beans -> beans.registerBean(DataSource.class, () -> pool));
        assertThat(readiness()).isEqualTo(200);
        if (pool instanceof PulseDataSource ours) {
            await().atMost(PATIENCE).until(() -> ours.heartbeat().latency() != null);
        }

        long session;
        try (Connection only = pool.getConnection();
                var statement = only.createStatement();
                var id = statement.executeQuery("SELECT CONNECTION_ID()")) {
            id.next();
            session = id.getLong(1);
        }
        database.server().setPassword(database.user(), "rotated");
        assertThat(readiness()).isEqualTo(200);
        database.server().execute("KILL " + session);
        awaitReadiness(503);

        database.server().setPassword(database.user(), database.password());
        awaitReadiness(200);
    }

    @ParameterizedTest
    @EnumSource
    void theFirstLookAtAnUnusedPoolTellsAWrongPasswordFromTheRightOne(Kind kind) throws Exception {
        String url = database.url(Deployment.FLAVOR);
        start(kind, beans -> {
            beans.registerBean("right", DataSource.class, () -> pool(kind, url, database.password()));
            beans.registerBean("wrong", DataSource.class, () -> pool(kind, url, "mistaken"));
        });
        assertThat(database.connectionCount()).isZero();
        assertThat(status("db/right")).isEqualTo(200);
        assertThat(status("db/wrong")).isEqualTo(503);
        assertThat(readiness()).isEqualTo(503);
    }

    @ParameterizedTest
    @EnumSource
    void healthAndMetersFollowARefreshedPool(Kind kind) throws Exception {
        FaultRelay relay = closedLater(FaultRelay.to(database.server()));
        RefreshScope scope = new RefreshScope();
        start(kind, beans -> {
            beans.registerBean(RefreshScope.class, () -> scope);
            registerRefreshed(beans, () -> pool(kind, database.url(Deployment.FLAVOR, relay), database.password()));
        });
        assertThat(readiness()).isEqualTo(200);

        scope.refreshAll();
        try (Connection first = application.getBean(DataSource.class).getConnection()) {
            if (kind == Kind.PULSE) {
                assertThat(meters().get("pool.connections.active").gauge().value())
                        .isEqualTo(1);
                assertThat(meters().get("jdbc.connections.active").gauge().value())
                        .isEqualTo(1);
                assertThat(meters().get("pool.connections.acquire")
                                .tag("pool", "dataSource")
                                .timer()
                                .count())
                        .isEqualTo(1);
                assertThat(meters().get("hikaricp.connections.acquire")
                                .tag("pool", "HikariPool-1")
                                .timer()
                                .count())
                        .isEqualTo(1);
            }
        }
        assertThat(readiness()).isEqualTo(200);
        relay.refuseNew();
        relay.cutAll();
        awaitReadiness(503);
    }

    @ParameterizedTest
    @EnumSource
    void aRouteThatIsDownShowsThroughP6spy(Kind kind) throws Exception {
        FaultRelay relay = closedLater(FaultRelay.to(database.server()));
        AbstractRoutingDataSource router = new AbstractRoutingDataSource() {
            @Override
            protected Object determineCurrentLookupKey() {
                return "north";
            }
        };
        router.setTargetDataSources(Map.of(
                "north", pool(kind, database.url(Deployment.FLAVOR), database.password()),
                "south", pool(kind, database.url(Deployment.FLAVOR, relay), database.password())));
        router.afterPropertiesSet();
        start(kind, beans -> beans.registerBean(DataSource.class, () -> new P6DataSource(router)));
        assertThat(readiness()).isEqualTo(200);
        assertThat(meters().find("pool.connections.max").gauges()).hasSize(kind == Kind.PULSE ? 2 : 0);

        relay.refuseNew();
        relay.cutAll();
        awaitReadiness(503);
        assertThat(status("db/north")).isEqualTo(200);
    }

    @Test
    void hikarisMetersHaveTheSameNamesTagsHistogramsAndCounts() throws Exception {
        Map<String, String> theirs = metersAfterATimeout(Kind.HIKARI);
        assertThat(theirs).hasSizeGreaterThan(10);
        assertThat(metersAfterATimeout(Kind.PULSE)).isEqualTo(theirs);
    }

    @Test
    void theSwitchTakesHikarisNamesAway() {
        start(Kind.PULSE, beans -> {}, login("--pool.metrics.hikari-names=false"));
        assertThat(meters().getMeters())
                .map(meter -> meter.getId().getName())
                .contains("pool.connections.max")
                .noneMatch(name -> name.startsWith("hikaricp"));
    }

    private Map<String, String> metersAfterATimeout(Kind kind) throws SQLException {
        start(
                kind,
                beans -> {},
                login(
                        "--spring.datasource.hikari.maximum-pool-size=1",
                        "--spring.datasource.hikari.minimum-idle=1",
                        "--spring.datasource.hikari.auto-commit=true",
                        "--management.metrics.distribution.slo.hikaricp.connections.acquire=1h"));
        DataSource pool = application.getBean(DataSource.class);
        pool.getConnection().close();
        Map<String, String> seen = new TreeMap<>();
        try (Connection only = pool.getConnection()) {
            if (pool instanceof HikariDataSource hikari) {
                hikari.getHikariConfigMXBean().setConnectionTimeout(250);
            } else {
                pool.unwrap(PulseDataSource.class).setConnectionTimeout(Duration.ofMillis(250));
            }
            assertThatExceptionOfType(SQLException.class).isThrownBy(pool::getConnection);
            // HikariCP's gauges are up to a second old.
            await().atMost(PATIENCE)
                    .until(() ->
                            meters().get("hikaricp.connections.active").gauge().value() == 1);
            for (Meter meter : meters().getMeters()) {
                Meter.Id id = meter.getId();
                if (id.getName().startsWith("hikaricp")) {
                    // Whether the first connect is counted depends on when the meters were bound.
                    double value = id.getName().endsWith("creation")
                            ? 0
                            : meter.measure().iterator().next().getValue();
                    seen.put(id.getName() + id.getTags(), id.getType() + " " + value);
                }
            }
        }
        return seen;
    }

    private String[] login(String... more) {
        List<String> arguments = new ArrayList<>(List.of(more));
        arguments.addAll(List.of(
                "--spring.datasource.url=" + database.url(Deployment.FLAVOR),
                "--spring.datasource.driver-class-name=" + Deployment.FLAVOR.driverClassName(),
                "--spring.datasource.username=" + database.user(),
                "--spring.datasource.password=" + database.password(),
                "--spring.main.web-application-type=none"));
        return arguments.toArray(String[]::new);
    }

    /** A pool of one connection that starts at its first use. */
    private DataSource pool(Kind kind, String url, String password) {
        if (kind == Kind.HIKARI) {
            HikariDataSource pool = closedLater(new HikariDataSource());
            pool.setJdbcUrl(url);
            pool.setUsername(database.user());
            pool.setPassword(password);
            pool.setMaximumPoolSize(1);
            pool.setConnectionTimeout(1000);
            return pool;
        }
        PulseDataSource pool = closedLater(new PulseDataSource());
        pool.setUrl(url);
        pool.setUsername(database.user());
        pool.setPassword(password);
        pool.reconfigure(Map.of("max-size", 1, "heartbeat.period", "200ms", "heartbeat.timeout", "30s"));
        return pool;
    }

    /** What {@code @Bean @RefreshScope DataSource dataSource()} defines. */
    private static void registerRefreshed(GenericApplicationContext beans, Supplier<DataSource> pools) {
        RootBeanDefinition target = new RootBeanDefinition(DataSource.class, "refresh", pools);
        target.setDestroyMethodName("close");
        BeanDefinitionHolder proxy =
                ScopedProxyUtils.createScopedProxy(new BeanDefinitionHolder(target, "dataSource"), beans, true);
        beans.registerBeanDefinition(proxy.getBeanName(), proxy.getBeanDefinition());
    }

    private void start(Kind kind, Consumer<GenericApplicationContext> beans, String... more) {
        // Without Hibernate and Flyway nothing uses a pool during the start, which then takes a moment.
        String unused = ImportCandidates.load(AutoConfiguration.class, null).getCandidates().stream()
                .filter(name -> name.matches(
                        "(?i).*(jpa|flyway|hibernate|\\.data\\.|\\.cloud\\.|sql\\.init|DataSourceInitialization).*"))
                .collect(Collectors.joining(","));
        List<String> arguments = new ArrayList<>(List.of(more));
        arguments.addAll(List.of(
                "--server.address=127.0.0.1",
                "--server.port=0",
                "--server.shutdown=immediate",
                "--spring.autoconfigure.exclude=" + unused,
                "--pool.enabled=" + (kind == Kind.PULSE)));
        SpringApplication bare = new SpringApplication(Bare.class);
        bare.addInitializers(context -> beans.accept((GenericApplicationContext) context));
        application = closedLater(bare.run(arguments.toArray(String[]::new)));
    }

    private <T extends AutoCloseable> T closedLater(T resource) {
        opened.add(resource);
        return resource;
    }

    private MeterRegistry meters() {
        return application.getBean(MeterRegistry.class);
    }

    private void awaitReadiness(int expected) {
        await().atMost(PATIENCE).until(() -> readiness() == expected);
    }

    private int readiness() throws IOException, InterruptedException {
        return status("readiness");
    }

    private int status(String path) throws IOException, InterruptedException {
        String port = application.getEnvironment().getProperty("local.server.port");
        HttpRequest request = HttpRequest.newBuilder(
                        URI.create("http://127.0.0.1:" + port + "/actuator/health/" + path))
                .timeout(PATIENCE)
                .build();
        return CLIENT.send(request, HttpResponse.BodyHandlers.discarding()).statusCode();
    }

    /** No component, so that the shop's scan passes it by. */
    @EnableAutoConfiguration
    static class Bare {}
}
