package dev.pulsepool.engine;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.Key;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.ReplicaKey;
import dev.pulsepool.settings.ReplicaSettings;
import dev.pulsepool.settings.Setting;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Which settings can change while a pool runs: those that it reads anew at each use. */
final class LiveSettings {

    private static final Set<Setting> LIVE = EnumSet.of(
            Setting.USERNAME,
            Setting.PASSWORD,
            Setting.MAX_SIZE,
            Setting.MIN_IDLE,
            Setting.MAX_IDLE,
            Setting.ACQUIRE_INCREMENT,
            Setting.GROW_AHEAD_THRESHOLD,
            Setting.CONNECTION_TIMEOUT,
            Setting.CONNECT_TIMEOUT,
            Setting.FAIL_FAST_AFTER,
            Setting.MAX_WAITERS,
            Setting.VALIDATION_TIMEOUT,
            Setting.VALIDATION_INTERVAL,
            Setting.EVICTION_INTERVAL,
            Setting.IDLE_TIMEOUT,
            Setting.MAX_LIFETIME,
            Setting.KEEPALIVE_TIME,
            Setting.SHUTDOWN_TIMEOUT,
            Setting.QUERY_TIMEOUT,
            Setting.NETWORK_TIMEOUT,
            Setting.HEARTBEAT_PERIOD,
            Setting.HEARTBEAT_TIMEOUT,
            Setting.HEARTBEAT_ABORT_AFTER,
            Setting.LEAK_SUSPECT_TIMEOUT,
            Setting.LEAK_ABANDON_TIMEOUT,
            Setting.LEAK_ABANDON_WHEN_PERCENT_FULL,
            Setting.LEAK_ABANDON_ON_DEMAND,
            Setting.ALTERNATE_USERS_MAX_SIZE_PER_USER,
            Setting.ROUTING_MAX_LAG,
            Setting.ROUTING_WAIT,
            Setting.ROUTING_FALLBACK);

    private LiveSettings() {}

    /** Returns the settings with these changes, or throws with none applied. */
    static PoolSettings change(PoolSettings present, Map<String, ?> changes) {
        Map<String, @Nullable Object> all = new HashMap<>(changes);
        // It has done its work, and must not stand in the way of a smaller max-size.
        all.putIfAbsent(Setting.INITIAL_SIZE.key(), null);
        for (String key : changes.keySet()) {
            ReplicaKey replica = ReplicaKey.of(Key.parse(key));
            if (replica != null && new Key(Setting.MAX_SIZE, null).equals(replica.inner())) {
                all.putIfAbsent(ReplicaKey.prefix(replica.name()) + Setting.INITIAL_SIZE.key(), null);
            }
        }
        PoolSettings changed = present.with(all);
        if (changed.maxSize() < present.maxSize()
                && !present.isExplicit(Setting.MAX_SIZE)
                && !changed.isExplicit(Setting.MAX_SIZE)) {
            // Its default had given way to another size, and nobody has asked for a smaller pool.
            changed = changed.with(Map.of(Setting.MAX_SIZE.key(), present.maxSize()));
        }
        if (!changed.warnings().isEmpty()) {
            throw new PoolConfigurationException(changed.warnings());
        }
        for (Setting setting : Setting.values()) {
            boolean spent = setting == Setting.INITIAL_SIZE && !changed.isExplicit(setting);
            if (!spent && setting != Setting.REPLICAS) {
                requireLiveOrSame("", setting, present.get(setting), changed.get(setting));
            }
        }
        checkReplicas(present, changed);
        return changed;
    }

    private static void checkReplicas(PoolSettings present, PoolSettings changed) {
        List<ReplicaSettings> before = ReplicaSettings.of(present);
        List<ReplicaSettings> after = ReplicaSettings.of(changed);
        if (!namesOf(before).equals(namesOf(after))) {
            throw new PoolConfigurationException("replicas cannot be added or removed while the pool runs. It has "
                    + namesOf(before) + ", and the change would make that " + namesOf(after) + ".");
        }
        for (int i = 0; i < before.size(); i++) {
            String name = before.get(i).name();
            for (Setting setting : Setting.values()) {
                // Unless the replica has its own, initial-size follows the sizes.
                boolean spent =
                        setting == Setting.INITIAL_SIZE && !changed.replicas().containsKey(name + "." + setting.key());
                if (!spent) {
                    requireLiveOrSame(
                            ReplicaKey.prefix(name),
                            setting,
                            before.get(i).settings().get(setting),
                            after.get(i).settings().get(setting));
                }
            }
        }
    }

    private static List<String> namesOf(List<ReplicaSettings> replicas) {
        return replicas.stream().map(ReplicaSettings::name).toList();
    }

    private static void requireLiveOrSame(
            String prefix, Setting setting, @Nullable Object present, @Nullable Object changed) {
        if (!LIVE.contains(setting) && !Objects.equals(present, changed)) {
            throw new PoolConfigurationException(
                    prefix + setting.key() + " cannot change while the pool runs. These can: "
                            + (prefix.isEmpty() ? "" : "a replica's weight, ")
                            + LIVE.stream().map(Setting::key).collect(Collectors.joining(", ")) + ".");
        }
    }
}
