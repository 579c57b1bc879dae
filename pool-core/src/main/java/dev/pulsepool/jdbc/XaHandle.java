package dev.pulsepool.jdbc;

import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.xa.GlobalTransaction;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.Map;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** The connection that a borrower holds in a pool with XA. What it does not override is work, and joins a transaction. */
public final class XaHandle extends XaLoan {

    XaHandle(Branches branches, XaLine home) {
        super(branches, home);
    }

    @Override
    XaHandle self() {
        return this;
    }

    @Override
    <T> T ask(Loan.Call<T> question) throws SQLException {
        return question.on(present());
    }

    /** Puts a new handle into this database, or fails where the driver cannot. */
    void enterDatabase(String database) throws SQLException {
        GlobalTransaction transaction = transaction();
        if (transaction == null || branches.of(transaction).isEmpty()) {
            home.place.enter(database);
        } else if (!database.equalsIgnoreCase(
                lineFor(transaction, database, null).connection.getCatalog())) {
            throw new SQLException("The driver cannot change a connection's database.", "0A000");
        }
        catalog = database;
    }

    // Transactions

    /** Ends the borrower's own transaction, which it may have begun before the global one. */
    private Connection local(String what) throws SQLException {
        if (transaction() == null) {
            return present();
        }
        for (XaLine line : lines()) {
            if (line.hasLocalWork()) {
                return line.connection;
            }
        }
        throw new SQLException(
                "Pool \"" + branches.poolName + "\": " + what + " is not allowed inside a global transaction, which"
                        + " only the transaction manager ends. For work that commits by itself, suspend that"
                        + " transaction or use a pool with xa.enabled=false.",
                "2D000");
    }

    @Override
    public void commit() throws SQLException {
        local("commit").commit();
    }

    @Override
    public void rollback() throws SQLException {
        local("rollback").rollback();
    }

    /** It goes to no other schema first, which PostgreSQL would refuse in the failed transaction that this mends. */
    @Override
    public void rollback(Savepoint savepoint) throws SQLException {
        XaLine line = choose(transaction(), catalog, schema);
        line.connection.rollback(savepoint);
        line.place.rolledBack();
    }

    @Override
    public boolean getAutoCommit() throws SQLException {
        return transaction() == null && present().getAutoCommit();
    }

    @Override
    public void setAutoCommit(boolean autoCommit) throws SQLException {
        if (autoCommit) {
            local("setAutoCommit(true)");
        } else if (transaction() != null) {
            // It is off already, and the borrower cannot switch it back on while the transaction lasts.
            return;
        }
        for (XaLine line : lines()) {
            line.setOwnersAutoCommit(autoCommit);
        }
    }

    // Modes

    @Override
    public boolean isReadOnly() throws SQLException {
        checkOpen();
        return home.ownersReadOnly();
    }

    @Override
    public void setReadOnly(boolean readOnly) throws SQLException {
        checkOpen();
        for (XaLine line : lines()) {
            line.setOwnersReadOnly(readOnly);
        }
    }

    @Override
    public int getTransactionIsolation() throws SQLException {
        return present().getTransactionIsolation();
    }

    @Override
    public void setTransactionIsolation(int level) throws SQLException {
        GlobalTransaction transaction = transaction();
        if (transaction != null && !branches.of(transaction).isEmpty()) {
            XaLine line = choose(transaction, catalog, schema);
            if (line.branch() != null) {
                requireIsolation(line, level);
            }
        }
        for (XaLine line : lines()) {
            if (line.branch() == null) {
                line.connection.setTransactionIsolation(level);
            }
        }
    }

    @Override
    public void setCatalog(String name) throws SQLException {
        // Sent even if it is the last that was set, as SQL may have led elsewhere since.
        choose(transaction(), name, schema).place.setCatalog(name);
        catalog = name;
    }

    @Override
    public void setSchema(String name) throws SQLException {
        choose(transaction(), catalog, name).place.setSchema(name);
        schema = name;
    }

    @Override
    public void setNetworkTimeout(Executor executor, int milliseconds) throws SQLException {
        present().setNetworkTimeout(executor, milliseconds);
        lines().forEach(line -> line.handle.networkTimeout = milliseconds);
    }

    @Override
    public void setHoldability(int cursors) throws SQLException {
        present().setHoldability(cursors);
        lines().forEach(line -> line.handle.holdability = cursors);
    }

    @Override
    public Map<String, Class<?>> getTypeMap() throws SQLException {
        return present().getTypeMap();
    }

    @Override
    public void setTypeMap(Map<String, Class<?>> map) throws SQLException {
        present().setTypeMap(map);
    }

    @Override
    void changeClientInfo(Loan.Change change) throws SQLException {
        change.on(present());
    }

    // Statements

    @Override
    <S extends Statement> S statement(Class<S> type, @Nullable String sql, Loan.Call<S> creation) throws SQLException {
        return track(creation.on(work()));
    }

    @Override
    public DatabaseMetaData getMetaData() throws SQLException {
        return present().getMetaData();
    }

    // The rest. Frameworks ask for warnings after a transaction has ended, so these choose no line.

    private Connection withWarnings() throws SQLException {
        checkOpen();
        XaLine line = lastUsed();
        return lines().contains(line) || line.branch() != null ? line.connection : home.connection;
    }

    @Override
    public @Nullable SQLWarning getWarnings() throws SQLException {
        return withWarnings().getWarnings();
    }

    @Override
    public void clearWarnings() throws SQLException {
        withWarnings().clearWarnings();
    }

    @Override
    public boolean isValid(int seconds) throws SQLException {
        return !wasClosed() && present().isValid(seconds);
    }

    @Override
    public void abort(Executor executor) throws SQLException {
        if (!wasClosed()) {
            withWarnings().abort(executor);
            for (XaLine line : lines()) {
                line.connection.abort(executor);
            }
            close();
        }
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        return type.isInstance(this) ? type.cast(this) : work().unwrap(type);
    }

    @Override
    public @Nullable PooledConnection held() {
        return wasClosed() ? null : lastUsed().handle.held();
    }

    @Override
    public String toString() {
        return lastUsed().connection.toString();
    }
}
