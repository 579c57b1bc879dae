package dev.pulsepool.jdbc;

import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.section.Interceptors;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Returning;
import dev.pulsepool.section.Section;
import dev.pulsepool.session.RareState;
import dev.pulsepool.session.Session;
import dev.pulsepool.session.WantedState;
import java.sql.Array;
import java.sql.Blob;
import java.sql.CallableStatement;
import java.sql.Clob;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.Ref;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.SQLXML;
import java.sql.Statement;
import java.sql.Struct;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** The connection that a borrower holds. What it does not override goes to the driver as work. */
public class ConnectionHandle extends Loan {

    private static final Effects ESCAPED = Effects.of(Effects.ESCAPED);

    /** Wraps a connection that was just lent to this thread. */
    public ConnectionHandle(Section section, PooledConnection pooled) {
        super(section, pooled);
    }

    private <T> T ask(Call<T> call) throws SQLException {
        beforeOwnCall();
        try {
            return call.on(synced());
        } catch (SQLException e) {
            throw failed(e);
        } finally {
            afterOwnCall();
        }
    }

    private void send(Change change) throws SQLException {
        try {
            synced();
            recording(change);
        } catch (SQLException e) {
            throw failed(e);
        }
    }

    // Modes. A change waits for the next statement if nothing is open that could tell the difference.

    private boolean canDefer(Session session) {
        return session.canDefer() && !hasOpenResources();
    }

    @Override
    public boolean getAutoCommit() throws SQLException {
        Session session = session();
        return session.isRecorded() ? session.autoCommit(wanted) : ask(Connection::getAutoCommit);
    }

    @Override
    public void setAutoCommit(boolean autoCommit) throws SQLException {
        Session session = session();
        if (canDefer(session)) {
            want().autoCommit = autoCommit;
        } else if (autoCommit && session.mayHaveWork()) {
            commitBy(connection -> pooled.session().sendAutoCommit(want(), true));
        } else if (!session.isRecorded() || session.autoCommit(wanted) != autoCommit) {
            send(connection -> pooled.session().sendAutoCommit(want(), autoCommit));
        }
    }

    @Override
    public boolean isReadOnly() throws SQLException {
        Session session = session();
        return session.isRecorded() ? session.readOnly(wanted) : ask(Connection::isReadOnly);
    }

    @Override
    public void setReadOnly(boolean readOnly) throws SQLException {
        Session session = session();
        if (canDefer(session)) {
            want().readOnly = readOnly;
        } else {
            send(connection -> pooled.session().sendReadOnly(want(), readOnly));
        }
    }

    @Override
    public int getTransactionIsolation() throws SQLException {
        Integer known = session().knownIsolation(wanted);
        return known != null ? known : ask(connection -> pooled.session().readIsolation());
    }

    @Override
    public void setTransactionIsolation(int level) throws SQLException {
        Session session = session();
        if (isStandard(level) && (canDefer(session) || session.defersIsolation())) {
            want().isolation = level;
        } else {
            send(connection -> pooled.session().sendIsolation(want(), level));
        }
    }

    static boolean isStandard(int level) {
        return level == TRANSACTION_READ_UNCOMMITTED
                || level == TRANSACTION_READ_COMMITTED
                || level == TRANSACTION_REPEATABLE_READ
                || level == TRANSACTION_SERIALIZABLE;
    }

    @Override
    public @Nullable String getCatalog() throws SQLException {
        Session session = session();
        return session.knowsCatalog(wanted) ? session.catalog(wanted) : ask(Connection::getCatalog);
    }

    @Override
    public void setCatalog(String catalog) throws SQLException {
        Session session = session();
        if (canDefer(session) && session.isKnownCatalog(catalog)) {
            want().catalog = catalog;
            return;
        }
        WantedState state = want();
        state.anyCatalog = true;
        try {
            send(connection -> pooled.session().sendCatalog(state, catalog));
        } finally {
            state.anyCatalog = false;
        }
    }

    // Transactions

    @Override
    public void commit() throws SQLException {
        if (!hasNothingToEnd()) {
            commitBy(connection -> {
                beforeEnd();
                connection.commit();
                pooled.session().transactionEnded();
            });
        }
    }

