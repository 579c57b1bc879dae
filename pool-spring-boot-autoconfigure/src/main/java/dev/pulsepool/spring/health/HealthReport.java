package dev.pulsepool.spring.health;

import dev.pulsepool.HeartbeatStatus;
import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PoolStartException;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulsePool;
import dev.pulsepool.ReplicaStatus;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One pool's health. It is UP while a borrow can be served, even if that has to wait its turn. */
record HealthReport(String status, Map<String, Object> details) {

    static final HealthReport UNUSED = new HealthReport("UNKNOWN", Map.of());

    private static final int MAX_BRANCHES = 10;

    static HealthReport of(PulsePool pool) {
        HeartbeatStatus heartbeat = pool.checkHealth();
        PoolStatistics counts;
        try {
            counts = pool.statistics();
        } catch (PoolConfigurationException invalid) {
            return ofFailed(invalid);
        }
        HealthReport report = of(heartbeat, counts);
        addReplicas(pool, report.details());
        if (InDoubt.isShownFor(pool)) {
            // No say in the status: a probe that restarts the process would stop the recovery that ends them.
            report.details().put("inDoubt", InDoubt.describe(pool, MAX_BRANCHES));
        }
        return pool.suspended() && !pool.closed() ? new HealthReport("OUT_OF_SERVICE", report.details()) : report;
    }

    /** For a pool that could not be made. Only the pool's own messages are known to hold no secret. */
    static HealthReport ofFailed(RuntimeException failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof PoolStartException || cause instanceof PoolConfigurationException) {
                return new HealthReport("DOWN", Map.of("error", String.valueOf(cause.getMessage())));
            }
        }
        return new HealthReport("DOWN", Map.of("error", failure.getClass().getName()));
    }

    static HealthReport of(HeartbeatStatus heartbeat, PoolStatistics counts) {
        Map<String, Object> details = new LinkedHashMap<>();
        details.put("heartbeat", detailsOf(heartbeat));
        putCounts(details, counts);
        // Not UNKNOWN, which Boot answers with 200: a rolling update would take a pool that cannot connect for good.
        return new HealthReport(heartbeat.up() ? "UP" : "DOWN", details);
    }

    /** They have no say in the status: the primary can serve their reads, and a restart would not mend them. */
    private static void addReplicas(PulsePool pool, Map<String, Object> details) {
        Map<String, Object> replicas = new LinkedHashMap<>();
        pool.replicas().forEach(replica -> replicas.put(replica.name(), detailsOf(replica)));
        if (!replicas.isEmpty()) {
            Map<String, Object> fallbacks = new LinkedHashMap<>();
            pool.fallbacks().forEach((reason, count) -> fallbacks.put(reason.name(), count));
            details.put("replicas", replicas);
            details.put("fallbacks", fallbacks);
        }
    }

    private static Map<String, Object> detailsOf(ReplicaStatus replica) {
        Map<String, Object> details = new LinkedHashMap<>();
        details.put("state", replica.state().name());
        putIfKnown(details, "problem", replica.problem());
        Duration lag = replica.lag();
        putIfKnown(details, "lagMs", lag == null ? null : lag.toMillis());
        details.put("reads", replica.reads());
        details.put("share", replica.share());
        putCounts(details, replica.statistics());
        return details;
    }

    private static void putCounts(Map<String, Object> details, PoolStatistics counts) {
        details.put("idle", counts.idle());
        details.put("active", counts.active());
        details.put("waiting", counts.waiting());
        details.put("max", counts.maxSize());
    }

    private static Map<String, Object> detailsOf(HeartbeatStatus heartbeat) {
        Map<String, Object> details = new LinkedHashMap<>();
        details.put("state", heartbeat.state().name());
        details.put("stale", heartbeat.stale());
        details.put("ageMs", heartbeat.age().toMillis());
        Duration latency = heartbeat.latency();
        putIfKnown(details, "latencyMs", latency == null ? null : latency.toNanos() / 1e6);
        putIfKnown(details, "lastError", heartbeat.lastError());
        putIfKnown(details, "loginFailure", heartbeat.loginFailure());
        return details;
    }

    private static void putIfKnown(Map<String, Object> details, String key, @Nullable Object value) {
        if (value != null) {
            details.put(key, value);
        }
    }
}
