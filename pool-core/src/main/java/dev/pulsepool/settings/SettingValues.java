package dev.pulsepool.settings;

import dev.pulsepool.PoolConfigurationException;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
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
    private final Set<String> unknownKeys = new LinkedHashSet<>();

    /**
     * Sets a value under any spelling of its key, replacing one from code or one under the same spelling. Null unsets.
     * A map entry is {@code driver-properties.NAME}, a list element {@code init-sql[0]}.
     */
    public SettingValues put(String spelling, @Nullable Object value) {
        Key key = Key.parse(Objects.requireNonNull(spelling, "key"));
        if (key == null) {
            unknownKeys.add(spelling);
            return this;
        }
        if (value == null && key.part() == null) {
            return put(key.setting(), null);
        }
        inputs.removeIf(old ->
                old.key().equals(key) && (value == null || old.spelling() == null || spelling.equals(old.spelling())));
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

    /** Puts every property, including values that are not text and defaults that no spelling overrides. */
    public SettingValues putAll(Properties properties) {
        Set<@Nullable Key> own = new LinkedHashSet<>();
        properties.keySet().forEach(name -> own.add(Key.parse(name.toString())));
        flatten(properties).forEach((name, value) -> {
            Key key = Key.parse(name);
            if (key == null || properties.containsKey(name) || !own.contains(key)) {
                put(name, value);
            }
        });
        return this;
    }

    public SettingValues copy() {
        SettingValues copy = new SettingValues();
        copy.inputs.addAll(inputs);
        copy.unknownKeys.addAll(unknownKeys);
        return copy;
    }

    /** The typed explicit value, or else the adapted default. Never throws; input that does not convert is skipped. */
    public @Nullable Object peek(Setting setting) {
        return new Adaptation(InputReader.read(inputs, new ArrayList<>()))
                .effective()
                .get(setting);
    }

    /**
     * Validates the input and fills in the defaults.
     *
     * @throws PoolConfigurationException with every problem found
     */
    public PoolSettings resolve() {
        List<String> problems = new ArrayList<>();
        List<String> warnings = new ArrayList<>();
        unknownKeys.forEach(key -> UnknownKeys.report(key, problems, warnings));
        Map<Setting, Object> explicit = InputReader.read(inputs, problems);
        Adaptation adaptation = new Adaptation(explicit);
        adaptation.findContradictions(problems);
        if (!problems.isEmpty()) {
            throw new PoolConfigurationException(problems);
        }
        return new PoolSettings(explicit, adaptation.effective(), warnings);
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
            return map instanceof Properties properties ? flatten(properties) : new LinkedHashMap<>(map);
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
