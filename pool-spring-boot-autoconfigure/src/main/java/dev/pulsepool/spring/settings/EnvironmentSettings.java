package dev.pulsepool.spring.settings;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.Findings;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SettingType;
import dev.pulsepool.settings.UnknownKeys;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.PlaceholdersResolver;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName.Form;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * Gathers the settings under one prefix as text, and leaves converting and judging them to the pool. As everywhere in
 * Boot, a stronger property source replaces a value or a whole list, and adds to a map. Good for one {@link #read()}.
 */
final class EnvironmentSettings {

    /** Keys that steer the starter and mean nothing to a pool. */
    private static final List<String> STARTER_KEYS = List.of("enabled", "primary");

    private static final String INSTANCES = "instances";

    private final Environment environment;
    private final ConfigurationPropertyName prefix;
    private final PlaceholdersResolver placeholders;
    private final Map<String, Object> values = new LinkedHashMap<>();
    private final List<String> strayVariables = new ArrayList<>();
    private final Map<Setting, Map<String, String>> maps = new EnumMap<>(Setting.class);

    EnvironmentSettings(Environment environment, String prefix) {
        this.environment = environment;
        this.prefix = ConfigurationPropertyName.of(prefix);
        this.placeholders = new PropertySourcesPlaceholdersResolver(environment);
    }

    /** The values by key, without the prefix. Unknown keys from files are included, for the pool to report. */
    Map<String, Object> read() {
        Deque<ConfigurationPropertySource> weakestFirst = new ArrayDeque<>();
        ConfigurationPropertySources.get(environment).forEach(weakestFirst::addFirst);
        weakestFirst.forEach(this::readSource);
        maps.forEach(
                (setting, entries) -> entries.forEach((name, value) -> values.put(setting.key() + "." + name, value)));
        if (!strayVariables.isEmpty()) {
            values.put(Findings.KEY, new Findings(strayVariables));
        }
        return values;
    }

    private void readSource(ConfigurationPropertySource source) {
        Binder binder = new Binder(List.of(source), placeholders);
        for (Setting setting : Setting.values()) {
            Object value = bind(binder, setting);
            if (value != null) {
                values.put(setting.key(), value);
            }
        }
        if (source.getUnderlyingSource() instanceof SystemEnvironmentPropertySource variables) {
            variables.getSource().forEach(this::readVariable);
        } else if (source instanceof IterableConfigurationPropertySource names) {
            names.stream().filter(prefix::isAncestorOf).forEach(name -> readKey(binder, name));
        }
    }

    private @Nullable Object bind(Binder binder, Setting setting) {
        ConfigurationPropertyName name = prefix.append(setting.key());
        // Text comes first even for a list, since Boot would cut "SET a=1, b=2" at the comma.
        String text = textOf(binder, name);
        if (text != null || !setting.type().isList()) {
            return text;
        }
        return binder.bind(name, Bindable.listOf(String.class)).orElse(null);
    }

    /** Picks up what binding by name cannot: map entries, unusual spellings and mistakes. */
    private void readKey(Binder binder, ConfigurationPropertyName name) {
        StringJoiner spelling = new StringJoiner(".");
        for (int i = prefix.getNumberOfElements(); i < name.getNumberOfElements(); i++) {
            spelling.add(name.getElement(i, Form.ORIGINAL));
        }
        String key = spelling.toString();
        String value = textOf(binder, name);
        if (value == null || accept(key, value, '.')) {
            return;
        }
        if (isTopLevel()) {
            STARTER_KEYS.forEach(starterKey -> rejectIfClose(key, starterKey));
            if (key.indexOf('.') != key.lastIndexOf('.')) {
                rejectIfClose(key.substring(0, key.indexOf('.')), INSTANCES);
            }
        }
        values.put(key, value);
    }

    private static void rejectIfClose(String key, String starterKey) {
        if (UnknownKeys.resembles(key, starterKey)) {
            throw new PoolConfigurationException(
                    '"' + key + "\" is not a setting; did you mean \"" + starterKey + "\"?");
        }
    }

    private boolean isTopLevel() {
        return prefix.getNumberOfElements() == 1;
    }

    /** Reads the variable's own name, since Boot would lower-case a map key and drivers mind the case. */
    private void readVariable(String variable, Object value) {
        // Boot takes a dash in an instance's name as nothing or as an underscore.
        String start = Stream.of("", ".", "-")
                .map(dash -> (prefix + ".").replace("-", dash))
                .filter(form -> variable.replace('_', '.').regionMatches(true, 0, form, 0, form.length()))
                .findFirst()
                .orElse(null);
        if (start == null) {
            return;
        }
        String key = variable.substring(start.length());
        char separator = variable.charAt(start.length() - 1);
        if (!accept(key, String.valueOf(placeholders.resolvePlaceholders(value)), separator)) {
            // Never an error: Kubernetes, for one, sets POOL_PORT for a service named "pool".
            Setting nearest = UnknownKeys.nearest(key);
            String hint = nearest == null
                    ? "; remove it unless something else reads it."
                    : "; did you mean " + variableFor(nearest) + "?";
            strayVariables.add(
                    "The environment variable " + variable + " is not a setting and has no effect on the pool" + hint);
        }
    }

    /** Takes the value if the key means something, and says whether it does. */
    private boolean accept(String key, String value, char separator) {
        Setting whole = Setting.find(key);
        if (whole != null) {
            values.put(whole.key(), value);
            return true;
        }
        for (int end = key.indexOf(separator); end >= 0; end = key.indexOf(separator, end + 1)) {
            Setting owner = Setting.find(key.substring(0, end));
            String part = key.substring(end + 1);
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
        String lowerCase = key.toLowerCase(Locale.ROOT);
        return isTopLevel() && (STARTER_KEYS.contains(lowerCase) || lowerCase.startsWith(INSTANCES + separator));
    }

    private String variableFor(Setting setting) {
        return (prefix + "." + setting.key()).replaceAll("[-.]", "_").toUpperCase(Locale.ROOT);
    }

    private static @Nullable String textOf(Binder binder, ConfigurationPropertyName name) {
        return binder.bind(name, Bindable.of(String.class)).orElse(null);
    }
}
