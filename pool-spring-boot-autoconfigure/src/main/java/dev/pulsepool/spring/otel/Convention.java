package dev.pulsepool.spring.otel;

import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulsePool;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.spring.otel.Meter.Instrument;
import dev.pulsepool.spring.otel.Meter.Observed;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.DoubleConsumer;
import java.util.function.LongConsumer;
import java.util.function.ToLongFunction;

/** The names, units and attributes of a pool's metrics in one edition of the semantic conventions. */
enum Convention {
    CURRENT,
    /** What a 2.x agent publishes for HikariCP unless it is told otherwise, and so what dashboards ask for. */
    FORMER;

    // The SDK's own bounds suit milliseconds.
    private static final List<Double> SECONDS = List.of(0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1.0, 5.0, 10.0, 30.0, 60.0);

    List<Observed<PoolStatistics>> counts(String name, PulsePool pool) {
        String connections = unit("connection");
        Instrument count = instrument(either("count", "usage"), connections, "Open connections, by state");
        return List.of(
                new Observed<>(count, false, inState(name, "idle"), PoolStatistics::idle),
                new Observed<>(count, false, inState(name, "used"), PoolStatistics::active),
                level(name, either("limit", "max"), connections, "The most open connections", PoolStatistics::maxSize),
                level(name, "idle.min", connections, "The fewest idle connections", PoolStatistics::minIdle),
                level(name, "idle.max", connections, "The most idle connections", counts -> maxIdle(pool)),
                level(name, "pending_requests", unit("request"), "Waiting borrowers", PoolStatistics::waiting),
                new Observed<>(
                        instrument("timeouts", unit("timeout"), "Borrows that ended without a connection"),
                        true,
                        Map.of(poolKey(), name),
                        PoolStatistics::timeouts));
    }

    /** Returns a histogram that takes nanoseconds. */
    LongConsumer timer(Meter meter, String pool, String suffix, String description) {
        DoubleConsumer histogram = meter.histogram(
                instrument(suffix, either("s", "ms"), description),
                Map.of(poolKey(), pool),
                either(SECONDS, List.of()));
        double nanosPerUnit = either(1e9, 1e6);
        return nanos -> histogram.accept((double) nanos / nanosPerUnit);
    }

    private static long maxIdle(PulsePool pool) {
        return Long.parseLong(Objects.requireNonNull(pool.settings().get(Setting.MAX_IDLE.key())));
    }

    private Observed<PoolStatistics> level(
            String pool, String suffix, String unit, String description, ToLongFunction<PoolStatistics> value) {
        return new Observed<>(instrument(suffix, unit, description), false, Map.of(poolKey(), pool), value);
    }

    private Instrument instrument(String suffix, String unit, String description) {
        return new Instrument(either("db.client.connection.", "db.client.connections.") + suffix, unit, description);
    }

    private Map<String, String> inState(String pool, String state) {
        return Map.of(poolKey(), pool, either("db.client.connection.state", "state"), state);
    }

    private String poolKey() {
        return either("db.client.connection.pool.name", "pool.name");
    }

    private String unit(String thing) {
        return "{" + thing + either("}", "s}");
    }

    private <T> T either(T current, T former) {
        return this == CURRENT ? current : former;
    }
}
