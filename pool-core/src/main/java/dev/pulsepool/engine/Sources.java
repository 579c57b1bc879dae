package dev.pulsepool.engine;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.connect.ConnectionSource;
import dev.pulsepool.connect.DriverSource;
import dev.pulsepool.dialect.Dialect;
import dev.pulsepool.dialect.Dialects;
import dev.pulsepool.settings.PoolSettings;

/** Where a pool's connections come from, and the dialect that goes with that. */
record Sources(ConnectionSource source, Dialect dialect) {

    static Sources of(PoolSettings settings, Extensions extensions) {
        String url = settings.url();
        if (url == null) {
            throw new PoolConfigurationException(
                    "url is not set. Give a JDBC URL, such as jdbc:mysql://localhost/shop.");
        }
        Dialect dialect = Dialects.of(settings, null);
        return new Sources(new DriverSource(url, settings, dialect), dialect);
    }
}
