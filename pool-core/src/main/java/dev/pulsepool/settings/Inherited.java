package dev.pulsepool.settings;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Settings that lie beneath the user's own and give way wherever they would contradict them. Hand one to {@link
 * SettingValues#put(String, Object)}, or to the builder's {@code set}, under {@link #KEY}; it replaces an earlier one.
 *
 * @param origin the pool that they were written for, or empty if there is none
 * @param values what the user set there, by this pool's keys
 * @param defaults what that pool did where the user set nothing, by this pool's keys
 * @param findings one line for each key that has no effect or was corrected
 */
public record Inherited(
        String origin, Map<String, Object> values, Map<String, Object> defaults, List<String> findings) {
    /** The reserved key. No text can stand in for the value, so no configuration file can use it. */
    public static final String KEY = "internal.inherited";

    private static final String PREFERS_URL_TO_JNDI = "HikariCP";

    public static final Inherited NONE = new Inherited("", Map.of(), Map.of(), List.of());

    /** Stands in the values for a password that is stored in coded form, until {@link #orElse} brings that. */
    public interface PasswordDecoder {
        String decode(String stored);
    }

    public Inherited {
        values = Collections.unmodifiableMap(new LinkedHashMap<>(values));
        defaults = Collections.unmodifiableMap(new LinkedHashMap<>(defaults));
        findings = List.copyOf(findings);
    }

    /** For an application that has moved to this pool's own defaults. */
    public Inherited withoutDefaults() {
        return new Inherited(origin, values, Map.of(), findings);
    }

    /** Leaves out the values and defaults under these keys, and the findings. */
    Inherited without(Predicate<Key> unwanted) {
        return new Inherited(origin, without(values, unwanted), without(defaults, unwanted), List.of());
    }

    private static Map<String, Object> without(Map<String, Object> all, Predicate<Key> unwanted) {
        Map<String, Object> left = new LinkedHashMap<>(all);
        left.keySet().removeIf(key -> unwanted.test(Objects.requireNonNull(Key.parse(key))));
        return left;
    }

    /** Adds values, by their keys as the manual spells them, wherever this has none. */
    public Inherited orElse(Map<String, ?> fallback) {
        Map<String, Object> merged = new LinkedHashMap<>(fallback);
        Map<String, Object> upper = new LinkedHashMap<>(values);
        if (origin.equals(PREFERS_URL_TO_JNDI) && fallback.containsKey(Setting.URL.key())) {
            upper.remove(Setting.DATA_SOURCE_JNDI_NAME.key());
        }
        if (upper.containsKey(Setting.DATA_SOURCE_CLASS_NAME.key())
                || upper.containsKey(Setting.DATA_SOURCE_JNDI_NAME.key())) {
            merged.remove(Setting.URL.key());
            merged.remove(Setting.DRIVER_CLASS_NAME.key());
        }
        String password = Setting.PASSWORD.key();
        if (upper.get(password) instanceof PasswordDecoder decoder && fallback.get(password) != null) {
            upper.put(password, decoder.decode(String.valueOf(fallback.get(password))));
        }
        merged.putAll(upper);
        return new Inherited(origin, merged, defaults, findings);
    }

    /** Safe to log, unlike a record's own. */
    @Override
    public String toString() {
        return "Inherited[" + origin + " " + values.keySet() + "]";
    }

    // Written out, since on Java 17 a record's generated equals keeps its class loader from being collected.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Inherited that
                && Objects.equals(origin, that.origin)
                && Objects.equals(values, that.values)
                && Objects.equals(defaults, that.defaults)
                && Objects.equals(findings, that.findings);
    }

    @Override
    public int hashCode() {
        return Objects.hash(origin, values, defaults, findings);
    }
}
