package dev.pulsepool.jdbc;

import dev.pulsepool.jdbc.Loan.Call;
import dev.pulsepool.jdbc.Loan.Change;
import dev.pulsepool.jdbc.ReplicaSource.Purpose;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import java.sql.Array;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.SQLClientInfoException;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** The connection that a borrower holds in a pool with replicas. No setter and no question binds it to a server. */
public final class RoutedHandle extends RoutedLoan {
    private @Nullable DatabaseMetaData metaData;

    /** @param variables those that the borrow has asked for */
    public RoutedHandle(DetachableHandle primary, Section main, ReplicaSource replicas, Map<String, String> variables) {
        super(primary, main, replicas, variables);
    }

    /** Makes a call on the server that is chosen for this purpose. */
    private <T> T call(Purpose purpose, Call<T> call) throws SQLException {
        try (Step ignored = step()) {
            return call.on(connectionFor(purpose));
        }
    }

    /** Only within a {@link #step}. */
    Connection connectionFor(Purpose purpose) throws SQLException {
        boolean begins = purpose == Purpose.RUN && reading() == null;
        ReplicaLoan loan = route(purpose, null);
        if (begins && reading() != null && loan != null) {
            replicas.served(loan);
        }
        return loan != null ? loan : primary;
    }

    // What is not overridden, such as a savepoint or a new large object, is part of a transaction.
    @Override
    Connection work() throws SQLException {
        try (Step ignored = step()) {
            return primary.wantsAutoCommit() ? onPrimary() : connectionFor(Purpose.RUN);
        }
    }

    @Override
    SQLException failed(SQLException error) {
        return error;
    }

    @Override
    <T> @Nullable T exposed(@Nullable T value) {
        return value;
    }

    // Modes. The handle on the primary keeps them, and a loan on a replica follows it.

    private void set(Change change) throws SQLException {
        change.on(primary);
        ReplicaLoan loan = reading();
        if (loan != null) {
            follow(loan);
        }
    }

    /** For state that a loan on a replica cannot follow. From then on it ties the handle to the primary. */
    private void setOnBoth(Change change) throws SQLException {
        ReplicaLoan loan = reading();
        if (loan != null) {
            change.on(loan);
        }
        change.on(loan != null ? primary : onPrimary());
    }

    @Override
    public boolean getAutoCommit() throws SQLException {
        return primary.getAutoCommit();
    }

    @Override
    public void setAutoCommit(boolean autoCommit) throws SQLException {
        if (autoCommit) {
            end(true, handle -> handle.setAutoCommit(true));
        } else {
            primary.setAutoCommit(false);
        }
    }

    @Override
    public boolean isReadOnly() throws SQLException {
        return primary.isReadOnly();
    }

    @Override
    public void setReadOnly(boolean readOnly) throws SQLException {
        primary.setReadOnly(readOnly);
    }

    @Override
    public int getTransactionIsolation() throws SQLException {
        return primary.wantedIsolation() != null
                ? primary.getTransactionIsolation()
                : call(Purpose.ASK, Connection::getTransactionIsolation);
    }

    @Override
    public void setTransactionIsolation(int level) throws SQLException {
        set(handle -> handle.setTransactionIsolation(level));
    }

    @Override
    public @Nullable String getCatalog() throws SQLException {
        return call(Purpose.ASK, Connection::getCatalog);
    }

    @Override
    public void setCatalog(String catalog) throws SQLException {
        set(handle -> handle.setCatalog(catalog));
    }

    @Override
    public @Nullable String getSchema() throws SQLException {
        return call(Purpose.ASK, Connection::getSchema);
    }

    @Override
    public void setSchema(String schema) throws SQLException {
        setOnBoth(handle -> handle.setSchema(schema));
    }

    @Override
    public int getNetworkTimeout() throws SQLException {
        return call(Purpose.ASK, Connection::getNetworkTimeout);
    }

    @Override
    public void setNetworkTimeout(Executor executor, int milliseconds) throws SQLException {
        primary.setNetworkTimeout(executor, milliseconds);
        // An open statement's result may be read under it.
        ReplicaLoan loan = current();
        if (loan != null && !loan.isClosed()) {
            follow(loan);
        }
    }

    @Override
    public int getHoldability() throws SQLException {
        return call(Purpose.ASK, Connection::getHoldability);
    }

    @Override
    public void setHoldability(int cursors) throws SQLException {
        set(handle -> handle.setHoldability(cursors));
    }

    @Override
    public Map<String, Class<?>> getTypeMap() throws SQLException {
        return primary.getTypeMap();
    }

    @Override
    public void setTypeMap(Map<String, Class<?>> map) throws SQLException {
        setOnBoth(handle -> handle.setTypeMap(map));
    }

    @Override
    public @Nullable String getClientInfo(String name) throws SQLException {
        return call(Purpose.ASK, handle -> handle.getClientInfo(name));
    }

    @Override
    public Properties getClientInfo() throws SQLException {
        return call(Purpose.ASK, Connection::getClientInfo);
    }

    @Override
    public void setClientInfo(String name, String value) throws SQLClientInfoException {
        changeClientInfo(handle -> handle.setClientInfo(name, value));
    }

    @Override
    public void setClientInfo(Properties properties) throws SQLClientInfoException {
        changeClientInfo(handle -> handle.setClientInfo(properties));
    }

    private void changeClientInfo(Change change) throws SQLClientInfoException {
        try {
            setOnBoth(change);
        } catch (SQLException e) {
            throw ConnectionHandle.asClientInfoFailure(e);
        }
    }

    // Transactions

    @Override
    public void commit() throws SQLException {
        end(true, Connection::commit);
    }

