package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.spring.metrics.PoolMeterBinder;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.lang.ref.WeakReference;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.FutureTask;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;

class MetersTest extends StarterTest {

    @Test
    void everyMeterAppearsInPrometheusFormat() {
        pooled(METRICS).withPropertyValues("pool.name=orders").run(context -> {
            String scrape = context.getBean(PrometheusMeterRegistry.class).scrape();
            String names = """
                    connections_idle connections_active connections_waiting connections_open connections_max
                    connections_min heartbeat_up connections_acquire_seconds_count connections_usage_seconds_count
                    connections_creation_seconds_count heartbeat_latency_seconds_count connections_timeouts_total
                    connections_leaks_total connections_resets_total suspended logins_failing""";
            for (String name : names.split("\\s+")) {
                assertThat(scrape).contains("pool_" + name + "{pool=\"orders\"}");
            }
            assertThat(scrape)
                    .contains("pool_connections_closed_total{pool=\"orders\",reason=\"lifetime\"}")
                    .contains("jdbc_connections_max{name=\"dataSource\"} 10.0");
        });
    }

    @Test
    void handlesAndConnectionsAreCountedApart() {
        pooled(METRICS).withPropertyValues("pool.hold=transaction").run(context -> {
            MeterRegistry meters = context.getBean(MeterRegistry.class);
            try (Connection unused = pool(context).getConnection();
                    Connection pinned = pool(context).getConnection()) {
                pinned.createStatement().execute("SET @a = 1");

                assertThat(gauge(meters, "pool.handles.open")).isEqualTo(2);
                assertThat(gauge(meters, "pool.connections.active")).isEqualTo(1);
                assertThat(gauge(meters, "pool.connections.pinned")).isEqualTo(1);
            }
            assertThat(gauge(meters, "pool.handles.open")).isZero();
        });
    }

    @Test
    void metersFollowBorrowsWaitsAndTimeouts() {
        pooled(METRICS)
                .withPropertyValues("pool.max-size=1", "pool.connection-timeout=1m")
                .run(context -> {
                    MeterRegistry meters = context.getBean(MeterRegistry.class);
                    PulseDataSource pool = pool(context);
                    FutureTask<Connection> waiter = new FutureTask<>(pool::getConnection);
                    try (Connection onlyOne = pool.getConnection()) {
                        assertThatExceptionOfType(SQLException.class)
                                .isThrownBy(() -> pool.getConnection(Duration.ofMillis(1)));
                        new Thread(waiter).start();
                        await().until(() -> gauge(meters, "pool.connections.waiting") == 1);
                        assertThat(gauge(meters, "pool.connections.active")).isEqualTo(1);
                        assertThat(gauge(meters, "jdbc.connections.active")).isEqualTo(1);
                        assertThat(gauge(meters, "pool.connections.idle")).isZero();
                    }
                    waiter.get().close();

                    assertThat(gauge(meters, "pool.connections.idle")).isEqualTo(1);
                    assertThat(meters.get("pool.connections.timeouts")
                                    .functionCounter()
                                    .count())
                            .isEqualTo(1);
                    assertThat(meters.get("pool.connections.acquire").timer().count())
                            .isEqualTo(2);
                    assertThat(meters.get("pool.connections.usage").timer().count())
                            .isEqualTo(2);
                });
    }

    @Test
    void metersFollowBeatsAndReplacedConnections() {
        pooled(METRICS)
                .withPropertyValues("pool.max-size=1", "pool.heartbeat.period=20ms")
                .run(context -> {
                    MeterRegistry meters = context.getBean(MeterRegistry.class);
                    pool(context).getConnection().abort(Runnable::run);
                    pool(context).getConnection().close();

                    await().untilAsserted(() -> {
                        assertThat(meters.get("pool.connections.closed")
                                        .tag("reason", "evicted")
                                        .functionCounter()
                                        .count())
                                .isEqualTo(1);
                        assertThat(meters.get("pool.connections.creation")
                                        .timer()
                                        .count())
                                .isPositive();
                        assertThat(meters.get("pool.heartbeat.latency").timer().count())
                                .isPositive();
                        assertThat(gauge(meters, "pool.heartbeat.up")).isEqualTo(1);
                    });
                    database.refuseConnects();
                    database.killAll();
                    await().until(() -> gauge(meters, "pool.heartbeat.up") == 0);
                });
    }

    @Test
    void metersShowSuspensionAndFailingLogins() {
        pooled(METRICS).run(context -> {
            MeterRegistry meters = context.getBean(MeterRegistry.class);
            assertThat(gauge(meters, "pool.logins.failing")).isZero();
            pool(context).suspend(Duration.ofSeconds(30));
            assertThat(gauge(meters, "pool.suspended")).isEqualTo(1);

            database.acceptOnly("someone", "else");
            pool(context).resume();
            assertThat(gauge(meters, "pool.suspended")).isZero();
            await().until(() -> gauge(meters, "pool.logins.failing") == 1);
        });
    }

    @Test
    void gaugesSurviveAGarbageCollection() {
        pooled(METRICS).run(context -> {
            WeakReference<Object> canary = new WeakReference<>(new Object());
            await().until(() -> {
                System.gc();
                return canary.get() == null;
            });
            assertThat(gauge(context.getBean(MeterRegistry.class), "pool.connections.max"))
                    .isEqualTo(10);
        });
    }

    @Test
    void aNewPoolOfTheSameNameTakesOverTheMeters() {
        MeterRegistry shared = new SimpleMeterRegistry();
        for (int size : new int[] {2, 3}) {
            pooled().withPropertyValues("pool.max-size=" + size).run(context -> {
                context.getBean(PoolMeterBinder.class).bindTo(shared);
                assertThat(gauge(shared, "pool.connections.max")).isEqualTo(size);
            });
        }
    }

    @Test
    void declaredPoolsGetMetersOnceEachUnderTheirBeanNamesWithoutBeingStarted() {
        PulseDataSource reports = new PulseDataSource();
        reports.setUrl(database.url());
        application(JDBC, METRICS)
                .withBean("reports", DataSource.class, () -> reports)
                .withBean("lazyReports", DataSource.class, () -> new LazyConnectionDataSourceProxy(reports))
                .withBean("billing", PulseDataSource.class, PulseDataSource::new)
                .run(context -> assertThat(context.getBean(MeterRegistry.class)
                                .get("pool.connections.open")
                                .gauges())
                        .extracting(gauge -> gauge.getId().getTag("pool"))
                        .containsExactlyInAnyOrder("reports", "billing"));
        assertThat(database.dials()).isZero();
    }

    private static double gauge(MeterRegistry meters, String name) {
        return meters.get(name).gauge().value();
    }
}
