package dev.pulsepool.jdbc;

import dev.pulsepool.CloseReason;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.section.Failures;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import dev.pulsepool.session.CannotRestore;
import dev.pulsepool.session.Session;
import dev.pulsepool.session.UnwrapWatch;
import dev.pulsepool.session.WantedState;
import dev.pulsepool.tracing.ConnectionFacts;
import java.lang.invoke.VarHandle;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLNonTransientConnectionException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The life of one borrow: its lease, the move to another connection, and the return. {@link ResourceOwner} keeps its
 * open statements and {@link ConnectionHandle} adds JDBC's methods; they are one object so that a borrow allocates once.
 *
 * <p>The borrower uses it from one thread at a time, as JDBC expects. {@code close}, {@code abort} and a statement's
 * {@code close} and {@code cancel} may come from any thread. The loan is open exactly while the slot is lent under
 * {@link #lease}, and nothing here changes the session without having seen that.
 */
abstract class Loan extends ResourceOwner {

    private static final int MAX_MOVES = 3;

    final Section section;

    // They change only in a move. Another thread may see one new and one old, which reads as a closed loan.
    PooledConnection pooled;
    long lease;

    /** What the borrower has asked for; null until it asks for anything. */
    @Nullable
    WantedState wanted;

    // Null unless the borrower holds one of the driver's own objects.
    private @Nullable UnwrapWatch unwrapWatch;

    // The session has been looked at or changed, so close() has to look at it too.
    private boolean touched;

    // Something of the borrower's has reached the driver, so the loan stays with this connection for good.
    private boolean pinned;

    private byte moves;

    // Set by a close that found no loan to end, which is how one looks during a move.
    private volatile boolean closeWanted;

    Loan(Section section, PooledConnection pooled) {
        this.section = section;
        this.pooled = pooled;
        this.lease = pooled.lease();
        pooled.beginRequest();
    }

    /** A call on the driver's connection. */
    interface Call<T> {
        T on(Connection connection) throws SQLException;
    }

    /** A call on the driver's connection that returns nothing. */
    interface Change {
        void on(Connection connection) throws SQLException;
    }

    /** What the borrower wants, for a change to it. */
    final WantedState want() {
        WantedState state = wanted;
        if (state == null) {
            state = new WantedState();
            wanted = state;
        }
        return state;
    }

    final boolean isPinned() {
        return pinned;
    }

    @Override
    public final boolean isClosed() {
        return !pooled.isLentUnder(lease);
    }

    final boolean wasRevoked() {
        return pooled.wasRevoked(lease);
    }

    final void checkOpen() throws SQLException {
        if (isClosed()) {
            throw closed();
        }
    }

    static SQLException closedHandle() {
        return new SQLNonTransientConnectionException("The connection is closed.", "08003");
    }

    /** For a call on a closed statement or result. The borrower's connection may outlive this loan, and be in order. */
    final SQLException closedResource(String kind) throws SQLException {
        return isClosed() && forBorrower().isClosed()
                ? closed()
                : new SQLException("The " + kind + " is closed.", "HY010");
    }

    private SQLException closed() {
        PooledConnection.Revocation revocation = closeWanted ? null : pooled.revocationOf(lease);
        if (revocation == null) {
            return closedHandle();
        }
        return new SQLNonTransientConnectionException(
                "Pool \"" + section.name() + "\" has ended this connection, because " + revocation.why()
                        + ". Whatever it had not committed is rolled back.",
                "08003",
                revocation.cause());
    }

    /** The session, for calls that send nothing. */
    final Session session() throws SQLException {
        checkOpen();
        touched = true;
        return pooled.session();
    }

    /** The driver's connection with everything deferred sent, for a call that opens no transaction. */
    final Connection synced() throws SQLException {
        if (!pinned) {
            return beforePinning(connection -> connection);
        }
        // With no statement and no transaction open, changes may have been deferred since the last call.
        flush(session());
        return pooled.connection();
    }

    private void flush(Session session) throws SQLException {
        if (session.isPending(wanted)) {
            recording(connection -> restoring(session, () -> session.apply(wanted)));
        }
    }

    private interface Step {
        void run() throws SQLException;
    }

    /** Takes a step that may have to lead the session out of a database, for which there is no statement. */
    private void restoring(Session session, Step step) throws SQLException {
        try {
            step.run();
        } catch (CannotRestore e) {
            if (!e.isLeavingDatabase() || (!pinned && section.returning().mayReplaceForDatabase()) || !session.park()) {
                throw e;
            }
            step.run();
        }
    }

    /** The handle itself is about to call the driver, so what is sent from here on is not an unwrapped object's doing. */
    final void beforeOwnCall() {
        if (unwrapWatch != null) {
            unwrapWatch.beforeCall();
        }
    }

    final void afterOwnCall() {
        if (unwrapWatch != null) {
            unwrapWatch.afterCall();
        }
    }

    /** Notes that the borrower gets one of the driver's own objects. */
    final void unwrapping() throws SQLException {
        try {
            synced();
            recording(connection -> unwrapWatch = pooled.session().unwrapping(wanted));
        } catch (SQLException e) {
            throw failed(e);
        }
    }

    /** Makes a call whose outcome goes into the session's record, which by then must not be another borrower's. */
    final void recording(Change change) throws SQLException {
        PooledConnection held = pooled;
        // Counted before the check, while a close ends the loan before it reads the count: one sees the other.
        held.session().inFlight(1);
        held.callBegins();
        beforeOwnCall();
        try {
            checkOpen();
            change.on(held.connection());
        } catch (Error e) {
            cutShort(e);
            throw e;
        } finally {
            afterOwnCall();
            held.callEnds();
            held.session().inFlight(-1);
        }
    }

    @Override
    final Connection work() throws SQLException {
        beforeWork(null);
        Connection connection = synced();
        pooled.session().working(wanted, true);
        return connection;
    }

    /** Something of the borrower's is about to run, which is this SQL if that is known. Only an Attachment cares. */
    void beforeWork(@Nullable String sql) throws SQLException {}

    /** Prepares for work that has these effects, and that no execution follows. */
    final void work(Effects effects, @Nullable String sql) throws SQLException {
        synced();
        beforeExecution(effects, sql);
        afterExecution(effects, false);
    }

    /** Prepares for an open statement's execution: that means that the loan is pinned and nothing is deferred. */
    void beforeExecution(Effects effects, @Nullable String sql) throws SQLException {
        Session session = pooled.session();
        session.working(wanted, true);
        if (!effects.isEmpty()) {
            session.affect(effects, sql);
        }
    }

    final void afterExecution(Effects effects, boolean succeeded) {
        Session session = pooled.session();
        if (session.hasEffects() && !isClosed()) {
            session.executed(effects, succeeded);
        }
    }

    /** Makes a statement. That runs nothing of the borrower's, so it can be done again on another connection. */
    final <T> T create(Call<T> creation) throws SQLException {
        beforeOwnCall();
        try {
            T created = pinned ? creation.on(synced()) : beforePinning(creation);
            pooled.session().working(wanted, false);
            return created;
        } catch (SQLException e) {
            throw failed(e);
        } finally {
            afterOwnCall();
        }
    }

    /** The connection as the borrower knows it. */
    abstract Connection forBorrower();

    /** Makes the loan's first call on the driver. */
    private <T> T beforePinning(Call<T> call) throws SQLException {
        T result = moving(call, true);
        pinned = true;
        ConnectionFacts.share(pooled.connection(), forBorrower());
        return result;
    }

    /** Puts a new loan into this database with these variables. If that fails, the loan is over. */
    public final void place(@Nullable String database, Map<String, String> variables) throws SQLException {
        try {
            WantedState request = session().request(database, variables);
            wanted = request;
            moving(
                    connection -> {
                        Session session = pooled.session();
                        restoring(session, () -> session.place(request));
                        return connection;
                    },
                    false);
        } catch (SQLException | RuntimeException e) {
            close();
            throw e;
        }
    }

    /** Makes a call that sends nothing of the borrower's, moving to another connection while this one is no use. */
    private <T> T moving(Call<T> call, boolean flushFirst) throws SQLException {
        int replaced = 0;
        while (true) {
            session();
            if (section.isSuspect(pooled) && moves < MAX_MOVES && !passesCheck()) {
                moves++;
                moveOn(null);
                continue;
            }
            try {
                // Not a lambda around the call, which every borrow would allocate.
                if (flushFirst) {
                    flush(pooled.session());
                    pooled.connection().clearWarnings();
                }
                return call.on(pooled.connection());
            } catch (SQLException e) {
                if (judge(e)) {
                    if (moves >= MAX_MOVES) {
                        throw e;
                    }
                    moves++;
                } else if (!(e instanceof CannotRestore)
                        || !section.revoke(
                                pooled,
                                lease,
                                CloseReason.DIRTY,
                                "its session could not be restored: " + Failures.describe(e),
                                e)
                        || replaced++ > section.settings().maxSize()) {
                    throw e;
                }
                moveOn(e);
            }
        }
    }

    /** Something broke since the borrow, and nothing of the borrower's has been sent yet. */
    private boolean passesCheck() throws SQLException {
        recording(connection -> section.judge().checkLent(pooled, lease));
        if (closeWanted || (isClosed() && !wasRevoked())) {
            throw closed();
        }
        return !isClosed();
    }

    private void moveOn(@Nullable SQLException why) throws SQLException {
        PooledConnection next;
        try {
            next = replacement();
        } catch (SQLException none) {
            if (why != null) {
                none.addSuppressed(why);
            }
            throw none;
        }
        lease = next.lease();
        pooled = next;
        next.beginRequest();
        moved();
        VarHandle.fullFence();
        if (closeWanted) {
            close();
        }
    }

    /** Borrows the connection to move to. */
    PooledConnection replacement() throws SQLException {
        return section.borrow();
    }

    /** The loan has moved to another connection. Only a watched handle cares. */
    void moved() {}

    private boolean judge(SQLException error) {
        return section.judge().onError(pooled, lease, !pooled.session().readOnly(wanted), error);
    }

    @Override
    SQLException failed(SQLException error) {
        if (judge(error)) {
            return error;
        }
        PooledConnection.Revocation revocation = pooled.revocationOf(lease);
        // A call that the pool cut short gets the driver's "socket closed", which does not say why.
        if (revocation != null && revocation.cause() != error && !"08003".equals(error.getSQLState())) {
            return new SQLNonTransientConnectionException(
                    "Pool \"" + section.name() + "\" ended this connection during the call, because " + revocation.why()
                            + ". The call may or may not have taken effect.",
                    "08S01",
                    error);
        }
        return error;
    }

    /** Ends the loan after an unchecked exception, which may have left the driver in the middle of a message. */
    final void cutShort(Throwable thrown) {
        String why =
                "a call on the driver was cut short by " + thrown.getClass().getName();
        section.revoke(pooled, lease, CloseReason.BROKEN, why, thrown);
    }

    /** Has the return close this statement or result, unless the borrower does. */
    final <R extends Resource> R track(R resource) throws SQLException {
        addResource(resource, Thread.currentThread().equals(pooled.holder()));
        if (isClosed()) {
            // Closed from another thread just now, which may have missed this one.
            resource.close();
            throw closed();
        }
        return resource;
    }

    @Override
    public void close() throws SQLException {
        if (touched && (hasOpenResources() || !section.returning().needsNoCleaning(pooled.session()))) {
            closeAndClean();
        } else if (!section.returning().giveBack(pooled, lease)) {
            closeEnded();
        }
    }

    private void closeAndClean() throws SQLException {
        PooledConnection returned = pooled;
        if (hasOpenResources() && openResources().stream().anyMatch(Resource::isRunning)) {
            // The next borrower would wait behind that statement, or find it in their own transaction.
            section.returning().cancel(returned, lease, "it was closed while a statement ran");
            closeEnded();
        } else if (!section.returning().clean(returned, lease, openResources())) {
            closeEnded();
        }
    }

    private void closeEnded() throws SQLException {
        boolean firstClose = !closeWanted;
        PooledConnection.Revocation revocation = pooled.revocationOf(lease);
        SQLException ended = revocation == null ? null : closed();
        closeWanted = true;
        if (!isClosed()) {
            // A move has just finished.
            close();
        } else if (firstClose && ended != null && section.returning().owedCommit(pooled.session())) {
            throw ended;
        }
    }

    /** Ends the physical connection, unless the loan is over. */
    final void end(String why) {
        closeWanted = true;
        section.revoke(pooled, lease, CloseReason.EVICTED, why, null);
    }
}
