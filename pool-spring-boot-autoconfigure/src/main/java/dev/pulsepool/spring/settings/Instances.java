package dev.pulsepool.spring.settings;

import dev.pulsepool.settings.Key;
import dev.pulsepool.settings.ReplicaKey;
import dev.pulsepool.settings.Setting;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.core.env.Environment;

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
        return EntryNames.under(
                environment, ConfigurationPropertyName.of(Prefix.of(environment).key("instances")));
    }

    /** A name without the case and punctuation that Boot ignores in keys. */
    public static String bare(String name) {
        return name.replaceAll("[-_]", "").toLowerCase(Locale.ROOT);
    }

    /** The settings directly under {@code pool}. */
    public static Map<String, Object> topLevelSettings(Environment environment) {
        return new EnvironmentSettings(environment, Prefix.of(environment).name()).read();
    }

    /** Says whether there were any. */
    static boolean removeReplicas(Map<String, Object> settings) {
        return settings.keySet().removeIf(key -> ReplicaKey.of(Key.parse(key)) != null);
    }

    /** The instance's own settings over those of the top level. */
    public static Map<String, Object> settingsOf(Environment environment, String name) {
        Map<String, Object> settings = topLevelSettings(environment);
        if (settings.containsKey(Setting.DATA_SOURCE_CLASS_NAME.key())) {
            // A vendor's DataSource takes its address from these.
            settings.keySet().removeIf(key -> key.startsWith(Setting.DRIVER_PROPERTIES.key()));
        }
        // They copy the top level's database, and would answer this instance's reads from it.
        removeReplicas(settings);
        NEVER_INHERITED.forEach(setting -> settings.remove(setting.key()));
        String prefix = Prefix.of(environment).key("instances." + EntryNames.inKey(name));
        settings.putAll(new EnvironmentSettings(environment, prefix).read());
        return settings;
    }
}
