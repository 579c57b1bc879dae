package dev.pulsepool.spring.settings;

import dev.pulsepool.PoolConfigurationException;
import java.util.Locale;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.core.env.Environment;

/** The word that the pool's keys stand under: {@code pool}, unless {@code pulse.prefix} moves them. */
public record Prefix(String name) {

    public static final Prefix DEFAULT = new Prefix("pool");

    public static Prefix of(Environment environment) {
        String name = Texts.of(environment, "pulse.prefix");
        if (name.isEmpty()) {
            return DEFAULT;
        }
        if (!name.matches("[a-z][a-z0-9.-]*") || !ConfigurationPropertyName.isValid(name)) {
            throw new PoolConfigurationException("pulse.prefix is \"" + name
                    + "\"; allowed: lower-case words with dashes or dots between them, such as db or shop.db-pool");
        }
        return new Prefix(name);
    }

    /** For the report of a failure, which may be about the prefix itself. */
    public static Prefix ofOrDefault(Environment environment) {
        try {
            return of(environment);
        } catch (PoolConfigurationException invalid) {
            return DEFAULT;
        }
    }

    public String key(String rest) {
        return name + "." + rest;
    }

    /** Moves the keys and variables in a fixed text, which is written for the default prefix. */
    public String reword(String text) {
        String variable = name.replace("-", "").replace('.', '_').toUpperCase(Locale.ROOT);
        return text.replaceAll("\\bpool\\.(?=[a-z*\"])", name + ".").replace("POOL_", variable + "_");
    }
}
