package dev.pulsepool.spring.settings;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.Findings;
import dev.pulsepool.settings.Inherited;
import dev.pulsepool.settings.Secrets;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.spring.settings.BootJdbc.Login;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;

/**
 * Decides where a pool connects, and what it keeps of the former pool. The first of these wins: a {@code
 * JdbcConnectionDetails} bean, {@code pool.*}, the former pool's keys, {@code spring.datasource.*}, an in-memory
 * database on the class path.
 */
public final class ConnectionSettings {

    private static final Logger log = LoggerFactory.getLogger(ConnectionSettings.class);

    private static final List<Setting> SOURCES =
            List.of(Setting.URL, Setting.DATA_SOURCE_CLASS_NAME, Setting.DATA_SOURCE_JNDI_NAME);

    private static final List<Setting> ALSO_UNDER_SPRING_DATASOURCE =
            List.of(Setting.NAME, Setting.URL, Setting.USERNAME, Setting.PASSWORD, Setting.DRIVER_CLASS_NAME);

    private final Environment environment;
    private final Prefix prefix;
    private final Binder binder;
    private final FormerPool former;

    public ConnectionSettings(Environment environment) {
        this.environment = environment;
        this.prefix = Prefix.of(environment);
        this.binder = Binder.get(environment);
        this.former = new FormerPool(environment);
    }

    /** Whether the top level says where to connect. */
    public boolean namesDatabase() {
        return former.namesDatabase()
                || !Texts.of(environment, "spring.datasource.url").isEmpty()
                || namesDatabaseInOwnKeys(environment);
    }

    public static boolean namesDatabaseInOwnKeys(Environment environment) {
        Prefix prefix = Prefix.of(environment);
        return SOURCES.stream()
                .anyMatch(source ->
                        !Texts.of(environment, prefix.key(source.key())).isEmpty());
    }

    /** An instance has a URL of its own or the connection details, and nothing to fall back on. */
    public void completeInstance(
            String name, BiConsumer<String, Object> builder, Map<String, Object> settings, @Nullable Login details) {
        settings.putIfAbsent(Setting.NAME.key(), name);
        if (details != null) {
            leaveReplicas(
                    prefix.key("instances.") + name + ".", settings.get(Setting.URL.key()), details, builder, settings);
            apply(details, settings);
        } else if (!hasSource(settings)) {
            throw new PoolConfigurationException(prefix.key("instances.") + name
                    + ".url is not set; an instance never inherits the URL of the top level");
        }
        if (!namesDatabase()) {
            builder.accept(Findings.KEY, new Findings(former.allKeysIgnored()));
            if (Instances.removeReplicas(Instances.topLevelSettings(environment))) {
                report(
                        builder,
                        prefix.key("replicas") + " has no effect on an instance; write " + prefix.key("instances.")
                                + name + ".replicas for those of this one.");
            }
        }
    }

    /** Completes what was read from {@code pool.*}, and gives the builder what lies beneath it. */
    public void complete(
            BiConsumer<String, Object> builder, Map<String, Object> settings, @Nullable Login details, BootJdbc boot) {
        boolean moved = hasSource(settings);
        Map<String, Object> springs = springsSettings();
        Inherited inherited = moved && !former.leftKeys() ? Inherited.NONE : former.translate();
        List<String> overrides = Overrides.of(prefix, settings, inherited);
        if (moved) {
            inherited = inherited.values().isEmpty() && inherited.findings().isEmpty()
                    ? Inherited.NONE
                    : inherited.withoutDefaults();
        } else {
            // An empty pool.url must not hide the URL beneath it.
            SOURCES.forEach(source -> settings.remove(source.key()));
        }
        Map<String, Object> beneath =
                new LinkedHashMap<>(inherited.orElse(springs).values());
        if (details != null) {
            Object url = settings.getOrDefault(Setting.URL.key(), beneath.get(Setting.URL.key()));
            leaveReplicas(prefix.key(""), url, details, builder, settings);
            apply(details, settings);
            partsOf(details).forEach(part -> beneath.remove(part.key()));
        } else {
            requireOneUrl();
            if (!moved && !hasSource(beneath)) {
                if (Instances.removeReplicas(settings)) {
                    report(
                            builder,
                            prefix.key("replicas") + " has no effect on an in-memory database; set " + prefix.key("url")
                                    + " to their primary.");
                }
                for (Part part : partsOf(embeddedDatabase(boot))) {
                    if (textOf(settings.get(part.key())).isEmpty()
                            && textOf(beneath.get(part.key())).isEmpty()) {
                        settings.compute(part.key(), (key, blank) -> part.value());
                    }
                }
            }
        }
        if (!beneath.containsKey(Setting.NAME.key())) {
            settings.putIfAbsent(Setting.NAME.key(), Instances.TOP_LEVEL);
        }
        builder.accept(
                Inherited.KEY, new Inherited(inherited.origin(), beneath, inherited.defaults(), inherited.findings()));
        builder.accept(Findings.KEY, new Findings(former.ignoredKeys()));
        builder.accept(Findings.KEY, new Findings(overrides));
    }

