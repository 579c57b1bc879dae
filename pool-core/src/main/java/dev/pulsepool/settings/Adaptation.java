package dev.pulsepool.settings;

import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** How settings bear on each other: defaults give way to explicit values, and only explicit values can contradict. */
final class Adaptation {
    static final List<Setting> WITHIN_MAX_SIZE = List.of(
            Setting.MIN_IDLE,
            Setting.INITIAL_SIZE,
            Setting.MAX_IDLE,
            Setting.ACQUIRE_INCREMENT,
            Setting.GROW_AHEAD_THRESHOLD);
    static final List<Setting> SOURCES =
            List.of(Setting.URL, Setting.DATA_SOURCE_CLASS_NAME, Setting.DATA_SOURCE_JNDI_NAME);

    private final Map<Setting, Object> explicit;
    private final String prefix;

    Adaptation(Map<Setting, Object> explicit) {
        this(explicit, "");
    }

    /** The prefix stands before each key in a problem. */
    Adaptation(Map<Setting, Object> explicit, String prefix) {
        this.explicit = explicit;
        this.prefix = prefix;
    }

    /** The explicit values, and an adapted default for each other setting that has one. */
    Map<Setting, Object> effective() {
        Map<Setting, Object> values = new EnumMap<>(Setting.class);
        values.putAll(explicit);
        adaptSizes(values);
        adaptTimeouts(values);
        if (behindProxy()) {
            values.putIfAbsent(Setting.SESSION_DEFER, false);
            values.putIfAbsent(Setting.HEARTBEAT_CONNECTION, "pooled");
        }
        for (Setting setting : Setting.values()) {
            Object fallback = setting.defaultValue();
            if (fallback != null) {
                values.putIfAbsent(setting, fallback);
            }
        }
        return values;
    }

    private void adaptSizes(Map<Setting, Object> values) {
        int room = (int) given(Setting.MAX_SIZE);
        for (Setting setting : WITHIN_MAX_SIZE) {
            room = Math.max(room, (int) explicit.getOrDefault(setting, 0));
        }
        Object maxSize = explicit.getOrDefault(Setting.MAX_SIZE, room);
        Object maxIdle = explicit.getOrDefault(Setting.MAX_IDLE, maxSize);
        Object minIdle = explicit.getOrDefault(Setting.MIN_IDLE, maxIdle);
        values.put(Setting.MAX_SIZE, maxSize);
        values.put(Setting.MAX_IDLE, maxIdle);
        values.put(Setting.MIN_IDLE, minIdle);
        values.putIfAbsent(Setting.INITIAL_SIZE, minIdle);
        values.putIfAbsent(Setting.ALTERNATE_USERS_MAX_SIZE_PER_USER, maxSize);
    }

    private void adaptTimeouts(Map<Setting, Object> values) {
        Duration borrow = (Duration) given(Setting.CONNECTION_TIMEOUT);
        values.putIfAbsent(Setting.FAIL_FAST_AFTER, borrow);
        if (borrow.compareTo((Duration) given(Setting.CONNECT_TIMEOUT)) > 0) {
            boolean fits = Setting.CONNECT_TIMEOUT.accepts(borrow);
            values.putIfAbsent(Setting.CONNECT_TIMEOUT, fits ? borrow : Rule.LONGEST_FOR_DRIVERS);
        }
    }

    void findContradictions(List<String> problems) {
        for (Setting setting : WITHIN_MAX_SIZE) {
            requireAtMost(setting, Setting.MAX_SIZE, problems);
        }
        requireAtMost(Setting.MIN_IDLE, Setting.MAX_IDLE, problems);
        if (!Duration.ZERO.equals(given(Setting.LEAK_ABANDON_TIMEOUT))) {
            requireAtMost(Setting.LEAK_SUSPECT_TIMEOUT, Setting.LEAK_ABANDON_TIMEOUT, problems);
        }
        requireOneSource(problems);
        forbidBehindProxy(Setting.SESSION_DEFER, true, "false", problems);
        forbidBehindProxy(Setting.SESSION_RESET, "always", "auto or never", problems);
    }

    private void requireAtMost(Setting lower, Setting upper, List<String> problems) {
        Object low = explicit.get(lower);
        Object high = explicit.get(upper);
        // A value outside its own range has been reported already.
        if (low == null || high == null || !lower.accepts(low) || !upper.accepts(high)) {
            return;
        }
        if (magnitude(low) > magnitude(high)) {
            problems.add(
                    stated(lower) + " but " + stated(upper) + "; allowed: " + lower.key() + " at most " + upper.key());
        }
    }

    private static long magnitude(Object value) {
        return value instanceof Duration time ? time.toNanos() : ((Number) value).longValue();
    }

    private void requireOneSource(List<String> problems) {
        List<Setting> sources = SOURCES.stream().filter(explicit::containsKey).toList();
        if (sources.size() > 1) {
            problems.add(String.join(" and ", sources.stream().map(this::stated).toList())
                    + "; allowed: only one of url, data-source-class-name and data-source-jndi-name");
        } else if (!sources.isEmpty()
                && !sources.contains(Setting.URL)
                && explicit.containsKey(Setting.DRIVER_CLASS_NAME)) {
            problems.add(stated(Setting.DRIVER_CLASS_NAME) + " but " + stated(sources.get(0))
                    + "; allowed: driver-class-name only with url");
        }
    }

    private void forbidBehindProxy(Setting setting, Object forbidden, String allowed, List<String> problems) {
        if (behindProxy() && forbidden.equals(explicit.get(setting))) {
            problems.add(stated(setting) + " but " + stated(Setting.PROXY) + "; allowed behind a proxy: " + allowed);
        }
    }

    private boolean behindProxy() {
        return (boolean) given(Setting.PROXY);
    }

    private Object given(Setting setting) {
        return explicit.getOrDefault(setting, Objects.requireNonNull(setting.defaultValue()));
    }

    private String stated(Setting setting) {
        return prefix + new Input(new Key(setting, null), null, explicit.get(setting)).toString();
    }
}
