package dev.pulsepool.dialect.postgres;

import static dev.pulsepool.dialect.postgres.PostgresSettings.PATH_CHANGES;
import static dev.pulsepool.dialect.postgres.PostgresSettings.SEARCH_PATH;

import dev.pulsepool.dialect.DriverObject;
import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.XaSupport;
import java.sql.Connection;
import java.sql.SQLException;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/** Prepared transactions on PostgreSQL. */
final class PostgresXa implements XaSupport {
    private final boolean shared;

    PostgresXa(boolean shared) {
        this.shared = shared;
    }

    @Override
    public @Nullable XAResource resourceOf(Connection connection) throws SQLException {
        Connection own = DriverObject.unwrap(connection, PgJdbc.CONNECTION);
        return own == null ? null : new PreparedTransactions(own, shared);
    }

    @Override
    public boolean obeysTransactionControl() {
        return true;
    }

    @Override
    public boolean replacesDriversResource() {
        return true;
    }

    @Override
    public String readSchemas(Connection connection) throws SQLException {
        return PostgresSettings.valueOf(connection, SEARCH_PATH);
    }

    @Override
    public void restoreSchemas(Connection connection, String read) throws SQLException {
        Queries.execute(connection, PATH_CHANGES + "; " + PostgresSettings.toSet(SEARCH_PATH, read));
    }

    @Override
    public @Nullable String obstacle(Connection connection) throws SQLException {
        return PostgresSettings.valueOf(connection, "max_prepared_transactions").equals("0")
                ? "the server has max_prepared_transactions=0; set it to its max_connections and restart it"
                : null;
    }
}