    @Override
    public void rollback() throws SQLException {
        if (!hasNothingToEnd()) {
            send(connection -> {
                beforeEnd();
                connection.rollback();
                pooled.session().transactionEnded();
            });
            answered();
            transactionEnded(false);
        }
    }

    private void beforeEnd() throws SQLException {
        if (hasOpenResources() && openResources().stream().anyMatch(Resource::mayStream)) {
            pooled.session().endingBeforeResults();
        }
    }

    // In auto-commit mode the call goes through, since drivers differ on whether it is an error.
    private boolean hasNothingToEnd() throws SQLException {
        Session session = session();
        return canDefer(session) && !session.autoCommit(wanted);
    }

    private void commitBy(Change commit) throws SQLException {
        ask(synced -> synced);
        calling();
        try {
            recording(commit);
            answered();
            transactionEnded(true);
        } catch (SQLException e) {
            SQLException failure = failed(e);
            transactionEnded(false);
            throw isClosed() && !"08007".equals(failure.getSQLState()) ? Returning.unknownOutcome(failure) : failure;
        } finally {
            called();
        }
    }

    final void answered() {
        section.answered(pooled);
    }

    /** Brackets a call that may wait for the server: an execution, or the reading of a row or a result. */
    final void enter() {
        beforeOwnCall();
        pooled.callBegins();
        calling();
    }

    final void leave() {
        afterOwnCall();
        pooled.callEnds();
        called();
    }

    /** A statement or commit is about to run. Only a watched handle cares. */
    void calling() {}

    /** That call executes this SQL, or with null a batch of texts. Only a watched handle cares. */
    void executing(@Nullable String sql) {}

    /** A statement or commit has ended, or a row was read. Only a watched handle cares. */
    void called() {}

    /** A commit has succeeded, or else has failed or a rollback was made. Only a watched handle cares. */
    void transactionEnded(boolean committed) {}

    /** The borrower has got one of the driver's own objects. Only a watched handle cares. */
    void unwrapped() {}

    /** An execution has succeeded. */
    void executed(Statement statement) throws SQLException {
        answered();
    }

    // Only an Attachment cares about these five.

    /** A result set is about to change or reread a row. */
    void changingRows() {}

    /** A result set is about to insert a row. */
    void insertingRow() throws SQLException {}

    /** The text that was admitted last has joined this statement's batch. */
    void batched(StatementHandle<?> statement) {}

    void batchCleared(StatementHandle<?> statement) {}

    void beforeBatch(StatementHandle<?> statement) throws SQLException {}

    @Override
    Connection forBorrower() {
        return this;
    }

    // Statements

    @Override
    final Statement plain(Call<Statement> creation) throws SQLException {
        return adopt(new StatementHandle<>(this, create(creation), null, Effects.NONE));
    }

    @Override
    final PreparedStatement prepared(String sql, Call<PreparedStatement> creation) throws SQLException {
        Effects effects = admit(sql, true);
        return adopt(new PreparedStatementHandle<>(this, create(creation), sql, effects));
    }

    @Override
    final CallableStatement callable(String sql, Call<CallableStatement> creation) throws SQLException {
        Effects effects = admit(sql, true);
        return adopt(new CallableStatementHandle(this, create(creation), sql, effects));
    }

    /** Lets SQL in, before any of it can reach the server, and returns its {@link Effects}. */
    Effects admit(@Nullable String sql, boolean prepared) throws SQLException {
        if (sql == null) {
            return Effects.NONE;
        }
        Interceptors interceptors = section.interceptors();
        if (interceptors != null) {
            checkOpen();
            interceptors.beforeSend(sql);
        }
        return section.dialect().scan(sql, prepared);
    }

    private <S extends StatementHandle<?>> S adopt(S statement) throws SQLException {
        track(statement);
        int seconds = section.queryTimeoutSeconds();
        if (seconds > 0) {
            statement.setQueryTimeout(seconds);
        }
        return statement;
    }

    @Override
    public DatabaseMetaData getMetaData() throws SQLException {
        return new MetaDataHandle(this, ask(Connection::getMetaData));
    }

