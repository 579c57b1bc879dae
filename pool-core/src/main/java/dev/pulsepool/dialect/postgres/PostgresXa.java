package dev.pulsepool.dialect.postgres;

import dev.pulsepool.dialect.DriverObject;
import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.XaSupport;
import java.sql.Connection;
import java.sql.PreparedStatement;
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
    public String readSchemas(Connection connection) throws SQLException {
        return Queries.firstRow(
                connection,
                "SELECT pg_catalog.current_setting('search_path')",
                row -> String.valueOf(row.getString(1)));
    }

    @Override
    public void restoreSchemas(Connection connection, String read) throws SQLException {
        try (PreparedStatement statement =
                connection.prepareStatement("SELECT pg_catalog.set_config('search_path', ?, false)")) {
            statement.setString(1, read);
            statement.execute();
        }
    }

    @Override
    public @Nullable String obstacle(Connection connection) throws SQLException {
        int most = Queries.firstRow(
                connection,
                "SELECT pg_catalog.current_setting('max_prepared_transactions')::int",
                row -> row.getInt(1));
        return most > 0
                ? null
                : "the server has max_prepared_transactions=0; set it to its max_connections and restart it";
    }
}
