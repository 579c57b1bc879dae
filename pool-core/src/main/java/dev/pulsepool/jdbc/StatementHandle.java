package dev.pulsepool.jdbc;

import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.section.Interceptors;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;

/**
 * The statement that a borrower holds. While one is open its connection defers nothing, so the session is as the
 * borrower wants it whenever it runs.
 *
 * @param <S> the driver's kind of statement
 */
class StatementHandle<S extends Statement> extends ForwardingStatement<S> implements Resource {

    final ConnectionHandle connection;
    private final S delegate;

    /** The prepared SQL; null for a plain statement. */
    final @Nullable String sql;

    /** The {@link Effects} of the prepared SQL, and of all that was added to a batch. */
    Effects effects;

    /** Null unless the pool has interceptors. */
    final @Nullable StatementTrace trace;

    /** What the borrower holds in place of this, if it is a statement on a replica. */
    @Nullable
    Statement standIn;

    /** The handle that made it, where several share its connection. */
    @Nullable
    Connection maker;

    private @Nullable ResultSetHandle result;
    private boolean closesOnCompletion;

    // The last text in the batch that had effects.
    private @Nullable String batchCause;

    // Null unless the borrower has changed them, and the driver will hand this statement out again.
    private @Nullable StatementLimits limits;

    // Not volatile: a thread that misses it meets the driver's own closed statement.
    private boolean closed;
    // Not volatile, to cost no fence: it is for a close from another thread while the driver waits for the server.
    private boolean running;

    StatementHandle(ConnectionHandle connection, S delegate, @Nullable String sql, Effects effects) {
        this.connection = connection;
        this.delegate = delegate;
        this.sql = sql;
        this.effects = effects;
        Interceptors interceptors = connection.section.interceptors();
        this.trace = interceptors == null ? null : new StatementTrace(interceptors);
    }

    /** One of the driver's execute methods. */
    interface Execution<S, T> {
        T on(S statement) throws SQLException;
    }

    @Override
    final S open() throws SQLException {
        if (closed) {
            throw connection.closedResource("statement");
        }
        connection.checkOpen();
        return delegate;
    }

    @Override
    final S tuned() throws SQLException {
        S statement = open();
        if (limits == null && isReused()) {
            limits = StatementLimits.of(statement);
        }
        return statement;
    }

    private boolean isReused() {
        return sql != null && connection.pooled.session().reusesStatements();
    }

    /** For a change that cannot be undone: keeps the driver from handing this statement out again. */
    private S keptFromCache() throws SQLException {
        S statement = open();
        if (isReused()) {
            statement.setPoolable(false);
        }
        return statement;
    }

    @Override
    final SQLException failed(SQLException error) {
        return connection.failed(error);
    }

    /** Runs the prepared SQL or the batch. */
    final <T> T run(Execution<S, T> execution) throws SQLException {
        return run(sql, effects, execution);
    }

    @Override
    final <T> T runBatch(Execution<S, T> execution) throws SQLException {
        open();
        connection.beforeWork(batchCause);
        connection.beforeBatch(this);
        return run(execution);
    }

    @Override
    final <T> T runText(String text, Execution<S, T> execution) throws SQLException {
        open();
        return run(text, connection.admit(text, false), execution);
    }

    private <T> T run(@Nullable String text, Effects expected, Execution<S, T> execution) throws SQLException {
        S statement = open();
        connection.beforeWork(text);
        boolean succeeded = false;
        connection.enter();
        connection.executing(text);
        running = true;
        connection.pooled.setRunning(statement);
        try {
            connection.beforeExecution(expected, text != null ? text : batchCause);
            T outcome = trace == null ? execution.on(statement) : trace.run(text, statement, execution);
            connection.executed(statement);
            succeeded = true;
            return outcome;
        } catch (SQLException e) {
            throw failed(e);
        } catch (RuntimeException | Error e) {
            connection.cutShort(e);
            throw e;
        } finally {
            connection.afterExecution(expected, succeeded);
            running = false;
            connection.pooled.setRunning(null);
            connection.leave();
        }
    }

    @Override
    public final boolean isRunning() {
        return running;
    }

    @Override
    public final boolean mayStream() {
        try {
            return delegate.getFetchSize() != 0;
        } catch (SQLException closedByDriver) {
            return false;
        }
    }

