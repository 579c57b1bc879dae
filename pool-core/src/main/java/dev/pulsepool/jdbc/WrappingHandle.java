package dev.pulsepool.jdbc;

import dev.pulsepool.jdbc.Loan.Call;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** A handle that passes each call to another handle of its choice, which judges failures and watches what escapes. */
abstract class WrappingHandle extends ForwardingConnection {

    abstract void checkOpen() throws SQLException;

    /** Puts a question that begins no transaction and binds the handle to nothing. */
    abstract <T> T ask(Call<T> question) throws SQLException;

    /** @param sql null for a plain statement */
    abstract <S extends Statement> S statement(Class<S> type, @Nullable String sql, Call<S> creation)
            throws SQLException;

    @Override
    final Statement plain(Call<Statement> creation) throws SQLException {
        return statement(Statement.class, null, creation);
    }

    @Override
    final PreparedStatement prepared(String sql, Call<PreparedStatement> creation) throws SQLException {
        return statement(PreparedStatement.class, sql, creation);
    }

    @Override
    final CallableStatement callable(String sql, Call<CallableStatement> creation) throws SQLException {
        return statement(CallableStatement.class, sql, creation);
    }

    @Override
    SQLException failed(SQLException error) {
        return error;
    }

    @Override
    final <T> @Nullable T exposed(@Nullable T value) {
        return value;
    }

    @Override
    public final @Nullable String getCatalog() throws SQLException {
        return ask(Connection::getCatalog);
    }

    @Override
    public final @Nullable String getSchema() throws SQLException {
        return ask(Connection::getSchema);
    }

    @Override
    public final int getNetworkTimeout() throws SQLException {
        return ask(Connection::getNetworkTimeout);
    }

    @Override
    public final int getHoldability() throws SQLException {
        return ask(Connection::getHoldability);
    }

    @Override
    public final @Nullable String getClientInfo(String name) throws SQLException {
        return ask(handle -> handle.getClientInfo(name));
    }

    @Override
    public final Properties getClientInfo() throws SQLException {
        return ask(Connection::getClientInfo);
    }

    @Override
    public final String nativeSQL(String sql) throws SQLException {
        return ask(handle -> handle.nativeSQL(sql));
    }

    /** The pool marks each loan as a request by itself. */
    @Override
    public final void beginRequest() throws SQLException {
        checkOpen();
    }

    @Override
    public final void endRequest() throws SQLException {
        checkOpen();
    }

    @Override
    public final boolean isWrapperFor(Class<?> type) throws SQLException {
        return type.isInstance(this) || ask(handle -> handle.isWrapperFor(type));
    }
}
