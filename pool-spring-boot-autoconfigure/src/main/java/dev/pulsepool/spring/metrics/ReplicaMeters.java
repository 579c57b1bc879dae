package dev.pulsepool.spring.metrics;

import dev.pulsepool.FallbackReason;
import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulsePool;
import dev.pulsepool.ReplicaState;
import dev.pulsepool.ReplicaStatus;
import dev.pulsepool.settings.Key;
import dev.pulsepool.settings.ReplicaKey;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** The meters of a pool's replicas, and of the reads that none of them served. Without replicas there are none. */
final class ReplicaMeters {

    private static final String REPLICA = "replica";

    private final MeterSet meters;

    ReplicaMeters(MeterSet meters) {
        this.meters = meters;
    }

    void registerFor(PulsePool pool) {
        List<String> names = namesIn(pool);
        names.forEach(this::register);
        if (!names.isEmpty()) {
            registerFallbacks();
        }
    }

    /** From the settings, since a pool that starts at its first use has no replicas to show until then. */
    private static List<String> namesIn(PulsePool pool) {
        try {
            return pool.settings().keySet().stream()
                    .flatMap(key -> Stream.ofNullable(ReplicaKey.of(Key.parse(key))))
                    .map(ReplicaKey::name)
                    .distinct()
                    .toList();
        } catch (PoolConfigurationException invalid) {
            // The pool's first use reports it.
            return List.of();
        }
    }

    private void register(String name) {
        meters.gauge(
                "pool.replica.up",
                "1 while the replica serves reads, else 0",
                read(name, 0, status -> status.state() == ReplicaState.UP ? 1 : 0),
                REPLICA,
                name);
        for (ReplicaState state : ReplicaState.values()) {
            meters.gauge(
                    "pool.replica.state",
                    "1 for the state that the replica is in, else 0",
                    read(name, 0, status -> status.state() == state ? 1 : 0),
                    REPLICA,
                    name,
                    "state",
                    tagOf(state));
        }
        meters.millisGauge(
                "pool.replica.lag",
                "Time since the replica was last known to have all that the primary had",
                read(name, Double.NaN, ReplicaMeters::lagMillis),
                REPLICA,
                name);
        meters.poolCounter(
                "pool.replica.reads",
                "Read-only transactions that the replica served",
                read(name, 0, status -> (double) status.reads()),
                REPLICA,
                name);
        meters.gauge(
                "pool.replica.share",
                "The replica's part of all read-only transactions since the start",
                read(name, 0, ReplicaStatus::share),
                REPLICA,
                name);
        connections(name, "idle", "Open connections to the replica that no borrower holds", PoolStatistics::idle);
        connections(name, "active", "Connections to the replica that borrowers hold", PoolStatistics::active);
        connections(name, "waiting", "Threads waiting for a connection to the replica", PoolStatistics::waiting);
        connections(name, "max", "The most connections that the pool opens to the replica", PoolStatistics::maxSize);
    }

    private void connections(String name, String kind, String description, ToDoubleFunction<PoolStatistics> count) {
        meters.gauge(
                "pool.replica.connections." + kind,
                description,
                read(name, 0, status -> count.applyAsDouble(status.statistics())),
                REPLICA,
                name);
    }

    private void registerFallbacks() {
        for (FallbackReason reason : FallbackReason.values()) {
            meters.poolCounter(
                    "pool.routing.fallbacks",
                    "Read-only transactions that the primary served",
                    pool -> pool.fallbacks().getOrDefault(reason, 0L).doubleValue(),
                    "reason",
                    tagOf(reason));
        }
    }

    private static ToDoubleFunction<PulsePool> read(
            String name, double beforeStart, ToDoubleFunction<ReplicaStatus> value) {
        return pool -> pool.replicas().stream()
                .filter(status -> status.name().equals(name))
                .mapToDouble(value)
                .findFirst()
                .orElse(beforeStart);
    }

    private static double lagMillis(ReplicaStatus status) {
        Duration lag = status.lag();
        return lag == null ? Double.NaN : lag.toNanos() / 1e6;
    }

    private static String tagOf(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }
}
