package dev.pulsepool.settings;

import java.util.Collections;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Valid settings with the defaults filled in. Immutable; each typed accessor reads one final field. */
public final class PoolSettings extends SettingAccessors {
    private final Map<Setting, Object> own;
    private final Inherited inherited;
    private final Set<Setting> explicit;
    private final Map<Setting, Object> effective;
    private final List<String> warnings;

    /** Takes ownership of the collections. */
    PoolSettings(
            Map<Setting, Object> own,
            Inherited inherited,
            Set<Setting> explicit,
            Map<Setting, Object> effective,
            List<String> warnings) {
        super(withTextPropertiesOnly(effective));
        this.own = own;
        this.inherited = inherited;
        this.explicit = explicit;
        this.effective = effective;
        this.warnings = List.copyOf(warnings);
    }

    private static Map<Setting, Object> withTextPropertiesOnly(Map<Setting, Object> effective) {
        Map<Setting, Object> values = new EnumMap<>(effective);
        for (Setting setting : List.of(Setting.DRIVER_PROPERTIES, Setting.REPLICAS)) {
            Map<Object, Object> text = new LinkedHashMap<>(entriesIn(effective, setting));
            text.values().removeIf(OpaqueValue.class::isInstance);
            values.put(setting, Collections.unmodifiableMap(text));
        }
        return values;
    }

    private static Map<?, ?> entriesIn(Map<Setting, Object> effective, Setting setting) {
        return (Map<?, ?>) effective.getOrDefault(setting, Map.of());
    }

    /** The driver properties that are not text, which {@link #driverProperties()} leaves out. */
    public Map<String, Object> driverObjects() {
        Map<String, Object> objects = new LinkedHashMap<>();
        entriesIn(effective, Setting.DRIVER_PROPERTIES).forEach((name, value) -> {
            if (value instanceof OpaqueValue opaque) {
                objects.put(name.toString(), opaque.value());
            }
        });
        return objects;
    }

    /** Whether the value stands for what the former pool did, by its keys or by its defaults. */
    public boolean isTakenOver(Setting setting) {
        return !own.containsKey(setting)
                && (inherited.values().containsKey(setting.key())
                        || inherited.defaults().containsKey(setting.key()));
    }

    /** Whether the former pool connected at its first borrow, so that a failure reaches that and not the start. */
    public boolean startsAsFormerPool() {
        return isTakenOver(Setting.INITIALIZATION_TIMEOUT) && !isExplicit(Setting.INITIALIZATION_TIMEOUT);
    }

    public boolean needsDatabaseToStart() {
        return !initializationTimeout().isNegative() && !startsAsFormerPool();
    }

    /** A pool that is read-only has nothing to commit, and stays outside global transactions. */
    public boolean takesPartInXa() {
        return xaEnabled() && !readOnly();
    }

    /** The effective value. */
    public @Nullable Object get(Setting setting) {
        return effective.get(setting);
    }

    /** Whether the user gave the value, even if it equals the default. */
    public boolean isExplicit(Setting setting) {
        return explicit.contains(setting);
    }

    /** One line for each finding about the input, such as a key that is neither a setting nor close to one. */
    public List<String> warnings() {
        return warnings;
    }

    /** The settings taken over from another pool as this pool's, for the log; null if there are none. */
    public @Nullable String equivalents() {
        Set<Setting> taken = Stream.concat(inherited.values().keySet().stream(), inherited.defaults().keySet().stream())
                .map(key -> Objects.requireNonNull(Key.parse(key)).setting())
                .collect(Collectors.toSet());
        if (inherited.origin().isEmpty() || taken.isEmpty()) {
            return null;
        }
        return describe().entrySet().stream()
                .filter(row -> taken.contains(
                        Objects.requireNonNull(Key.parse(row.getKey())).setting()))
                .map(row -> "\n  pool." + forLog(row))
                .collect(Collectors.joining(
                        "",
                        "keeps the settings and defaults that " + inherited.origin()
                                + " would use. These are equivalent:",
                        ""));
    }

    /**
     * Resolves the explicit values again with these changes, so that defaults adapt anew. A null value unsets its key.
     * The result's warnings are about the changes alone.
     *
     * @throws dev.pulsepool.PoolConfigurationException if the result is not valid
     */
    public PoolSettings with(Map<String, ?> changes) {
        SettingValues values = new SettingValues();
        // What is unset must not show an inherited value, such as the pool's password under another user's name.
        Map<String, Object> beneath = new LinkedHashMap<>(inherited.values());
        changes.keySet().stream()
                .map(Key::parse)
                .filter(Objects::nonNull)
                .forEach(key -> beneath.remove(key.canonical()));
        values.put(Inherited.KEY, new Inherited(inherited.origin(), beneath, inherited.defaults(), List.of()));
        own.forEach(values::put);
        changes.forEach(values::put);
        return values.resolveChange();
    }

    /** Resolves these settings again beneath other typed values, leaving out the keys that give way to those. */
    PoolSettings beneath(Map<Setting, Object> upper, Predicate<Key> givesWay) {
        Map<Setting, Object> kept = new EnumMap<>(Setting.class);
        own.forEach((setting, value) -> {
            if (value instanceof Map<?, ?> entries) {
                Map<Object, Object> left = new LinkedHashMap<>(entries);
                left.keySet().removeIf(name -> givesWay.test(new Key(setting, name.toString())));
                kept.put(setting, left);
            } else if (!givesWay.test(new Key(setting, null))) {
                kept.put(setting, value);
            }
        });
        SettingValues values = new SettingValues().put(Inherited.KEY, inherited.without(givesWay));
        Layers.stack(upper, kept).forEach(values::put);
        return values.resolveChange();
    }

    /** The effective values as text with secrets masked: a row for each value, map entry and list element. */
    public Map<String, String> describe() {
        Map<String, String> rows = new LinkedHashMap<>();
        effective.forEach((setting, value) -> Key.forEachPart(setting, value, (key, part) -> addRow(rows, key, part)));
        return Collections.unmodifiableMap(rows);
    }

    private static void addRow(Map<String, String> rows, Key key, Object value) {
        rows.put(key.canonical(), Secrets.mask(key, key.setting().format(value)));
    }

    private static String forLog(Map.Entry<String, String> row) {
        return Echo.text(row.getKey()) + "=" + Echo.text(Secrets.abridge(row.getKey(), row.getValue()));
    }

    @Override
    public String toString() {
        return describe().entrySet().stream()
                .map(PoolSettings::forLog)
                .collect(Collectors.joining(", ", "PoolSettings[", "]"));
    }
}
