package dev.pulsepool.settings;

import java.time.Duration;
import java.util.Collections;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;

/** Puts one set of typed values on top of another. The lower give way, so that the two never contradict each other. */
final class Layers {
    private Layers() {}

    static Map<Setting, Object> stack(Map<Setting, Object> upper, Map<Setting, Object> lower) {
        Map<Setting, Object> all = new EnumMap<>(Setting.class);
        all.putAll(lower);
        if (Adaptation.SOURCES.stream().anyMatch(upper::containsKey)) {
            Adaptation.SOURCES.forEach(all::remove);
            if (!upper.containsKey(Setting.URL)) {
                all.remove(Setting.DRIVER_CLASS_NAME);
            }
        }
        for (Setting size : Adaptation.WITHIN_MAX_SIZE) {
            keepInOrder(size, Setting.MAX_SIZE, upper, all);
        }
        keepInOrder(Setting.MIN_IDLE, Setting.MAX_IDLE, upper, all);
        if (!Duration.ZERO.equals(upper.getOrDefault(
                Setting.LEAK_ABANDON_TIMEOUT, all.getOrDefault(Setting.LEAK_ABANDON_TIMEOUT, Duration.ZERO)))) {
            keepInOrder(Setting.LEAK_SUSPECT_TIMEOUT, Setting.LEAK_ABANDON_TIMEOUT, upper, all);
        }
        upper.forEach((setting, value) -> all.merge(setting, value, Layers::over));
        return all;
    }

    private static void keepInOrder(
            Setting less, Setting more, Map<Setting, Object> upper, Map<Setting, Object> lower) {
        Object floor = upper.get(less);
        if (floor != null) {
            lower.computeIfPresent(more, (setting, value) -> exceeds(floor, value) ? floor : value);
        }
        Object ceiling = upper.get(more);
        if (ceiling != null) {
            lower.computeIfPresent(less, (setting, value) -> exceeds(value, ceiling) ? ceiling : value);
        }
    }

    private static boolean exceeds(Object one, Object other) {
        return one instanceof Duration time ? time.compareTo((Duration) other) > 0 : (int) one > (int) other;
    }

    private static Object over(Object lower, Object upper) {
        if (lower instanceof Map<?, ?> below && upper instanceof Map<?, ?> above) {
            Map<Object, Object> entries = new LinkedHashMap<>(below);
            entries.putAll(above);
            return Collections.unmodifiableMap(entries);
        }
        return upper;
    }
}
