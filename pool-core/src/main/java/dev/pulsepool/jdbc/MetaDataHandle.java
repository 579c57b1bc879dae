package dev.pulsepool.jdbc;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** The database metadata that a borrower holds. Most of its methods may run a query, and so count as work. */
final class MetaDataHandle extends ForwardingDatabaseMetaData {

    private final ConnectionHandle connection;
    private final DatabaseMetaData delegate;

    MetaDataHandle(ConnectionHandle connection, DatabaseMetaData delegate) {
        this.connection = connection;
        this.delegate = delegate;
    }

    @Override
    DatabaseMetaData work() throws SQLException {
        connection.work();
        return delegate;
    }

    @Override
    DatabaseMetaData raw() {
        return delegate;
    }

    /** After the loan the driver's object could reach the next borrower's session, so the question gets its own. */
    @Override
    <T> T ask(boolean constant, Question<T> question) throws SQLException {
        if (constant && knowsConstants()) {
            return question.of(delegate);
        }
        if (connection.isClosed()) {
            try (ConnectionHandle brief = connection.borrowAnother()) {
                return question.of(brief.getMetaData());
            }
        }
        try {
            return question.of(work());
        } catch (SQLException e) {
            throw failed(e);
        }
    }

    boolean knowsConstants() {
        return connection.pooled.session().knowsDriver();
    }

    @Override
    SQLException failed(SQLException error) {
        return connection.failed(error);
    }

    @Override
    @Nullable
    ResultSet wrap(@Nullable ResultSet rows) throws SQLException {
        return rows == null ? null : connection.track(new ResultSetHandle(connection, null, rows));
    }

    @Override
    public Connection getConnection() {
        return connection;
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        return Unwrapping.unwrap(connection, this, this::work, type);
    }

    @Override
    public boolean isWrapperFor(Class<?> type) throws SQLException {
        return Unwrapping.isWrapperFor(connection, this, () -> delegate, type);
    }
}
