package dev.pulsepool.jdbc;

import dev.pulsepool.jdbc.Loan.Call;
import dev.pulsepool.jdbc.Loan.Change;
import dev.pulsepool.jdbc.ReplicaSource.Purpose;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import java.sql.Array;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.util.Map;
import java.util.Objects;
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

    @Override
    <T> T ask(Call<T> question) throws SQLException {
        return call(Purpose.ASK, question);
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
                : ask(Connection::getTransactionIsolation);
    }

    @Override
    public void setTransactionIsolation(int level) throws SQLException {
        set(handle -> handle.setTransactionIsolation(level));
    }

    @Override
    public void setCatalog(String catalog) throws SQLException {
        set(handle -> handle.setCatalog(catalog));
    }

    @Override
    public void setSchema(String schema) throws SQLException {
        setOnBoth(handle -> handle.setSchema(schema));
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
    void changeClientInfo(Change change) throws SQLException {
        setOnBoth(change);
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

    @Override
    <S extends Statement> S statement(Class<S> type, @Nullable String sql, Call<S> creation) throws SQLException {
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
    public Array createArrayOf(String type, Object[] elements) throws SQLException {
        return call(Purpose.PREPARE, handle -> handle.createArrayOf(type, elements));
    }

    @Override
    public DatabaseMetaData getMetaData() throws SQLException {
        checkOpen();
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
    public boolean isValid(int seconds) throws SQLException {
        return isClosed() ? primary.isValid(seconds) : ask(handle -> handle.isValid(seconds));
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
    public @Nullable PooledConnection held() {
        ReplicaLoan loan = current();
        return loan != null ? loan.held() : primary.held();
    }

    @Override
    public String toString() {
        return Objects.<Connection>requireNonNullElse(current(), primary).toString();
    }
}
