package dev.pulsepool.settings.file;

import dev.pulsepool.settings.Setting;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The keys by which Hibernate tells its pool where and how to connect. */
final class HibernateKeys {
    private static final String CONNECTION = "hibernate.connection.";
    private static final List<String> JPA = List.of("jakarta.persistence.jdbc.", "javax.persistence.jdbc.");

    static final String PROVIDER = CONNECTION + "provider_class";

    /** The size of Hibernate's own pool, and c3p0's unless that has one. */
    static final String POOL_SIZE = CONNECTION + "pool_size";

    /** With this on, Hibernate counts on connections whose auto-commit is off. */
    static final String EXPECTS_MANUAL_COMMIT = CONNECTION + "provider_disables_autocommit";

    private static final Map<String, Setting> SETTINGS = Map.of(
            "url", Setting.URL,
            "username", Setting.USERNAME,
            "user", Setting.USERNAME,
            "password", Setting.PASSWORD,
            "driver_class", Setting.DRIVER_CLASS_NAME,
            "driver", Setting.DRIVER_CLASS_NAME,
            "isolation", Setting.ISOLATION,
            "autocommit", Setting.AUTO_COMMIT);

    private static final List<String> FOR_HIBERNATE_ITSELF = List.of(
            "provider_class",
            "pool_size",
            "provider_disables_autocommit",
            "datasource",
            "release_mode",
            "handling_mode",
            "acquisition_mode",
            "login_timeout");

    private HibernateKeys() {}

    /** This pool's key for one of Hibernate's; null if it is not meant for a pool. */
    static @Nullable String translate(String key) {
        for (String prefix : JPA) {
            Setting setting = key.startsWith(prefix) ? SETTINGS.get(key.substring(prefix.length())) : null;
            if (setting != null) {
                return setting.key();
            }
        }
        String name = key.startsWith(CONNECTION) ? key.substring(CONNECTION.length()) : "";
        if (name.isEmpty() || FOR_HIBERNATE_ITSELF.contains(name)) {
            return null;
        }
        Setting setting = SETTINGS.get(name);
        return setting != null ? setting.key() : Setting.DRIVER_PROPERTIES.key() + "." + name;
    }
}
