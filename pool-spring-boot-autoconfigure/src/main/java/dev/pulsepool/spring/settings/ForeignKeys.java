package dev.pulsepool.spring.settings;

import dev.pulsepool.settings.Key;
import dev.pulsepool.settings.foreign.ForeignPool;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName.Form;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.core.env.Environment;

/** Gathers another pool's keys under a prefix as text, from wherever Boot would have bound them. */
final class ForeignKeys {

    /** What a source that cannot list its keys, such as a secret store, is asked for. */
    private static final List<String> ASKED_FOR = List.of("""
            url jdbc-url username password driver-class-name data-source-class-name pool-name name catalog schema \
            auto-commit read-only transaction-isolation connection-init-sql connection-test-query maximum-pool-size \
            minimum-idle connection-timeout validation-timeout idle-timeout max-lifetime keepalive-time \
            leak-detection-threshold initialization-fail-timeout register-mbeans initial-size max-active max-total \
            min-idle max-idle max-wait max-wait-millis default-auto-commit default-read-only default-catalog \
            default-transaction-isolation commit-on-return rollback-on-return validation-query test-on-borrow \
            test-on-return test-while-idle connection-properties filters""".split(" "));

    private ForeignKeys() {}

    /** As in Boot, a stronger source replaces a value in any spelling, and a list as a whole. */
    static Map<String, String> under(Environment environment, ConfigurationPropertyName prefix, ForeignPool pool) {
        Map<String, String> values = new LinkedHashMap<>();
        Set<String> settled = new HashSet<>();
        for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
            Binder binder = new Binder(List.of(source), new PropertySourcesPlaceholdersResolver(environment));
            List<String> found = new ArrayList<>();
            for (ConfigurationPropertyName name : namesIn(source, prefix, pool)) {
                String key = keyOf(name, prefix);
                String setting = Key.bare(key.replaceFirst("\\.\\d+$", ""));
                if (settled.contains(setting) || (prefix.isParentOf(name) && found.contains(setting))) {
                    continue;
                }
                found.add(setting);
                List<String> elements = elementsOf(source, binder, name);
                if (elements == null) {
                    binder.bind(name, Bindable.of(String.class)).ifBound(value -> values.put(key, value));
                } else {
                    for (int i = 0; i < elements.size(); i++) {
                        values.put(key + "." + i, elements.get(i));
                    }
                }
            }
            settled.addAll(found);
        }
        return values;
    }

    /** The elements of a value that its source holds as a collection; null for any other value. */
    static @Nullable List<String> elementsOf(
            ConfigurationPropertySource source, Binder binder, ConfigurationPropertyName name) {
        ConfigurationProperty property = source.getConfigurationProperty(name);
        return property != null && property.getValue() instanceof Collection
                ? binder.bind(name, Bindable.listOf(String.class)).orElse(List.of())
                : null;
    }

    static List<ConfigurationPropertyName> namesIn(
            ConfigurationPropertySource source, ConfigurationPropertyName prefix, ForeignPool pool) {
        Stream<ConfigurationPropertyName> names = source instanceof IterableConfigurationPropertySource listed
                ? listed.stream().filter(prefix::isAncestorOf)
                : ASKED_FOR.stream()
                        // In this order, so that a pool's table is not made for a source that has none of the keys.
                        .filter(key -> source.getConfigurationProperty(prefix.append(key)) != null && pool.knows(key))
                        .map(prefix::append);
        // Under an environment prefix, Boot lists the variables that lack it too, but gives them no value.
        return names.filter(name -> source.getConfigurationProperty(name) != null)
                // Of two spellings in one source, Boot takes the dashed one.
                .sorted(Comparator.comparing(name -> !keyOf(name, prefix).contains("-")))
                .toList();
    }

    static String keyOf(ConfigurationPropertyName name, ConfigurationPropertyName prefix) {
        StringJoiner key = new StringJoiner(".");
        for (int i = prefix.getNumberOfElements(); i < name.getNumberOfElements(); i++) {
            key.add(name.getElement(i, Form.ORIGINAL));
        }
        return key.toString();
    }
}
