package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.entry;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.spring.otel.TelemetryHints;
import io.opentelemetry.api.GlobalOpenTelemetry;
import io.opentelemetry.api.OpenTelemetry;
import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.api.metrics.DoubleHistogram;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.metrics.SdkMeterProvider;
import io.opentelemetry.sdk.metrics.data.HistogramPointData;
import io.opentelemetry.sdk.metrics.data.LongPointData;
import io.opentelemetry.sdk.metrics.data.MetricData;
import io.opentelemetry.sdk.metrics.data.PointData;
import io.opentelemetry.sdk.testing.exporter.InMemoryMetricReader;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.cloud.autoconfigure.RefreshAutoConfiguration;
import org.springframework.cloud.context.scope.refresh.RefreshScope;
import org.springframework.context.ApplicationContext;
import org.springframework.test.util.ReflectionTestUtils;

/** The metrics through an application's own bean. An independent application tests them under the agent. */
class OpenTelemetryTest extends StarterTest {

    private static final String PREFIX = "db.client.connection.";

    private final InMemoryMetricReader reader = InMemoryMetricReader.create();
    private final OpenTelemetry sdk = OpenTelemetrySdk.builder()
            .setMeterProvider(
                    SdkMeterProvider.builder().registerMetricReader(reader).build())
            .build();

    private ApplicationContextRunner exporting() {
        // The SDK stays open, as the agent's does.
        return pooled().withBean(OpenTelemetry.class, () -> sdk, bean -> bean.setDestroyMethodName(""));
    }

    @Test
    void aFullPoolShowsItsWaiterItsTimeoutAndTheConnectsOfItsStart() {
        exporting().withPropertyValues("pool.max-size=2", "pool.min-idle=1").run(context -> {
            PulseDataSource pool = pool(context);
            FutureTask<Connection> waiter = new FutureTask<>(() -> pool.getConnection(Duration.ofMinutes(1)));
            try (Connection first = pool.getConnection();
                    Connection second = pool.getConnection()) {
                assertThatExceptionOfType(SQLException.class).isThrownBy(() -> pool.getConnection(Duration.ZERO));
                new Thread(waiter).start();
                await().untilAsserted(() -> assertThat(values("dataSource"))
                        .containsOnly(
                                entry("count used {connection}", 2L),
                                entry("count idle {connection}", 0L),
                                entry("limit {connection}", 2L),
                                entry("idle.min {connection}", 1L),
                                entry("idle.max {connection}", 2L),
                                entry("pending_requests {request}", 1L),
                                entry("timeouts {timeout}", 1L),
                                entry("create_time s", 2L),
                                entry("wait_time s", 2L)));
            }
            waiter.get().close();
            pool.reconfigure(Map.of("max-size", 5));

            assertThat(values("dataSource"))
                    .contains(
                            entry("count used {connection}", 0L),
                            entry("count idle {connection}", 2L),
                            entry("limit {connection}", 5L),
                            entry("pending_requests {request}", 0L),
                            entry("use_time s", 3L));
        });
    }

    @Test
    void timesAreInSecondsWithBucketsToMatch() {
        exporting().run(context -> {
            for (Object listener : listeners(context, "borrowListeners")) {
                ((BorrowListener) listener).borrowed(Duration.ofMillis(250).toNanos());
            }
            assertThat(reader.collectAllMetrics())
                    .filteredOn(metric -> metric.getName().equals(PREFIX + "wait_time"))
                    .flatMap(metric -> metric.getHistogramData().getPoints())
                    .singleElement()
                    .satisfies(point -> {
                        assertThat(point.getSum()).isEqualTo(0.25);
                        assertThat(point.getBoundaries()).contains(0.001, 0.5, 30.0);
                    });
        });
    }

    @Test
    void aDeclaredPoolHasMetricsAndIsNotStartedForThem() {
        exporting()
                .withBean("orders", PulseDataSource.class, () -> {
                    PulseDataSource pool = new PulseDataSource();
                    pool.setUrl(database.url());
                    pool.setMaxSize(1);
                    return pool;
                })
                .run(context -> {
                    assertThat(values("orders")).containsEntry("limit {connection}", 1L);
                    assertThat(database.openCount()).isZero();
                    pool(context).getConnection().close();
                    await().untilAsserted(() -> assertThat(values("orders")).containsEntry("create_time s", 1L));
                });
    }

    @Test
    void aRefreshedPoolTakesOverTheMetrics() {
        exporting()
                .withConfiguration(AutoConfigurations.of(RefreshAutoConfiguration.class))
                .withPropertyValues("spring.cloud.refresh.extra-refreshable=com.zaxxer.hikari.HikariDataSource")
                .run(context -> {
                    assertThat(values("dataSource")).containsEntry("limit {connection}", 10L);
                    TestPropertyValues.of("pool.max-size=3").applyTo(context);
                    context.getBean(RefreshScope.class).refreshAll();
                    context.getBean(DataSource.class).getConnection().close();

                    assertThat(values("dataSource")).contains(entry("limit {connection}", 3L), entry("use_time s", 1L));
                });
    }

    @Test
    void aClosedApplicationIsNoLongerObserved() {
        exporting().run(context -> assertThat(values("dataSource")).containsKey("limit {connection}"));
        assertThat(values("dataSource")).doesNotContainKey("limit {connection}");
    }

    @Test
    void nothingListensAndNoGlobalIsSetWhileNothingExportsMetrics() {
        GlobalOpenTelemetry.resetForTest();
        for (ApplicationContextRunner application : List.of(
                pooled(),
                pooled().withClassLoader(new FilteredClassLoader("io.opentelemetry", "org.crac")),
                pooled().withBean(OpenTelemetry.class, OpenTelemetry::noop),
                pooled().withBean(
                                OpenTelemetry.class,
                                () -> OpenTelemetrySdk.builder().build()))) {
            application.run(context -> {
                assertThat(listeners(context, "borrowListeners")).isEmpty();
                assertThat(listeners(context, "listeners")).isEmpty();
            });
        }
        try {
            assertThatNoException().isThrownBy(() -> GlobalOpenTelemetry.set(sdk));
        } finally {
            GlobalOpenTelemetry.resetForTest();
        }
    }

    @Test
    void hintsCoverTheApi() {
        RuntimeHints hints = new RuntimeHints();
        new TelemetryHints().registerHints(hints, getClass().getClassLoader());
        assertThat(hints.reflection().getTypeHint(DoubleHistogram.class)).isNotNull();
    }

    private static Collection<?> listeners(ApplicationContext context, String kind) {
        return (Collection<?>)
                ReflectionTestUtils.getField(ReflectionTestUtils.getField(pool(context), "extensions"), kind);
    }

    /** A pool's values, and its histograms' counts, by name, state and unit. */
    private Map<String, Long> values(String pool) {
        Map<String, Long> values = new HashMap<>();
        for (MetricData metric : reader.collectAllMetrics()) {
            for (PointData point : metric.getData().getPoints()) {
                if (pool.equals(point.getAttributes().get(AttributeKey.stringKey(PREFIX + "pool.name")))) {
                    String state = point.getAttributes().get(AttributeKey.stringKey(PREFIX + "state"));
                    values.put(
                            metric.getName().replace(PREFIX, "")
                                    + (state == null ? " " : " " + state + " ")
                                    + metric.getUnit(),
                            point instanceof HistogramPointData times
                                    ? times.getCount()
                                    : ((LongPointData) point).getValue());
                }
            }
        }
        return values;
    }
}
