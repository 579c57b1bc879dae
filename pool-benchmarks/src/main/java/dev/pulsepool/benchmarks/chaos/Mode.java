package dev.pulsepool.benchmarks.chaos;

import java.time.Duration;
import java.util.Locale;
import java.util.Map;

/** A way to run the pool. A run has an {@link Office} for each. */
enum Mode {
    BORROW(false, Map.of()),
    TRANSACTION(false, Map.of("hold", "transaction")),
    /** Takes every stall for a lost host, and so ends loans at any point. */
    ABORTING(false, Map.of("heartbeat.abort-after", "1500ms")),
    REPLICAS(true, Map.of()),
    REPLICAS_TRANSACTION(true, Map.of("hold", "transaction")),
    REPLICAS_LAG(true, Map.of("routing.consistency", "lag")),
    XA(false, Map.of()),
    XA_REPLICAS_TRANSACTION(true, Map.of("hold", "transaction"));

    static final Duration MAX_LAG = Duration.ofSeconds(1);

    final boolean hasReplicas;
    final Map<String, String> settings;

    Mode(boolean hasReplicas, Map<String, String> settings) {
        this.hasReplicas = hasReplicas;
        this.settings = settings;
    }

    boolean isGlobal() {
        return this == XA || this == XA_REPLICAS_TRANSACTION;
    }

    /** Whether a handle keeps one session from its borrow to its close. */
    boolean keepsItsSession() {
        return !hasReplicas && !settings.containsKey("hold");
    }

    /** How long before a read a write must have been acknowledged for the read to see it. */
    Duration allowedLag() {
        return this == REPLICAS_LAG ? MAX_LAG : Duration.ZERO;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace("_", ", ");
    }
}
