package dev.pulsepool.spring;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.Secrets;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.spring.BootJdbc.Login;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;

/**
 * Decides where the primary pool connects. The first of these wins: a {@code JdbcConnectionDetails} bean, {@code pool.*},
 * {@code spring.datasource.*}, an in-memory database on the class path.
 */
final class ConnectionSettings {

    private static final Logger log = LoggerFactory.getLogger(ConnectionSettings.class);

    private static final List<Setting> ALSO_UNDER_SPRING_DATASOURCE =
            List.of(Setting.NAME, Setting.USERNAME, Setting.PASSWORD, Setting.DRIVER_CLASS_NAME);

    private final Binder binder;
    private final BootJdbc boot;

    ConnectionSettings(Environment environment, BootJdbc boot) {
        this.binder = Binder.get(environment);
        this.boot = boot;
    }

    /** Adds the URL, login and driver to what was read from {@code pool.*}. */
    void complete(Map<String, Object> settings) {
        for (Setting setting : ALSO_UNDER_SPRING_DATASOURCE) {
            settings.computeIfAbsent(setting.key(), this::springValue);
        }
        Login details = boot.connectionDetails();
        if (details != null) {
            log.info("Connecting to {}, as a JdbcConnectionDetails bean says", Secrets.maskUrl(details.url()));
            partsOf(details).forEach(part -> settings.compute(part.key(), (key, configured) -> part.value()));
            return;
        }
        String url = agreedUrl(textOf(settings.get(Setting.URL.key())), textOf(springValue(Setting.URL.key())));
        if (!url.isEmpty()) {
            settings.put(Setting.URL.key(), url);
        } else if (!namesVendorDataSource(settings)) {
            partsOf(embeddedDatabase())
                    .forEach(part -> settings.compute(
                            part.key(), (key, configured) -> textOf(configured).isEmpty() ? part.value() : configured));
        }
    }

    private static String agreedUrl(String own, String springs) {
        if (!own.isEmpty() && !springs.isEmpty() && !own.equals(springs)) {
            throw new PoolConfigurationException(
                    "pool.url is " + Secrets.maskUrl(own) + " but spring.datasource.url is " + Secrets.maskUrl(springs)
                            + "; remove one, so that no write can go to the wrong database");
        }
        return own.isEmpty() ? springs : own;
    }

    private Login embeddedDatabase() {
        Login embedded = boot.embeddedDatabase();
        if (embedded == null) {
            throw new PoolConfigurationException("pool.url is not set; give it (or spring.datasource.url) a JDBC URL"
                    + " such as jdbc:mysql://localhost:3306/shop, or activate the profile that does");
        }
        return embedded;
    }

    private static boolean namesVendorDataSource(Map<String, Object> settings) {
        return !textOf(settings.get(Setting.DATA_SOURCE_CLASS_NAME.key())).isEmpty()
                || !textOf(settings.get(Setting.DATA_SOURCE_JNDI_NAME.key())).isEmpty();
    }

    private @Nullable String springValue(String key) {
        return binder.bind("spring.datasource." + key, String.class).orElse(null);
    }

    private static String textOf(@Nullable Object value) {
        return value == null ? "" : value.toString().strip();
    }

    private static List<Part> partsOf(Login login) {
        return List.of(
                new Part(Setting.URL.key(), login.url()),
                new Part(Setting.USERNAME.key(), login.username()),
                new Part(Setting.PASSWORD.key(), login.password()),
                new Part(Setting.DRIVER_CLASS_NAME.key(), login.driverClassName()));
    }

    private record Part(String key, @Nullable String value) {}
}