    /** Notes a value that may work on the driver's connection by itself, as a large object does. */
    @Override
    @SuppressWarnings("unchecked")
    final <T> @Nullable T exposed(@Nullable T value) throws SQLException {
        if (value == null || value instanceof String || value instanceof Number) {
            return value;
        }
        if (value instanceof Blob
                || value instanceof Clob
                || value instanceof Array
                || value instanceof SQLXML
                || value instanceof Ref
                || value instanceof Struct) {
            work(ESCAPED, null);
        }
        boolean live = (value instanceof Blob || value instanceof Clob)
                && section.dialect().keepsLargeObjectsOnServer();
        return live ? (T) LargeObjects.tie(this, value) : value;
    }

    // Rare state

    private void change(RareState state, Change change) throws SQLException {
        send(connection -> {
            pooled.session().remember(state);
            change.on(connection);
        });
    }

    /** Runs SQL of the pool's own as part of the borrower's work. */
    final void onSession(Change change) throws SQLException {
        work();
        send(change);
    }

    @Override
    public @Nullable String getSchema() throws SQLException {
        // The server works it out, so the answer can change with no word from the borrower.
        return ask(connection -> work().getSchema());
    }

    @Override
    public void setSchema(String schema) throws SQLException {
        change(RareState.SCHEMA, connection -> work().setSchema(schema));
    }

    @Override
    public int getNetworkTimeout() throws SQLException {
        return ask(Connection::getNetworkTimeout);
    }

    @Override
    public void setNetworkTimeout(Executor executor, int milliseconds) throws SQLException {
        // Not on the borrower's executor, which could run the change after the loan has ended.
        change(
                RareState.NETWORK_TIMEOUT,
                c -> c.setNetworkTimeout(executor == null ? null : Runnable::run, milliseconds));
    }

    @Override
    public int getHoldability() throws SQLException {
        return ask(Connection::getHoldability);
    }

    @Override
    public void setHoldability(int holdability) throws SQLException {
        change(RareState.HOLDABILITY, connection -> connection.setHoldability(holdability));
    }

    @Override
    public Map<String, Class<?>> getTypeMap() throws SQLException {
        // The map may be the driver's own, and changes to it count.
        change(RareState.TYPE_MAP, connection -> {});
        return ask(Connection::getTypeMap);
    }

    @Override
    public void setTypeMap(Map<String, Class<?>> map) throws SQLException {
        change(RareState.TYPE_MAP, connection -> connection.setTypeMap(map));
    }

    @Override
    final void changeClientInfo(Change change) throws SQLException {
        change(RareState.CLIENT_INFO, change);
    }

    // Calls that need nothing deferred to be sent

    @Override
    public @Nullable SQLWarning getWarnings() throws SQLException {
        checkOpen();
        try {
            // Until the first call, any warning is the former borrower's.
            return isPinned() ? pooled.connection().getWarnings() : null;
        } catch (SQLException e) {
            throw failed(e);
        }
    }

    @Override
    public void clearWarnings() throws SQLException {
        checkOpen();
        try {
            pooled.connection().clearWarnings();
        } catch (SQLException e) {
            throw failed(e);
        }
    }

    @Override
    public boolean isValid(int seconds) throws SQLException {
        if (seconds < 0) {
            throw new SQLException("The timeout of isValid is negative: " + seconds, "HY024");
        }
        if (isClosed()) {
            return false;
        }
        beforeOwnCall();
        boolean valid = pooled.connection().isValid(seconds);
        afterOwnCall();
        if (valid) {
            answered();
        } else {
            section.judge().broke(pooled, lease, new SQLException("isValid returned false", "08006"));
        }
        return valid;
    }

    @Override
    public void abort(Executor executor) throws SQLException {
        if (Objects.isNull(executor) && !isClosed()) {
            throw new SQLException("abort needs an executor", "HY009");
        }
        end("it was aborted");
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        return Unwrapping.unwrap(this, this, () -> ask(connection -> connection), type);
    }

    @Override
    public boolean isWrapperFor(Class<?> type) throws SQLException {
        return Unwrapping.isWrapperFor(this, this, () -> session().connection(), type);
    }

    /** Another loan from the same section. */
    final ConnectionHandle borrowAnother() throws SQLException {
        return new ConnectionHandle(section, section.borrow());
    }

    @Override
    public final @Nullable PooledConnection held() {
        PooledConnection held = pooled;
        return held.isLentUnder(lease) ? held : null;
    }

    @Override
    public String toString() {
        return "Connection " + pooled.id() + " of pool \"" + section.name() + (isClosed() ? "\" (closed)" : "\"");
    }
}
