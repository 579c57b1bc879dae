package dev.pulsepool.jdbc;

import dev.pulsepool.dialect.scan.Effects;
import java.sql.ParameterMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * The prepared statement that a borrower holds.
 *
 * @param <S> the driver's kind of statement
 */
class PreparedStatementHandle<S extends PreparedStatement> extends ForwardingPreparedStatement<S> {

    PreparedStatementHandle(ConnectionHandle connection, S delegate, @Nullable String sql, Effects effects) {
        super(connection, delegate, sql, effects);
    }

    @Override
    public @Nullable ResultSetMetaData getMetaData() throws SQLException {
        open();
        // Connector/J finds this out by running the query.
        connection.work(effects, sql);
        connection.session().givingMetadata();
        return super.getMetaData();
    }

    @Override
    public ParameterMetaData getParameterMetaData() throws SQLException {
        open();
        connection.work();
        return super.getParameterMetaData();
    }
}
