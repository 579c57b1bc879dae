package dev.pulsepool.dialect.generic;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.dialect.Dialect;
import dev.pulsepool.dialect.JdbcUrl;
import dev.pulsepool.dialect.RunningStatement;
import dev.pulsepool.dialect.SessionAdapter;
import dev.pulsepool.dialect.SessionSetup;
import dev.pulsepool.dialect.Traits;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;

/** Any other database: the pool relies on JDBC alone. */
public final class GenericDialect implements Dialect {

    private final Traits traits;
    private final SessionSetup setup;
    private final boolean cancelsById;

    public GenericDialect(PoolSettings settings, JdbcUrl url) {
        if (!settings.sessionVariables().isEmpty()) {
            throw new PoolConfigurationException(
                    "session-variables need dialect mysql or postgresql. For another database use init-sql.");
        }
        cancelsById = url.isConnectorJ() || url.isMariaDb();
        traits = Traits.ofUnknownServer(url.isInMemory());
        setup = new SessionSetup(settings, Syntax.STANDARD, sql -> Effects.NONE);
    }

    @Override
    public Traits traits() {
        return traits;
    }

    @Override
    public void cancel(RunningStatement running) throws Exception {
        // These drivers send a KILL to wherever the address leads, where the id may be a stranger's.
        if (!cancelsById) {
            Dialect.super.cancel(running);
        }
    }

    @Override
    public boolean wantsRequestBoundaries(Connection connection) {
        try {
            return connection.getClass().getMethod("beginRequest").getDeclaringClass() != Connection.class;
        } catch (NoSuchMethodException hiddenFromReflection) {
            return true;
        }
    }

    @Override
    public SessionAdapter adopt(Connection connection) {
        return new SessionAdapter(connection, setup);
    }
}
