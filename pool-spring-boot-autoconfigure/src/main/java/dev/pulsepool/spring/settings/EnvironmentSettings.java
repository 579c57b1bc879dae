package dev.pulsepool.spring.settings;

import dev.pulsepool.settings.Echo;
import dev.pulsepool.settings.Findings;
import dev.pulsepool.settings.Key;
import dev.pulsepool.settings.ReplicaKey;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SettingType;
import dev.pulsepool.settings.UnknownKeys;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.PlaceholdersResolver;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.boot.convert.ApplicationConversionService;
import org.springframework.core.convert.ConversionException;
import org.springframework.core.env.Environment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * Gathers the settings under one prefix as text, and leaves converting and judging them to the pool. As everywhere in
 * Boot, a stronger property source replaces a value or a whole list, and adds to a map. Good for one {@link #read()}.
 */
final class EnvironmentSettings {

    private final Environment environment;
    private final boolean topLevel;
    private final boolean replica;
    private final ConfigurationPropertyName prefix;
    private final List<String> variableStarts;
    private final PlaceholdersResolver placeholders;
    private final Map<String, Object> values = new LinkedHashMap<>();
    private final List<String> findings = new ArrayList<>();
    private final Map<Setting, Map<String, String>> maps = new EnumMap<>(Setting.class);

    EnvironmentSettings(Environment environment, String prefix) {
        this(environment, prefix, false);
    }

    private EnvironmentSettings(Environment environment, String prefix, boolean replica) {
        this.replica = replica;
        this.topLevel = prefix.equals(Prefix.of(environment).name());
        this.environment = environment;
        this.prefix = ConfigurationPropertyName.of(prefix);
        // Boot takes a dash in an instance's name as nothing or as an underscore.
        String start = this.prefix + ".";
        this.variableStarts = List.of(start.replace("-", ""), start.replace('-', '.'), start);
        this.placeholders = new PropertySourcesPlaceholdersResolver(environment);
    }

    /** The values by key, without the prefix. Unknown keys from files are included, for the pool to report. */
    Map<String, Object> read() {
        Deque<ConfigurationPropertySource> weakestFirst = new ArrayDeque<>();
        ConfigurationPropertySources.get(environment).forEach(weakestFirst::addFirst);
        weakestFirst.forEach(this::readSource);
        maps.forEach(
                (setting, entries) -> entries.forEach((name, value) -> values.put(setting.key() + "." + name, value)));
        if (!replica) {
            EntryNames.under(environment, prefix.append(Setting.REPLICAS.key())).forEach(this::readReplica);
        }
        if (!findings.isEmpty()) {
            values.put(Findings.KEY, new Findings(findings));
        }
        return values;
    }

    /** A replica's keys are read as a pool's are, so that they take the same spellings and sources. */
    private void readReplica(String name) {
        String under = prefix + "." + Setting.REPLICAS.key() + "." + EntryNames.inKey(name);
        new EnvironmentSettings(environment, under, true).read().forEach((key, value) -> {
            if (value instanceof Findings more) {
                findings.addAll(more.lines());
            } else {
                values.put(ReplicaKey.prefix(name) + key, value);
            }
        });
    }

    private void readSource(ConfigurationPropertySource source) {
        Binder binder = new Binder(List.of(source), placeholders);
        for (Setting setting : Setting.values()) {
            Object value = bind(source, binder, setting);
            if (value != null) {
                values.put(setting.key(), value);
            }
        }
        if (!(source instanceof IterableConfigurationPropertySource names)) {
            return;
        }
        if (source.getUnderlyingSource() instanceof SystemEnvironmentPropertySource variables) {
            names.forEach(name -> readVariable(variables, binder, name));
        } else {
            names.stream().filter(prefix::isAncestorOf).forEach(name -> readKey(binder, name));
        }
    }

    private @Nullable Object bind(ConfigurationPropertySource source, Binder binder, Setting setting) {
        ConfigurationPropertyName name = prefix.append(setting.key());
        List<String> elements = setting.type().isList() ? ForeignKeys.elementsOf(source, binder, name) : null;
        if (elements != null) {
            return elements;
        }
        // Text comes first even for a list, since Boot would cut "SET a=1, b=2" at the comma.
        // Most keys are absent, which the source tells at a fraction of the binder's cost.
        String text = source.getConfigurationProperty(name) == null ? null : textOf(binder, name);
        if (text != null || !setting.type().isList()) {
            return text == null ? null : converted(setting, text);
        }
        return binder.bind(name, Bindable.listOf(String.class)).orElse(null);
    }

    /** Boot reads more forms than the pool does, such as "yes" and "0x10". The pool reports what neither reads. */
    private static Object converted(Setting setting, String text) {
        Class<?> type = switch (setting.type()) {
            case BOOLEAN -> Boolean.class;
            case INTEGER -> Integer.class;
            case DURATION -> Duration.class;
            default -> null;
        };
        if (type == null || setting.convert(text) != null) {
            return text;
        }
        try {
            Object value = ApplicationConversionService.getSharedInstance().convert(text, type);
            return value == null ? text : value;
        } catch (ConversionException unreadable) {
            return text;
        }
    }

    /** Picks up what binding by name cannot: map entries, unusual spellings and mistakes. */
    private void readKey(Binder binder, ConfigurationPropertyName name) {
        String key = ForeignKeys.keyOf(name, prefix);
        Key parsed = Key.parse(key);
        Setting meant = parsed != null ? parsed.setting() : UnknownKeys.nearest(key);
        if (meant != null && Spellings.hasStrayDot(key, meant)) {
            findings.add(
                    prefix + "." + Echo.key(key) + " is not a setting and has no effect on the pool; if it is meant"
                            + " for the pool, write " + prefix + "." + meant.key() + ".");
            return;
        }
        if (parsed != null && name.equals(prefix.append(parsed.setting().key()))) {
            return;
        }
        String value = textOf(binder, name);
        if (value == null || accept(key, value, '.')) {
            return;
        }
        if (topLevel) {
            Spellings.rejectIfCloseToStarterKey(key);
        }
        values.put(key, value);
    }

    /** The variable that ends in these letters, from the first of them on, in the case in which it was written. */
    private static String asWritten(String plain, SystemEnvironmentPropertySource variables) {
        return Arrays.stream(variables.getPropertyNames())
                .filter(variable -> variable.replace('.', '_')
                        .regionMatches(true, variable.length() - plain.length(), plain, 0, plain.length()))
                .min(Comparator.comparingInt(String::length))
                .map(variable -> variable.substring(variable.length() - plain.length()))
                .orElse(plain);
    }

    /** Reads the variable's own name, since Boot would lower-case a map key and drivers mind the case. */
    private void readVariable(
            SystemEnvironmentPropertySource variables, Binder binder, ConfigurationPropertyName name) {
        String dotted = ForeignKeys.keyOf(name, ConfigurationPropertyName.EMPTY).replace('_', '.');
        String start = variableStarts.stream()
                .filter(form -> dotted.regionMatches(true, 0, form, 0, form.length()))
                .findFirst()
                .orElse(null);
        // The value comes from Boot, which minds an environment prefix and has none for a variable without it.
        String value = start == null ? null : textOf(binder, name);
        if (start == null || value == null) {
            return;
        }
        // Only now, since it looks at every variable, and a container may have thousands.
        String variable = asWritten(dotted.replace('.', '_'), variables);
        String key = variable.substring(start.length());
        char separator = variable.charAt(start.length() - 1);
        if (!accept(key, value, separator)) {
            // Never an error: Kubernetes, for one, sets POOL_PORT for a service named "pool".
            Setting nearest = UnknownKeys.nearest(key);
            String hint = nearest == null
                    ? "; remove it unless something else reads it."
                    : "; did you mean " + variableFor(nearest) + "?";
            findings.add(
                    "The environment variable " + variable + " is not a setting and has no effect on the pool" + hint);
        }
    }

    /** Takes the value if the key means something, and says whether it does. */
    private boolean accept(String key, String value, char separator) {
        Setting whole = Setting.find(key);
        if (whole != null) {
            values.put(whole.key(), converted(whole, value));
            return true;
        }
        if (replica && Key.bare(key).equals(ReplicaKey.WEIGHT)) {
            values.put(ReplicaKey.WEIGHT, value);
            return true;
        }
        for (int end = key.indexOf(separator); end >= 0; end = key.indexOf(separator, end + 1)) {
            Setting owner = Setting.find(key.substring(0, end));
            String part = key.substring(end + 1);
            if (owner == Setting.REPLICAS && !replica) {
                // Each replica is read by itself.
                return part.indexOf(separator) > 0;
            }
            if (owner != null && owner.type() == SettingType.MAP) {
                // Ignoring case keeps the file's "useSSL" when POOL_DRIVER_PROPERTIES_USESSL overrides it.
                maps.computeIfAbsent(owner, unused -> new TreeMap<>(String.CASE_INSENSITIVE_ORDER))
                        .put(part, value);
                return true;
            }
            if (owner != null && owner.type().isList() && part.matches("\\d+_?")) {
                return values.get(owner.key()) instanceof List;
            }
        }
        return topLevel && Spellings.isStarterKey(key, separator);
    }

    private String variableFor(Setting setting) {
        return (prefix + "." + setting.key()).replaceAll("[-.]", "_").toUpperCase(Locale.ROOT);
    }

    private static @Nullable String textOf(Binder binder, ConfigurationPropertyName name) {
        return binder.bind(name, Bindable.of(String.class)).orElse(null);
    }
}
