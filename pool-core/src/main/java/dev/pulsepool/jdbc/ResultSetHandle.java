package dev.pulsepool.jdbc;

import dev.pulsepool.dialect.scan.Effects;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;

/** The result set that a borrower holds. */
final class ResultSetHandle extends ForwardingResultSet implements Resource {

    private final ConnectionHandle connection;

    // Null for metadata, whose result sets the connection keeps track of itself.
    private final @Nullable StatementHandle<?> statement;
    private final ResultSet delegate;

    // The statement that the driver made for a metadata result, once the borrower has asked for it.
    private @Nullable StatementHandle<?> ofMetadata;
    // Kept here because the MariaDB driver goes on reading from a closed result set.
    private boolean closed;

    ResultSetHandle(ConnectionHandle connection, @Nullable StatementHandle<?> statement, ResultSet delegate) {
        this.connection = connection;
        this.statement = statement;
        this.delegate = delegate;
    }

    /** Passes a column's or parameter's value on. A cursor is wrapped like any result set. */
    @SuppressWarnings("unchecked")
    static <T> @Nullable T exposed(
            ConnectionHandle connection, @Nullable StatementHandle<?> statement, @Nullable T value)
            throws SQLException {
        if (value instanceof String || value instanceof Number) {
            return value;
        }
        if (value instanceof ResultSet cursor) {
            return (T) new ResultSetHandle(connection, statement, cursor);
        }
        return connection.exposed(value);
    }

    @SuppressWarnings("ReferenceEquality")
    boolean wraps(ResultSet rows) {
        return delegate == rows;
    }

    @Override
    ResultSet open() throws SQLException {
        if (closed) {
            throw connection.closedResource("result set");
        }
        if (statement != null) {
            statement.open();
        } else {
            connection.checkOpen();
        }
        return delegate;
    }

    @Override
    ResultSet work() throws SQLException {
        open();
        connection.work();
        connection.changingRows();
        return delegate;
    }

    @Override
    SQLException failed(SQLException error) {
        return connection.failed(error);
    }

    @Override
    <T> @Nullable T exposed(@Nullable T value) throws SQLException {
        return exposed(connection, statement, value);
    }

    @Override
    public boolean next() throws SQLException {
        ResultSet rows = open();
        connection.enter();
        try {
            boolean toRow = rows.next();
            if (statement != null && statement.trace != null) {
                statement.trace.moved(toRow);
            }
            return toRow;
        } catch (SQLException e) {
            throw failed(e);
        } catch (RuntimeException | Error e) {
            connection.cutShort(e);
            throw e;
        } finally {
            connection.leave();
        }
    }

    @Override
    public void insertRow() throws SQLException {
        try {
            work();
            connection.insertingRow();
            super.insertRow();
        } catch (RuntimeException | Error e) {
            connection.cutShort(e);
            throw e;
        }
    }

    @Override
    public void updateRow() throws SQLException {
        try {
            super.updateRow();
        } catch (RuntimeException | Error e) {
            connection.cutShort(e);
            throw e;
        }
    }

    @Override
    public ResultSetMetaData getMetaData() throws SQLException {
        open();
        connection.session().givingMetadata();
        return super.getMetaData();
    }

    @Override
    public @Nullable Statement getStatement() throws SQLException {
        if (statement != null) {
            // Also once it is closed, as cleanup code finds the statement this way.
            return statement.standIn != null ? statement.standIn : statement;
        }
        Statement drivers = super.getStatement();
        if (drivers == null) {
            return null;
        }
        if (ofMetadata == null) {
            ofMetadata = connection.track(new StatementHandle<>(connection, drivers, null, Effects.NONE));
        }
        return ofMetadata;
    }

    @Override
    public boolean isClosed() throws SQLException {
        return closed || connection.isClosed() || delegate.isClosed();
    }

    @Override
    public void close() throws SQLException {
        closed = true;
        connection.beforeOwnCall();
        try {
            // Once the loan is over, only the pool's cleaning closes things, and that closes the statement.
            if (statement != null ? !connection.isClosed() : !connection.wasRevoked()) {
                delegate.close();
                if (statement != null) {
                    statement.resultClosed();
                }
            }
        } catch (SQLException e) {
            throw failed(e);
        } finally {
            connection.afterOwnCall();
            if (statement == null) {
                connection.removeResource(this);
            }
        }
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        return Unwrapping.unwrap(connection, this, this::open, type);
    }

    @Override
    public boolean isWrapperFor(Class<?> type) throws SQLException {
        return Unwrapping.isWrapperFor(connection, this, this::open, type);
    }
}
