package dev.pulsepool.spring.settings;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.settings.Inherited;
import dev.pulsepool.settings.Key;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SettingType;
import dev.pulsepool.settings.SettingValues;
import dev.pulsepool.settings.foreign.ForeignPool;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationPropertiesBindHandlerAdvisor;
import org.springframework.boot.context.properties.bind.AbstractBindHandler;
import org.springframework.boot.context.properties.bind.BindContext;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.core.env.Environment;

/**
 * Binds a pool under {@code @ConfigurationProperties}. Boot alone would look for setters, and drop HikariCP's keys and
 * the longer ones of ours without a word.
 */
public final class BoundPools implements ConfigurationPropertiesBindHandlerAdvisor {

    private final Environment environment;

    public BoundPools(Environment environment) {
        this.environment = environment;
    }

    @Override
    public BindHandler apply(BindHandler parent) {
        return new AbstractBindHandler(parent) {
            private boolean boundHere;
            private boolean subclass;

            @Override
            @SuppressWarnings("NullAway") // Boot allows null here, but only Boot 4 declares it.
            public <T> @Nullable Bindable<T> onStart(
                    ConfigurationPropertyName name, Bindable<T> target, BindContext context) {
                Supplier<T> value = target.getValue();
                if (context.getDepth() == 0
                        && !name.isEmpty()
                        && value != null
                        && value.get() instanceof PulseDataSource pool) {
                    pool.reconfigure(settingsUnder(name, pool));
                    // A subclass may have setters of its own, which are left to Boot.
                    boundHere = pool.getClass() == PulseDataSource.class;
                    subclass = !boundHere;
                }
                boolean taken = subclass
                        && context.getDepth() == 1
                        && Setting.find(name.getLastElement(ConfigurationPropertyName.Form.DASHED)) != null;
                return boundHere || taken ? null : super.onStart(name, target, context);
            }

            /** A pool inside another bound object exists only once Boot has bound it. */
            @Override
            public Object onSuccess(
                    ConfigurationPropertyName name, Bindable<?> target, BindContext context, Object result) {
                if (context.getDepth() > 0 && result instanceof PulseDataSource pool) {
                    pool.reconfigure(settingsUnder(name, pool));
                }
                return super.onSuccess(name, target, context, result);
            }

            @Override
            public void onFinish(
                    ConfigurationPropertyName name, Bindable<?> target, BindContext context, @Nullable Object result)
                    throws Exception {
                // Boot's check for unknown fields has seen no key being bound, and would reject them all.
                if (!boundHere) {
                    super.onFinish(name, target, context, result);
                }
            }
        };
    }

    private Map<String, @Nullable Object> settingsUnder(ConfigurationPropertyName prefix, PulseDataSource pool) {
        Map<String, Object> own = new EnvironmentSettings(environment, prefix.toString()).read();
        // The rest goes to the translation, which has a finding for each key that it does not honour.
        own.keySet().removeIf(key -> Key.parse(key) == null);
        Map<String, String> foreign = ForeignKeys.under(environment, prefix, ForeignPool.HIKARI);
        boolean forHikari = prefix.toString().endsWith("hikari")
                || foreign.keySet().stream().anyMatch(key -> Key.parse(key) == null && ForeignPool.HIKARI.knows(key));
        if (forHikari) {
            // These keys were written for HikariCP, so a number that both pools know means what it meant there.
            foreign.forEach((key, value) -> {
                Setting shared = Setting.find(key);
                if (shared != null
                        && shared.type() == SettingType.DURATION
                        && ForeignPool.HIKARI.knows(key)
                        && value.matches("-?\\d+")) {
                    own.remove(shared.key());
                }
            });
        }
        foreign.keySet().removeIf(key -> key.equals("type") || isTaken(key, own));
        Inherited inherited =
                foreign.isEmpty() && !forHikari ? Inherited.NONE : ForeignPool.HIKARI.translate(prefix + ".", foreign);
        Object jdbcUrl = inherited.values().get(Setting.URL.key());
        Object url = own.get(Setting.URL.key());
        if (jdbcUrl != null
                && url != null
                && !jdbcUrl.toString().strip().equals(url.toString().strip())) {
            throw new PoolConfigurationException(prefix + ".url and " + prefix
                    + ".jdbc-url differ; keep only one, so that no write can go to the wrong database");
        }
        List<String> findings = new ArrayList<>();
        checkUrlOfMethod(prefix, pool.getUrl(), jdbcUrl == null ? url : null, forHikari, findings);
        if (forHikari) {
            reviewLeftovers(prefix, own, inherited, findings);
        }
        Map<String, @Nullable Object> settings = new LinkedHashMap<>();
        // A bound key replaces what the bean's method has set, such as the URL from a DataSourceBuilder.
        inherited.values().keySet().forEach(key -> settings.put(key, null));
        settings.putAll(own);
        findings.addAll(inherited.findings());
        settings.put(
                Inherited.KEY,
                new Inherited(
                        inherited.origin(),
                        inherited.values(),
                        forHikari && url == null ? inherited.defaults() : Map.of(),
                        findings));
        return settings;
    }

    /** HikariCP has no {@code url}, so there the URL that the bean's method had set stayed in force. */
    private static void checkUrlOfMethod(
            ConfigurationPropertyName prefix,
            @Nullable String set,
            @Nullable Object bound,
            boolean forHikari,
            List<String> findings) {
        if (set == null || bound == null || set.strip().equals(bound.toString().strip())) {
            return;
        }
        String conflict = prefix + ".url differs from the URL that the bean's method has set";
        if (forHikari || prefix.toString().equals("spring.datasource")) {
            throw new PoolConfigurationException(
                    conflict + "; keep only one, so that no write can go to the wrong database");
        }
        findings.add(conflict + ", and replaces it. HikariCP would have kept the method's; remove one of them.");
    }

    /** Keys of an even earlier pool lay unused under HikariCP, and some are spelled like ours. */
    private static void reviewLeftovers(
            ConfigurationPropertyName prefix, Map<String, Object> own, Inherited inherited, List<String> findings) {
        SettingValues accepted = new SettingValues().put(Inherited.KEY, inherited);
        for (String key : List.copyOf(own.keySet())) {
            boolean leftover =
                    key.equals(Setting.DIALECT.key()) || ForeignPool.DBCP2.knows(key) || ForeignPool.TOMCAT.knows(key);
            if (!leftover || ForeignPool.HIKARI.knows(key) || key.matches("url|name")) {
                continue;
            }
            try {
                accepted.copy().put(key, own.get(key)).resolve();
                accepted.put(key, own.get(key));
                findings.add(prefix + "." + key
                        + " did nothing on HikariCP, and takes effect here; remove it if it is left over.");
            } catch (PoolConfigurationException invalid) {
                own.remove(key);
                findings.add(prefix + "." + key
                        + " did nothing on HikariCP, and is skipped here too, as its value does not fit; remove it.");
            }
        }
    }

    private static boolean isTaken(String key, Map<String, Object> own) {
        Key parsed = Key.parse(key);
        return parsed != null
                && own.keySet().stream()
                        .anyMatch(taken -> taken.startsWith(parsed.setting().key()));
    }
}