    private Map<String, Object> springsSettings() {
        Map<String, Object> settings = new LinkedHashMap<>();
        for (Setting setting : ALSO_UNDER_SPRING_DATASOURCE) {
            binder.bind("spring.datasource." + setting.key(), String.class).ifBound(value -> {
                if (setting == Setting.PASSWORD || !value.isBlank()) {
                    settings.put(setting.key(), value);
                }
            });
        }
        return settings;
    }

    /** Replicas copy the database that the properties name, and not one that a test has put in its place. */
    private static void leaveReplicas(
            String under,
            @Nullable Object url,
            Login details,
            BiConsumer<String, Object> builder,
            Map<String, Object> settings) {
        boolean replaced = !textOf(url).isEmpty() && !textOf(url).equals(textOf(details.url()));
        if (replaced && Instances.removeReplicas(settings)) {
            report(
                    builder,
                    under + "replicas has no effect, as a JdbcConnectionDetails bean replaces the URL of their"
                            + " primary; remove that URL if they copy the bean's database.");
        }
    }

    private static void report(BiConsumer<String, Object> builder, String finding) {
        builder.accept(Findings.KEY, new Findings(List.of(finding)));
    }

    private static void apply(Login details, Map<String, Object> settings) {
        log.info("Connecting to {}, as a JdbcConnectionDetails bean says", Secrets.maskUrl(details.url()));
        SOURCES.forEach(source -> settings.remove(source.key()));
        partsOf(details).forEach(part -> settings.compute(part.key(), (key, configured) -> part.value()));
    }

    private void requireOneUrl() {
        Map<String, String> urls = new LinkedHashMap<>();
        Stream.of(prefix.key("url"), "spring.datasource.url").forEach(key -> urls.put(key, Texts.of(environment, key)));
        urls.putAll(former.urls());
        urls.values().removeIf(String::isEmpty);
        if (Set.copyOf(urls.values()).size() > 1) {
            throw new PoolConfigurationException(urls.entrySet().stream()
                            .map(url -> url.getKey() + " is " + Secrets.maskUrl(url.getValue()))
                            .collect(Collectors.joining(" but "))
                    + "; keep only one, so that no write can go to the wrong database");
        }
    }

    private Login embeddedDatabase(BootJdbc boot) {
        Map<String, String> routes = former.druidRoutes();
        if (!routes.isEmpty()) {
            throw new PoolConfigurationException("The URLs stand under spring.datasource.druid.NAME, a layout that the"
                    + " application's own code reads, as RuoYi's does. Give each database an instance: "
                    + routes.entrySet().stream()
                            .map(route -> prefix.key("instances.") + route.getKey() + ".url for " + route.getValue())
                            .collect(Collectors.joining(", "))
                    + "; move username and password likewise, and name the main one in " + prefix.key("primary"));
        }
        // A URL under a prefix that is not translated still shows that memory is the wrong place.
        Login embedded = former.namesDatabase() ? null : boot.embeddedDatabase();
        if (embedded == null) {
            throw new PoolConfigurationException(
                    prefix.key("url") + " is not set; give it (or spring.datasource.url) a JDBC URL"
                            + " such as jdbc:mysql://localhost:3306/shop, or activate the profile that does");
        }
        return embedded;
    }

    private static boolean hasSource(Map<String, Object> settings) {
        return SOURCES.stream()
                .anyMatch(source -> !textOf(settings.get(source.key())).isEmpty());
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
