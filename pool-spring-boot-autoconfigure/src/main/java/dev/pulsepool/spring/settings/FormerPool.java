package dev.pulsepool.spring.settings;

import dev.pulsepool.settings.Inherited;
import dev.pulsepool.settings.foreign.ForeignPool;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;

/** The pool that the application had before, and what it left under {@code spring.datasource}. */
final class FormerPool {

    private static final ConfigurationPropertyName ROOT = ConfigurationPropertyName.of("spring.datasource");

    /** The pools that Boot chooses from, in its order, each with the class that it looks for. */
    private static final List<Map.Entry<ForeignPool, String>> BOOTS_CHOICES = List.of(
            Map.entry(ForeignPool.HIKARI, "com.zaxxer.hikari.HikariDataSource"),
            Map.entry(ForeignPool.TOMCAT, "org.apache.tomcat.jdbc.pool.DataSource"),
            Map.entry(ForeignPool.DBCP2, "org.apache.commons.dbcp2.BasicDataSource"));

    private static final List<ForeignPool> TRANSLATED =
            List.of(ForeignPool.DRUID, ForeignPool.HIKARI, ForeignPool.TOMCAT, ForeignPool.DBCP2);

    /** Keys directly under the root that Boot reads, and that a pool knows as well. */
    private static final Set<String> BOOTS_KEYS =
            Set.of("url", "username", "password", "driverclassname", "name", "type");

    private static final Set<String> URL_KEYS = Set.of("url", "jdbcurl", "poolpropertiesurl");
    private static final Set<String> VENDOR_KEYS = Set.of("datasourceclassname", "datasourcejndi");

    private final Environment environment;
    private final Map<ForeignPool, Map<String, String>> keysByPool = new EnumMap<>(ForeignPool.class);

    FormerPool(Environment environment) {
        this.environment = environment;
        for (ForeignPool pool : TRANSLATED) {
            Map<String, String> keys = ForeignKeys.under(environment, ROOT.append(pool.prefix()), pool);
            if (!keys.isEmpty()) {
                keysByPool.put(pool, keys);
            }
        }
    }

    /** Its settings and defaults in this pool's terms. */
    Inherited translate() {
        ForeignPool pool = inEffect();
        return pool.translate(prefixOf(pool), keysByPool.getOrDefault(pool, Map.of()));
    }

    boolean leftKeys() {
        return !keysByPool.isEmpty();
    }

    /** The URLs by key under every prefix, the ignored ones too: which pool was in effect is only inferred. */
    Map<String, String> urls() {
        return valuesOf(URL_KEYS);
    }

    boolean namesDatabase() {
        return !urls().isEmpty() || !valuesOf(VENDOR_KEYS).isEmpty();
    }

    /** The keys of URLs by NAME in {@code spring.datasource.druid.NAME.url}, a layout that applications wire up. */
    Map<String, String> druidRoutes() {
        Map<String, String> routes = new TreeMap<>();
        keysByPool.getOrDefault(ForeignPool.DRUID, Map.of()).forEach((key, value) -> {
            if (key.matches("[\\w-]+\\.url") && !value.isBlank() && !ForeignPool.DRUID.knows(key)) {
                routes.put(key.substring(0, key.indexOf('.')), prefixOf(ForeignPool.DRUID) + key);
            }
        });
        return routes;
    }

    private Map<String, String> valuesOf(Set<String> bareKeys) {
        Map<String, String> values = new LinkedHashMap<>();
        keysByPool.forEach((pool, keys) -> keys.forEach((key, value) -> {
            if (bareKeys.contains(bare(key)) && !value.isBlank()) {
                values.put(prefixOf(pool) + key, value.strip());
            }
        }));
        return values;
    }

    /** A line for each prefix that is not translated, and for each pool's key that stands under none. */
    List<String> ignoredKeys() {
        ForeignPool inEffect = inEffect();
        List<String> lines = new ArrayList<>();
        keysByPool.keySet().stream()
                .filter(pool -> pool != inEffect)
                .forEach(pool -> lines.add(prefixOf(pool) + "* has no effect, because only " + prefixOf(inEffect)
                        + "* is translated; remove the keys of the pool that was not in use."));
        for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
            ForeignKeys.namesIn(source, ROOT, inEffect).stream()
                    .filter(ROOT::isParentOf)
                    .map(name -> ForeignKeys.keyOf(name, ROOT))
                    .filter(key -> !BOOTS_KEYS.contains(bare(key)) && inEffect.knows(key))
                    .forEach(key -> lines.add(ROOT + "." + key + " has no effect, because Boot passes no such key to a"
                            + " pool; move it under " + prefixOf(inEffect) + " or remove it."));
        }
        return lines;
    }

    /** A line for each prefix with keys, for an application whose pools are all instances. */
    List<String> allKeysIgnored() {
        return keysByPool.keySet().stream()
                .map(pool -> prefixOf(pool) + "* has no effect, because instances inherit only "
                        + Prefix.of(environment).key("*") + "; move its settings there.")
                .toList();
    }

    private ForeignPool inEffect() {
        if (keysByPool.containsKey(ForeignPool.DRUID)) {
            // Only Druid's starter reads these keys, and it went ahead of Boot's own choice.
            return ForeignPool.DRUID;
        }
        List<Map.Entry<ForeignPool, String>> candidates = BOOTS_CHOICES.stream()
                .filter(choice -> keysByPool.isEmpty() || keysByPool.containsKey(choice.getKey()))
                .toList();
        return candidates.stream()
                .filter(choice -> ClassUtils.isPresent(choice.getValue(), null))
                .findFirst()
                .orElse(candidates.get(0))
                .getKey();
    }

    private static String prefixOf(ForeignPool pool) {
        return ROOT + "." + pool.prefix() + ".";
    }

    private static String bare(String key) {
        return Instances.bare(key.replace(".", ""));
    }
}
