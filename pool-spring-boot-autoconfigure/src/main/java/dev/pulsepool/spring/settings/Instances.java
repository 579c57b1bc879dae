package dev.pulsepool.spring.settings;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.Setting;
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

/** The pools under {@code pool.instances}, and what each takes over from the top level. */
public final class Instances {

    /** The bean of the pool that the top level of {@code pool.*} describes. */
    public static final String TOP_LEVEL = "dataSource";

    /** What says where a pool connects, and what it is called. */
    private static final List<Setting> NEVER_INHERITED =
            List.of(Setting.NAME, Setting.URL, Setting.DATA_SOURCE_CLASS_NAME, Setting.DATA_SOURCE_JNDI_NAME);

    private Instances() {}

    /** The names, as files spell them. */
    public static List<String> namesIn(Environment environment) {
        ConfigurationPropertyName prefix =
                ConfigurationPropertyName.of(Prefix.of(environment).key("instances"));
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
                            .forEach(name -> names.putIfAbsent(bare(name), name));
                }
            }
        }
        for (ConfigurationPropertyName key : fromVariables) {
            // POOL_INSTANCES_READ_ONLY_URL belongs to a file's "read-only", and makes no pool "read".
            String rest = key.toString();
            if (names.values().stream().noneMatch(name -> rest.startsWith(name.replace('-', '.') + "."))) {
                String name = key.getElement(0, Form.UNIFORM);
                names.putIfAbsent(name, name);
            }
        }
        return List.copyOf(names.values());
    }

    private static String nameIn(ConfigurationPropertyName key, ConfigurationPropertyName prefix) {
        int nameIndex = prefix.getNumberOfElements();
        String name = key.getElement(nameIndex, Form.ORIGINAL);
        if (key.getNumberOfElements() == nameIndex + 1 || !name.matches("[A-Za-z][\\w-]*")) {
            throw new PoolConfigurationException(key + " is not of the form " + prefix + ".NAME.KEY, where NAME is a"
                    + " letter followed by letters, digits, dashes and underscores");
        }
        return name;
    }

    /** A name without the case and punctuation that Boot ignores in keys. */
    public static String bare(String name) {
        return name.replaceAll("[-_]", "").toLowerCase(Locale.ROOT);
    }

    /** The settings directly under {@code pool}. */
    public static Map<String, Object> topLevelSettings(Environment environment) {
        return new EnvironmentSettings(environment, Prefix.of(environment).name()).read();
    }

    /** The instance's own settings over those of the top level. */
    public static Map<String, Object> settingsOf(Environment environment, String name) {
        Map<String, Object> settings = topLevelSettings(environment);
        if (settings.containsKey(Setting.DATA_SOURCE_CLASS_NAME.key())) {
            // A vendor's DataSource takes its address from these.
            settings.keySet().removeIf(key -> key.startsWith(Setting.DRIVER_PROPERTIES.key()));
        }
        NEVER_INHERITED.forEach(setting -> settings.remove(setting.key()));
        String prefix =
                Prefix.of(environment).key("instances." + name.replace("_", "").toLowerCase(Locale.ROOT));
        settings.putAll(new EnvironmentSettings(environment, prefix).read());
        return settings;
    }
}
