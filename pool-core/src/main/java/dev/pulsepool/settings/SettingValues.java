package dev.pulsepool.settings;

import dev.pulsepool.PoolConfigurationException;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Settings as the user gives them. Nothing is judged before {@link #resolve()}, so the order of input does not matter
 * and all problems are reported together. Not thread-safe.
 */
public final class SettingValues {
    /** Properties offers no way to read a default that is not a String; this stands in for it and never converts. */
    private static final Object UNREADABLE = new Object() {
        @Override
        public String toString() {
            return "a default of the Properties that is not a String";
        }
    };

    private final List<Input> inputs = new ArrayList<>();
    // The keys that were put. It spares a new entry or element the search for one that it replaces.
    private final Set<Key> keys = new HashSet<>();
    private final Set<String> unknownKeys = new LinkedHashSet<>();
    private final Set<String> findings = new LinkedHashSet<>();
    private Inherited inherited = Inherited.NONE;

    /**
     * Sets a value under any spelling of its key, replacing one from code or one under the same spelling. Null unsets.
     * A map entry is {@code driver-properties.NAME}, a list element {@code init-sql[0]}.
     */
    public SettingValues put(String spelling, @Nullable Object value) {
        if (value instanceof Inherited beneath && Inherited.KEY.equals(spelling)) {
            inherited = beneath;
            findings.addAll(beneath.findings());
            return this;
        }
        if (value instanceof Findings more && Findings.KEY.equals(spelling)) {
            findings.addAll(more.lines());
            return this;
        }
        Key key = Key.parse(Objects.requireNonNull(spelling, "key"));
        if (key == null) {
            unknownKeys.add(spelling);
            return this;
        }
        if (value == null && key.part() == null) {
            return put(key.setting(), null);
        }
        if (!keys.add(key) || key.part() == null) {
            inputs.removeIf(old -> old.key().equals(key)
                    && (value == null || old.spelling() == null || spelling.equals(old.spelling())));
        }
        inputs.add(new Input(key, spelling, snapshot(value)));
        return this;
    }

    /** Replaces everything given so far for the setting. Null brings its default back. */
    public SettingValues put(Setting setting, @Nullable Object value) {
        inputs.removeIf(old -> old.key().setting() == setting);
        if (value != null) {
            inputs.add(new Input(new Key(setting, null), null, snapshot(value)));
        }
        return this;
    }

    /** Every property, including values that are not text and defaults that no spelling overrides. */
    public static Map<String, Object> entriesOf(Properties properties) {
        Map<String, Object> entries = new LinkedHashMap<>();
        Set<@Nullable Key> own = new LinkedHashSet<>();
        properties.keySet().forEach(name -> own.add(Key.parse(name.toString())));
        flatten(properties).forEach((name, value) -> {
            Key key = Key.parse(name);
            if (key == null || properties.containsKey(name) || !own.contains(key)) {
                entries.put(name, value);
            }
        });
        return entries;
    }

    public SettingValues copy() {
        SettingValues copy = new SettingValues();
        copy.inputs.addAll(inputs);
        copy.keys.addAll(keys);
        copy.unknownKeys.addAll(unknownKeys);
        copy.findings.addAll(findings);
        copy.inherited = inherited;
        return copy;
    }

    /** The typed explicit value, or else the adapted default. Never throws; input that does not convert is skipped. */
    public @Nullable Object peek(Setting setting) {
        List<String> ignored = new ArrayList<>();
        Map<Setting, Object> explicit = over(InputReader.read(inputs, ignored), inherited.values(), ignored);
        return new Adaptation(over(explicit, inherited.defaults(), ignored))
                .effective()
                .get(setting);
    }

    private static Map<Setting, Object> over(
            Map<Setting, Object> upper, Map<String, Object> lower, List<String> problems) {
        SettingValues beneath = new SettingValues();
        lower.forEach((key, value) -> beneath.put(key, value instanceof Inherited.PasswordDecoder ? null : value));
        // A value that is overridden cannot be a problem.
        beneath.inputs.removeIf(input -> upper.containsKey(input.key().setting())
                && input.key().setting().type() != SettingType.MAP);
        return Layers.stack(upper, InputReader.read(beneath.inputs, problems));
    }

    /**
     * Validates the input and fills in the defaults.
     *
     * @throws PoolConfigurationException with every problem found
     */
    public PoolSettings resolve() {
        List<String> warnings = new ArrayList<>(findings);
        inputs.forEach(input -> UnitSlips.findingFor(input).ifPresent(warnings::add));
        return resolve(warnings);
    }

    /** Gives no advice, since a warning turns a change down. */
    PoolSettings resolveChange() {
        return resolve(new ArrayList<>(findings));
    }

    private PoolSettings resolve(List<String> warnings) {
        List<String> problems = new ArrayList<>();
        unknownKeys.forEach(key -> UnknownKeys.report(key, problems, warnings));
        Map<Setting, Object> own = InputReader.read(inputs, problems);
        Map<Setting, Object> explicit = over(own, inherited.values(), problems);
        Map<Setting, Object> stated = over(explicit, inherited.defaults(), problems);
        Adaptation adaptation = new Adaptation(stated);
        adaptation.findContradictions(problems);
        if (!problems.isEmpty()) {
            throw new PoolConfigurationException(problems);
        }
        return new PoolSettings(own, inherited, explicit.keySet(), adaptation.effective(), warnings);
    }

    /** Sorted, because Properties has no order of its own and the result should not vary. */
    private static Map<String, Object> flatten(Properties properties) {
        Map<String, Object> all = new TreeMap<>();
        boolean textKeys = properties.keySet().stream().allMatch(String.class::isInstance);
        Collection<?> names =
                textKeys ? Collections.list(properties.propertyNames()) : properties.stringPropertyNames();
        for (Object name : names) {
            all.put(name.toString(), Objects.requireNonNullElse(properties.getProperty(name.toString()), UNREADABLE));
        }
        properties.forEach((name, value) -> all.put(name.toString(), value));
        return all;
    }

    /** The caller may change or wipe what it passed in. */
    private static @Nullable Object snapshot(@Nullable Object value) {
        if (value instanceof char[] || value instanceof CharSequence) {
            return Conversions.text(value);
        }
        if (value instanceof Map<?, ?> map) {
            Map<Object, @Nullable Object> copy =
                    new LinkedHashMap<>(map instanceof Properties properties ? flatten(properties) : map);
            copy.replaceAll((name, entry) -> snapshot(entry));
            return copy;
        }
        if (value instanceof Collection<?> elements) {
            return new ArrayList<>(elements);
        }
        if (value != null && value.getClass().isArray()) {
            return IntStream.range(0, Array.getLength(value))
                    .mapToObj(index -> Array.get(value, index))
                    .toList();
        }
        return value;
    }
}
