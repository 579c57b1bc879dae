package dev.pulsepool.jdbc;

import dev.pulsepool.dialect.scan.Effects;
import java.sql.ParameterMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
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
    public @Nullable ResultSet executeQuery() throws SQLException {
        return wrap(run(PreparedStatement::executeQuery));
    }

    @Override
    public int executeUpdate() throws SQLException {
        return run(PreparedStatement::executeUpdate);
    }

    @Override
    public long executeLargeUpdate() throws SQLException {
        return run(PreparedStatement::executeLargeUpdate);
    }

    @Override
    public boolean execute() throws SQLException {
        return run(PreparedStatement::execute);
    }

    @Override
    public @Nullable ResultSetMetaData getMetaData() throws SQLException {
        // Connector/J finds this out by running the query.
        connection.work(effects, sql);
        connection.session().givingMetadata();
        return super.getMetaData();
    }

    @Override
    public ParameterMetaData getParameterMetaData() throws SQLException {
        connection.work();
        return super.getParameterMetaData();
    }
}
