package dev.pulsepool.spring.settings;

import dev.pulsepool.PoolConfigurationException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName.Form;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Finds the names in keys of the form {@code PREFIX.NAME.KEY}: those of instances and of replicas. */
final class EntryNames {

    private EntryNames() {}

    /** The names, as files spell them. */
    static List<String> under(Environment environment, ConfigurationPropertyName prefix) {
        int nameIndex = prefix.getNumberOfElements();
        // In a variable's name, an underscore may stand for a dash of the prefix.
        ConfigurationPropertyName spelledOut =
                ConfigurationPropertyName.of(prefix.toString().replace('-', '.'));
        Map<String, String> names = new TreeMap<>();
        List<ConfigurationPropertyName> fromVariables = new ArrayList<>();
        for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
            if (source instanceof IterableConfigurationPropertySource keys) {
                Stream<ConfigurationPropertyName> below = keys.stream()
                        .filter(key -> prefix.isAncestorOf(key) || spelledOut.isAncestorOf(key))
                        .filter(key -> source.getConfigurationProperty(key) != null);
                if (source.getUnderlyingSource() instanceof SystemEnvironmentPropertySource) {
                    below.map(key -> key.subName(
                                    prefix.isAncestorOf(key) ? nameIndex : spelledOut.getNumberOfElements()))
                            .filter(key -> key.getNumberOfElements() > 1)
                            .forEach(fromVariables::add);
                } else {
                    below.filter(prefix::isAncestorOf)
                            .map(key -> nameIn(key, prefix))
                            .forEach(name -> names.putIfAbsent(Instances.bare(name), name));
                }
            }
        }
        for (ConfigurationPropertyName key : fromVariables) {
            // POOL_INSTANCES_READ_ONLY_URL belongs to a file's "read-only", and makes no pool "read".
            String rest = key.toString();
            if (names.values().stream()
                    .noneMatch(name -> rest.startsWith(inKey(name).replace('-', '.') + "."))) {
                String name = key.getElement(0, Form.UNIFORM);
                names.putIfAbsent(name, name);
            }
        }
        return List.copyOf(names.values());
    }

    private static String nameIn(ConfigurationPropertyName key, ConfigurationPropertyName prefix) {
        int nameIndex = prefix.getNumberOfElements();
        String name = key.getElement(nameIndex, Form.ORIGINAL);
        // Boot would not find a name in brackets again, unless it is spelled as in a key.
        if (key.getNumberOfElements() == nameIndex + 1
                || !name.matches("[A-Za-z][\\w-]*")
                || !prefix.append(inKey(name)).isAncestorOf(key)) {
            throw new PoolConfigurationException(key + " is not of the form " + prefix + ".NAME.KEY, where NAME is a"
                    + " letter followed by letters, digits, dashes and underscores");
        }
        return name;
    }

    /** A name as Boot accepts it in a key to look for. */
    static String inKey(String name) {
        return name.replace("_", "").toLowerCase(Locale.ROOT);
    }
}
