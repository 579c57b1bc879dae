package dev.pulsepool.jdbc;

import dev.pulsepool.section.PooledConnection;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The connection that a borrower holds under {@code hold=transaction}. It answers by itself wherever it can. */
public final class DetachableHandle extends DetachableLoan {

    private @Nullable DetachableMetaData metaData;

    /** A negative timeout stands for {@code connection-timeout}. */
    public DetachableHandle(HandleSource source, long timeoutNanos) {
        super(source, timeoutNanos);
    }

    @Override
    DetachableHandle self() {
        return this;
    }

    /** Puts a new handle into this database with these variables. If that fails, the handle is closed. */
    public void place(@Nullable String database, Map<String, String> variables) throws SQLException {
        try {
            change(loan -> {
                loan.place(database, variables);
                wanted = loan.want();
            });
        } catch (SQLException | RuntimeException e) {
            close();
            throw e;
        }
    }

    // What is not overridden, such as a savepoint or a new large object, ties the handle to its connection anyway.

    @Override
    Connection work() throws SQLException {
        Attachment loan = begin();
        endKeepingConnection();
        return loan;
    }

    @Override
    SQLException failed(SQLException error) {
        detachIfDone();
        return error;
    }

    @Override
    <T> T ask(Loan.Call<T> question) throws SQLException {
        return call(question::on);
    }

    // Modes

    @Override
    public boolean getAutoCommit() throws SQLException {
        checkOpen();
        return attachment() != null ? call(Connection::getAutoCommit) : wantsAutoCommit();
    }

    @Override
    public void setAutoCommit(boolean autoCommit) throws SQLException {
        if (!ifAttached(loan -> loan.setAutoCommit(autoCommit))) {
            wanted.autoCommit = autoCommit;
        }
    }

    @Override
    public boolean isReadOnly() throws SQLException {
        checkOpen();
        return attachment() != null ? call(Connection::isReadOnly) : wantsReadOnly();
    }

    @Override
    public void setReadOnly(boolean readOnly) throws SQLException {
        if (!ifAttached(loan -> loan.setReadOnly(readOnly))) {
            wanted.readOnly = readOnly;
        }
    }

    @Override
    public int getTransactionIsolation() throws SQLException {
        checkOpen();
        Integer known = wantedIsolation();
        return attachment() == null && known != null ? known : call(Connection::getTransactionIsolation);
    }

    @Override
    public void setTransactionIsolation(int level) throws SQLException {
        Change change = loan -> loan.setTransactionIsolation(level);
        if (!ConnectionHandle.isStandard(level)) {
            change(change);
        } else if (!ifAttached(change)) {
            wanted.isolation = level;
        }
    }

    @Override
    public void setCatalog(String catalog) throws SQLException {
        change(loan -> loan.setCatalog(catalog));
    }

    @Override
    public void setNetworkTimeout(Executor executor, int milliseconds) throws SQLException {
        change(loan -> {
            loan.setNetworkTimeout(executor, milliseconds);
            networkTimeout = milliseconds;
        });
    }

    @Override
    public void setHoldability(int cursors) throws SQLException {
        change(loan -> {
            loan.setHoldability(cursors);
            holdability = cursors;
        });
    }

    @Override
    void changeClientInfo(Loan.Change change) throws SQLException {
        change(change::on);
    }

    // Transactions. In auto-commit mode the call goes through, since drivers differ on whether it is an error.

    @Override
    public void commit() throws SQLException {
        if (!ifAttached(Connection::commit) && getAutoCommit()) {
            change(Connection::commit);
        }
    }

    @Override
    public void rollback() throws SQLException {
        if (!ifAttached(Connection::rollback) && getAutoCommit()) {
            change(Connection::rollback);
        }
    }

    // Statements

    @Override
    <S extends Statement> S statement(Class<S> type, @Nullable String sql, Loan.Call<S> creation) throws SQLException {
        return call(creation::on);
    }

    @Override
    public DatabaseMetaData getMetaData() throws SQLException {
        checkOpen();
        if (metaData == null) {
            metaData = new DetachableMetaData(this, (MetaDataHandle) call(Connection::getMetaData));
        }
        return metaData;
    }

    // The rest

    @Override
    public @Nullable SQLWarning getWarnings() throws SQLException {
        ifAttached(warnings::takeFrom);
        return warnings.first();
    }

    @Override
    public void clearWarnings() throws SQLException {
        ifAttached(Connection::clearWarnings);
        warnings.clear();
    }

    @Override
    public boolean isValid(int seconds) throws SQLException {
        if (seconds < 0) {
            throw new SQLException("The timeout of isValid is negative: " + seconds, "HY024");
        }
        if (attachment() == null && source.isMerelyBusy()) {
            return !isClosed();
        }
        try {
            return callWithin(seconds == 0 ? -1 : TimeUnit.SECONDS.toNanos(seconds), loan -> loan.isValid(seconds));
        } catch (SQLException noConnection) {
            return false;
        }
    }

    @Override
    public void abort(Executor executor) throws SQLException {
        if (Objects.isNull(executor) && !isClosed()) {
            throw new SQLException("abort needs an executor", "HY009");
        }
        finish(loan -> loan.abort(executor));
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        return type.isInstance(this) ? type.cast(this) : call(loan -> loan.unwrap(type));
    }

    @Override
    public @Nullable PooledConnection held() {
        Attachment loan = attachment();
        return loan == null ? null : loan.held();
    }

    @Override
    public String toString() {
        Attachment loan = attachment();
        return loan != null
                ? loan.toString()
                : "Handle of pool \"" + source.name() + (isClosed() ? "\" (closed)" : "\" (between connections)");
    }
}
