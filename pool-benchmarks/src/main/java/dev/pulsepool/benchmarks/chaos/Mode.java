package dev.pulsepool.benchmarks.chaos;

import java.time.Duration;
import java.util.Locale;
import java.util.Map;

/** A way to run the pool. A run has an {@link Office} for each. */
enum Mode {
    BORROW(false),
    TRANSACTION(false),
    /** Takes every stall for a lost host, and so ends loans at any point. */
    ABORTING(false),
    REPLICAS(true),
    REPLICAS_TRANSACTION(true),
    REPLICAS_LAG(true),
    XA(false),
    XA_REPLICAS_TRANSACTION(true);

    static final Duration MAX_LAG = Duration.ofSeconds(1);

    final boolean hasReplicas;

    Mode(boolean hasReplicas) {
        this.hasReplicas = hasReplicas;
    }

    Map<String, String> settings() {
        return switch (this) {
            case BORROW, REPLICAS, XA -> Map.of();
            case TRANSACTION, REPLICAS_TRANSACTION, XA_REPLICAS_TRANSACTION -> Map.of("hold", "transaction");
            case ABORTING -> Map.of("heartbeat.abort-after", "1500ms");
            case REPLICAS_LAG -> Map.of("routing.consistency", "lag");
        };
    }

    boolean isGlobal() {
        return this == XA || this == XA_REPLICAS_TRANSACTION;
    }

    /** Whether a handle keeps one session from its borrow to its close. */
    boolean keepsItsSession() {
        return !hasReplicas && !settings().containsKey("hold");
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
