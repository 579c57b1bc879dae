package dev.pulsepool.settings;

import java.util.Optional;

/** Spots a bare number that was meant in seconds or minutes, and counts as milliseconds. */
public final class UnitSlips {
    private UnitSlips() {}

    /** A line for a value under this key, unless it has a unit or is plausible without one. */
    static Optional<String> findingFor(Input input) {
        String text = String.valueOf(input.value()).strip();
        ReplicaKey replica = ReplicaKey.of(input.key());
        Key key = replica == null ? input.key() : replica.inner();
        return key != null && isSlip(key.setting(), text)
                ? Optional.of(input.name() + " is " + text + ", which counts as " + text + "ms; write " + text
                        + "s if you meant seconds, or " + text + "ms if not.")
                : Optional.empty();
    }

    public static boolean isSlip(Setting setting, String millis) {
        return millis.matches("[1-9]\\d{0,5}") && Integer.parseInt(millis) < shortestLikelyMillis(setting);
    }

    private static int shortestLikelyMillis(Setting setting) {
        return switch (setting) {
            case IDLE_TIMEOUT, MAX_LIFETIME -> 10_000;
            case KEEPALIVE_TIME,
                    LEAK_SUSPECT_TIMEOUT,
                    LEAK_ABANDON_TIMEOUT,
                    QUERY_TIMEOUT,
                    NETWORK_TIMEOUT,
                    HEARTBEAT_ABORT_AFTER -> 1000;
            case CONNECTION_TIMEOUT, CONNECT_TIMEOUT, EVICTION_INTERVAL, SHUTDOWN_TIMEOUT -> 200;
            case VALIDATION_TIMEOUT, HEARTBEAT_PERIOD, HEARTBEAT_TIMEOUT, ROUTING_MAX_LAG -> 100;
            default -> 0;
        };
    }
}
