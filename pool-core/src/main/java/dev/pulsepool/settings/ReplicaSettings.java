package dev.pulsepool.settings;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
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
        Map<String, List<Input>> byName = new TreeMap<>();
        ((Map<?, ?>) Objects.requireNonNull(pool.get(Setting.REPLICAS))).forEach((part, value) -> {
            ReplicaKey key = new ReplicaKey(part.toString());
            Key inner = key.inner();
            if (inner != null) {
                byName.computeIfAbsent(key.name(), name -> new ArrayList<>()).add(new Input(inner, null, value));
            }
        });
        return byName.entrySet().stream()
                .map(entry -> of(pool, entry.getKey(), InputReader.read(entry.getValue(), new ArrayList<>())))
                .toList();
    }

    private static ReplicaSettings of(PoolSettings pool, String name, Map<Setting, Object> own) {
        int weight = Integer.parseInt(pool.replicas().getOrDefault(name + "." + ReplicaKey.WEIGHT, "1"));
        return new ReplicaSettings(name, weight, pool.beneath(own, key -> givesWay(key, pool, own)));
    }

    /** Whether a value of the pool does not fit the replica. Sizes and sources give way in {@link Layers}. */
    private static boolean givesWay(Key key, PoolSettings pool, Map<Setting, Object> own) {
        boolean ownLogin = own.containsKey(Setting.USERNAME);
        boolean behindProxy = Boolean.TRUE.equals(own.get(Setting.PROXY));
        return switch (key.setting()) {
            case REPLICAS -> true;
            case PASSWORD -> ownLogin;
            case DRIVER_CLASS_NAME -> !subprotocol(pool.url()).equals(subprotocol((String) own.get(Setting.URL)));
            // A vendor's DataSource takes its address from these, and knows only names of its own.
            case DRIVER_PROPERTIES ->
                ("user".equalsIgnoreCase(key.part()) || "password".equalsIgnoreCase(key.part()))
                        ? ownLogin
                        : !Objects.equals(pool.dataSourceClassName(), own.get(Setting.DATA_SOURCE_CLASS_NAME));
            case SESSION_DEFER -> behindProxy;
            case SESSION_RESET -> behindProxy && pool.sessionReset().equals("always");
            case PROXY ->
                Boolean.TRUE.equals(own.get(Setting.SESSION_DEFER)) || "always".equals(own.get(Setting.SESSION_RESET));
            default -> false;
        };
    }

    /** The word after {@code jdbc:}, by which a driver knows its URLs. */
    private static String subprotocol(@Nullable String url) {
        String[] words = String.valueOf(url).toLowerCase(Locale.ROOT).split(":", 3);
        return words.length > 1 ? words[1] : "";
    }
}