    @Override
    public void addBatch(String text) throws SQLException {
        open();
        Effects more = connection.admit(text, false);
        if (more.hasAny(Effects.TRANSACTION | Effects.STATE)) {
            // A later text of the batch would hide this one.
            connection.beforeWork(text);
        }
        super.addBatch(text);
        connection.batched(this);
        if (!more.isEmpty()) {
            effects = effects.plus(more);
            batchCause = text;
        }
        if (trace != null) {
            trace.batched(text);
        }
    }

    @Override
    public void clearBatch() throws SQLException {
        super.clearBatch();
        connection.batchCleared(this);
        if (trace != null) {
            trace.batchCleared();
        }
    }

    @Override
    public boolean getMoreResults() throws SQLException {
        return awaitResult(Statement::getMoreResults);
    }

    @Override
    public boolean getMoreResults(int current) throws SQLException {
        return awaitResult(statement -> statement.getMoreResults(current));
    }

    /** A procedure goes on running while its next result is awaited. */
    private boolean awaitResult(Execution<S, Boolean> next) throws SQLException {
        S statement = open();
        connection.enter();
        try {
            return next.on(statement);
        } catch (SQLException e) {
            throw failed(e);
        } catch (RuntimeException | Error e) {
            connection.cutShort(e);
            throw e;
        } finally {
            connection.leave();
        }
    }

    final boolean recordsParameters() {
        return trace != null && trace.recordsParameters();
    }

    final void bound(Object key, @Nullable Object value) {
        if (trace != null) {
            trace.bound(key, value);
        }
    }

    private void finishTrace() {
        if (trace != null) {
            trace.finishReading();
        }
    }

    @Override
    final @Nullable ResultSet wrap(@Nullable ResultSet rows) {
        if (rows == null) {
            return null;
        }
        ResultSetHandle handle = result;
        if (handle == null || !handle.wraps(rows)) {
            handle = new ResultSetHandle(connection, this, rows);
            result = handle;
        }
        return handle;
    }

    @Override
    final <T> @Nullable T exposed(@Nullable T value) throws SQLException {
        return ResultSetHandle.exposed(connection, this, value);
    }

    /** Also once it is closed, as cleanup code finds the connection this way. */
    @Override
    public Connection getConnection() {
        return maker != null ? maker : connection.forBorrower();
    }

    @Override
    public void cancel() throws SQLException {
        // A cancel that is still on its way when the connection is returned could hit the next borrower's statement.
        connection.pooled.session().inFlight(1);
        try {
            super.cancel();
        } finally {
            connection.pooled.session().inFlight(-1);
        }
    }

    @Override
    public void closeOnCompletion() throws SQLException {
        keptFromCache();
        super.closeOnCompletion();
        closesOnCompletion = true;
    }

    final void resultClosed() throws SQLException {
        finishTrace();
        if (closesOnCompletion && delegate.isClosed()) {
            close();
        }
    }

    @Override
    public boolean isClosed() throws SQLException {
        return closed || connection.isClosed() || delegate.isClosed();
    }

    @Override
    public void close() throws SQLException {
        if (closed) {
            return;
        }
        closed = true;
        finishTrace();
        connection.beforeOwnCall();
        try {
            // The driver's objects went with a connection that the pool ended, and closing them might block.
            if (!connection.wasRevoked()) {
                closeDelegate();
            }
            if (!connection.isClosed()) {
                connection.pooled.session().noticeHiddenWork();
            }
        } catch (SQLException e) {
            throw failed(e);
        } finally {
            connection.afterOwnCall();
            connection.removeResource(this);
        }
    }

    private void closeDelegate() throws SQLException {
        try (S closing = delegate) {
            if (limits != null && !closing.isClosed()) {
                limits.restore(closing);
            }
            if (isReused() && connection.pooled.session().mayMisfileStatements() && !closing.isClosed()) {
                closing.setPoolable(false);
            }
        }
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        return Unwrapping.unwrap(connection, this, this::keptFromCache, type);
    }

    @Override
    public boolean isWrapperFor(Class<?> type) throws SQLException {
        return Unwrapping.isWrapperFor(connection, this, this::open, type);
    }

    @Override
    public String toString() {
        return delegate.toString();
    }
}
