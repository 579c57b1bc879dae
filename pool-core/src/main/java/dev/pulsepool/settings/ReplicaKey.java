package dev.pulsepool.settings;

import org.jspecify.annotations.Nullable;

/** What follows {@code replicas.} in a key: a replica's name, then {@code weight} or the key of a setting. */
public final class ReplicaKey {
    public static final String WEIGHT = "weight";

    private final String name;
    private final String rest;
    private final @Nullable Key inner;

    ReplicaKey(String part) {
        int dot = part.indexOf('.');
        name = dot < 0 ? part : part.substring(0, dot);
        rest = dot < 0 ? "" : part.substring(dot + 1);
        inner = Key.parse(rest);
    }

    /** Null unless the key lies under {@code replicas}. */
    public static @Nullable ReplicaKey of(@Nullable Key key) {
        return key != null && key.setting() == Setting.REPLICAS && key.part() != null
                ? new ReplicaKey(key.part())
                : null;
    }

    /** What stands before each key of this replica. */
    public static String prefix(String name) {
        return Setting.REPLICAS.key() + "." + name + ".";
    }

    public String name() {
        return name;
    }

    /** The key after the name as it was spelled; empty for the replica as a whole. */
    String rest() {
        return rest;
    }

    /** The setting after the name, or null if there is none. */
    public @Nullable Key inner() {
        return inner;
    }

    boolean isWeight() {
        return Key.bare(rest).equals(WEIGHT);
    }
}
