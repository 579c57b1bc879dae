package dev.pulsepool.settings;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One entry under {@code replicas}.
 *
 * @param settings the pool's, with the replica's own laid over them, and without replicas
 */
public record ReplicaSettings(String name, int weight, PoolSettings settings) {
    /** The replicas of a pool, by name. */
    public static List<ReplicaSettings> of(PoolSettings pool) {
        Map<String, Map<String, @Nullable Object>> byName = new TreeMap<>();
        pool.replicas().forEach((key, value) -> {
            int dot = key.indexOf('.');
            byName.computeIfAbsent(key.substring(0, dot), name -> new HashMap<>())
                    .put(key.substring(dot + 1), value);
        });
        return byName.entrySet().stream()
                .map(entry -> of(pool, entry.getKey(), entry.getValue()))
                .toList();
    }

    private static ReplicaSettings of(PoolSettings pool, String name, Map<String, @Nullable Object> own) {
        Object weight = own.remove("weight");
        own.put(Setting.REPLICAS.key(), null);
        return new ReplicaSettings(name, weight == null ? 1 : Integer.parseInt(weight.toString()), pool.with(own));
    }
}
