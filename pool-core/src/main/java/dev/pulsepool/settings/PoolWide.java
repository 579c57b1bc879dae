package dev.pulsepool.settings;

import org.jspecify.annotations.Nullable;

/** The settings that hold for a pool and all its replicas alike. */
final class PoolWide {
    private PoolWide() {}

    /** Why one replica cannot have a value of its own; null if it can. */
    static @Nullable String reasonFor(Setting setting) {
        return switch (setting.key().split("\\.", 2)[0]) {
            case "name" -> "its name is the word after \"replicas.\"";
            case "replicas" -> "a replica has no replicas of its own; list them all under the pool";
            case "routing" -> "the pool chooses among all its replicas by one rule";
            case "hold", "read-only", "auto-commit", "isolation", "commit-on-return" ->
                "a borrowed connection behaves the same on whichever server it runs";
            case "alternate-users" -> "other accounts connect to the primary only";
            case "sql" -> "the pool counts, logs and guards the statements of all its servers together";
            case "xa" -> "a global transaction runs on the primary only";
            case "jmx" -> "the pool's MBean shows its replicas";
            case "initialization-timeout" -> "the start never waits for a replica";
            case "shutdown-timeout" -> "the pool closes as a whole";
            default -> null;
        };
    }
}