    @Override
    public void rollback() throws SQLException {
        end(false, Connection::rollback);
    }

    private void end(boolean commit, Change onPrimary) throws SQLException {
        try (Step ignored = step()) {
            ReplicaLoan loan = reading();
            if (loan != null) {
                loan.finish(commit);
            }
            onPrimary.on(primary);
        }
    }

    // Statements

    private <S extends Statement> S statement(Class<S> type, @Nullable String sql, Call<S> creation)
            throws SQLException {
        try (Step ignored = step()) {
            ReplicaLoan loan = route(Purpose.PREPARE, sql);
            if (loan != null) {
                try {
                    return MovableStatement.of(type, this, loan, sql, creation);
                } catch (SQLException e) {
                    if (!loan.isClosed() || loan.isInTransaction()) {
                        throw e;
                    }
                    afterLoss(loan, e);
                }
            }
            return creation.on(primary);
        }
    }

    @Override
    public Statement createStatement() throws SQLException {
        return statement(Statement.class, null, handle -> handle.createStatement());
    }

    @Override
    public Statement createStatement(int type, int concurrency) throws SQLException {
        return statement(Statement.class, null, handle -> handle.createStatement(type, concurrency));
    }

    @Override
    public Statement createStatement(int type, int concurrency, int holdability) throws SQLException {
        return statement(Statement.class, null, handle -> handle.createStatement(type, concurrency, holdability));
    }

    @Override
    public PreparedStatement prepareStatement(String sql) throws SQLException {
        return statement(PreparedStatement.class, sql, handle -> handle.prepareStatement(sql));
    }

    @Override
    public PreparedStatement prepareStatement(String sql, int generatedKeys) throws SQLException {
        return statement(PreparedStatement.class, sql, handle -> handle.prepareStatement(sql, generatedKeys));
    }

    @Override
    public PreparedStatement prepareStatement(String sql, int[] keyColumns) throws SQLException {
        return statement(PreparedStatement.class, sql, handle -> handle.prepareStatement(sql, keyColumns));
    }

    @Override
    public PreparedStatement prepareStatement(String sql, String[] keyColumns) throws SQLException {
        return statement(PreparedStatement.class, sql, handle -> handle.prepareStatement(sql, keyColumns));
    }

    @Override
    public PreparedStatement prepareStatement(String sql, int type, int concurrency) throws SQLException {
        return statement(PreparedStatement.class, sql, handle -> handle.prepareStatement(sql, type, concurrency));
    }

    @Override
    public PreparedStatement prepareStatement(String sql, int type, int concurrency, int holdability)
            throws SQLException {
        return statement(
                PreparedStatement.class, sql, handle -> handle.prepareStatement(sql, type, concurrency, holdability));
    }

    @Override
    public CallableStatement prepareCall(String sql) throws SQLException {
        return statement(CallableStatement.class, sql, handle -> handle.prepareCall(sql));
    }

    @Override
    public CallableStatement prepareCall(String sql, int type, int concurrency) throws SQLException {
        return statement(CallableStatement.class, sql, handle -> handle.prepareCall(sql, type, concurrency));
    }

    @Override
    public CallableStatement prepareCall(String sql, int type, int concurrency, int holdability) throws SQLException {
        return statement(
                CallableStatement.class, sql, handle -> handle.prepareCall(sql, type, concurrency, holdability));
    }

    @Override
    public Array createArrayOf(String type, Object[] elements) throws SQLException {
        return call(Purpose.PREPARE, handle -> handle.createArrayOf(type, elements));
    }

    @Override
    public String nativeSQL(String sql) throws SQLException {
        return call(Purpose.ASK, handle -> handle.nativeSQL(sql));
    }

    @Override
    public DatabaseMetaData getMetaData() throws SQLException {
        primary.checkOpen();
        if (metaData == null) {
            metaData = RoutedMetaData.of(this);
        }
        return metaData;
    }

    // The rest

    @Override
    public @Nullable SQLWarning getWarnings() throws SQLException {
        try (Step ignored = step()) {
            ReplicaLoan loan = current();
            return loan != null && !loan.isClosed() ? loan.getWarnings() : primary.getWarnings();
        }
    }

    @Override
    public void clearWarnings() throws SQLException {
        try (Step ignored = step()) {
            ReplicaLoan loan = current();
            if (loan != null && !loan.isClosed()) {
                loan.clearWarnings();
            }
            primary.clearWarnings();
        }
    }

    @Override
    public void beginRequest() throws SQLException {
        primary.beginRequest();
    }

    @Override
    public void endRequest() throws SQLException {
        primary.endRequest();
    }

    @Override
    public boolean isValid(int seconds) throws SQLException {
        return isClosed() ? primary.isValid(seconds) : call(Purpose.ASK, handle -> handle.isValid(seconds));
    }

    @Override
    public void abort(Executor executor) throws SQLException {
        primary.abort(executor);
        abortLoans();
        close();
    }

    /** The driver's connection is the primary's, unless a transaction is open on a replica: it may be used to write. */
    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        if (type.isInstance(this)) {
            return type.cast(this);
        }
        ReplicaLoan loan = reading();
        return loan != null ? loan.unwrap(type) : onPrimary().unwrap(type);
    }

    @Override
    public boolean isWrapperFor(Class<?> type) throws SQLException {
        return type.isInstance(this) || call(Purpose.ASK, handle -> handle.isWrapperFor(type));
    }

    /** The connection that this handle has used last, if it holds that still. */
    public @Nullable PooledConnection held() {
        ReplicaLoan loan = current();
        return loan != null ? loan.held() : primary.held();
    }

    @Override
    public String toString() {
        return Objects.<Connection>requireNonNullElse(current(), primary).toString();
    }
}
