package dev.pulsepool.spring.health;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.HeartbeatStatus;
import dev.pulsepool.PoolStatistics;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One pool's health. The status follows the heartbeat alone, so a pool that is merely busy stays UP. */
record HealthReport(String status, Map<String, Object> details) {

    static HealthReport of(HeartbeatStatus heartbeat, PoolStatistics counts) {
        Map<String, Object> details = new LinkedHashMap<>();
        details.put("heartbeat", detailsOf(heartbeat));
        details.put("idle", counts.idle());
        details.put("active", counts.active());
        details.put("waiting", counts.waiting());
        details.put("max", counts.maxSize());
        return new HealthReport(statusOf(heartbeat), details);
    }

    private static String statusOf(HeartbeatStatus heartbeat) {
        if (heartbeat.state() == HeartbeatState.UNKNOWN) {
            return "UNKNOWN";
        }
        return heartbeat.up() ? "UP" : "DOWN";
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
