package dev.pulsepool.dialect;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;

/** Any other database: the pool relies on JDBC alone. */
final class GenericDialect implements Dialect {

    private final Traits traits;

    GenericDialect(PoolSettings settings, JdbcUrl url) {
        if (!settings.sessionVariables().isEmpty()) {
            throw new PoolConfigurationException(
                    "session-variables need dialect mysql or postgresql. For another database use init-sql.");
        }
        traits = new Traits(false, false, false, false, url.isInMemory());
    }

    @Override
    public Traits traits() {
        return traits;
    }

    @Override
    public SessionKeeper adopt(Connection connection) {
        return new SessionKeeper(connection);
    }
}
