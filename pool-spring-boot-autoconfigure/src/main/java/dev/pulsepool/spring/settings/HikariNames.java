package dev.pulsepool.spring.settings;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.foreign.ForeignPool;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.core.env.Environment;

/** What the configuration says about publishing meters under HikariCP's names. */
public final class HikariNames {

    static final String KEY = "metrics.hikari-names";

    private static final ConfigurationPropertyName HIKARI = ConfigurationPropertyName.of("spring.datasource.hikari");

    private final Environment environment;
    private final Prefix prefix;

    public HikariNames(Environment environment) {
        this.environment = environment;
        this.prefix = Prefix.of(environment);
    }

    /** Unless the key decides, they are on until the application has moved to this pool's own keys. */
    public boolean wanted() {
        try {
            return Binder.get(environment).bind(prefix.key(KEY), Boolean.class).orElseGet(() -> !hasMoved());
        } catch (BindException unreadable) {
            throw new PoolConfigurationException(prefix.key(KEY) + " cannot be read; allowed: true or false");
        }
    }

    private boolean hasMoved() {
        boolean ownKeys = ConnectionSettings.namesDatabaseInOwnKeys(environment)
                || (!Instances.namesIn(environment).isEmpty()
                        && Texts.of(environment, "spring.datasource.url").isEmpty());
        return ownKeys
                && ForeignKeys.under(environment, HIKARI, ForeignPool.HIKARI).isEmpty();
    }

    /** Whether a key gives a pool this name, which may be its bean's too. */
    public boolean isChosen(String name) {
        return Instances.namesIn(environment).contains(name)
                || Stream.of(prefix.key("name"), "spring.datasource.name", HIKARI + ".pool-name")
                        .anyMatch(key -> Texts.of(environment, key).equals(name));
    }
}
