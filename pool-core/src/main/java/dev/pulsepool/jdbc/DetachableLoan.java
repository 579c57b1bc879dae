package dev.pulsepool.jdbc;

import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.session.OwnId;
import dev.pulsepool.session.WantedState;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The life of a borrow under {@code hold=transaction} or with replicas: it takes a connection for a call that needs one, and gives that
 * back once nothing ties it there. {@link DetachableHandle} adds JDBC's methods.
 *
 * <p>A connection that the pool or the server has ended is never given back or replaced. The handle is closed from then
 * on, so that the rest of a lost transaction cannot commit elsewhere.
 */
abstract class DetachableLoan extends WrappingHandle {

    private static final Logger LOG = LoggerFactory.getLogger(DetachableLoan.class);

    final HandleSource source;
    final OwnId ownId = new OwnId();
    final SavedWarnings warnings = new SavedWarnings();
    WantedState wanted = new WantedState();
    /** What the borrower holds: this, or a handle that chooses between this and others. */
    Connection forBorrower = this;
    /** Null unless the pool takes part in global transactions. */
    @Nullable
    Gate gate;
    /** Run at the first statement of each transaction. */
    Runnable atFirstStatement = () -> {};

    // What the borrower has set, to be set again on each connection. Null while it is the pool's.
    @Nullable
    Integer networkTimeout;

    @Nullable
    Integer holdability;

    // For the next wait alone. Negative stands for connection-timeout.
    private long timeoutNanos;
    private @Nullable PooledConnection previous;
    private boolean hasWorked;

    // Written under this object's monitor, since a statement may be closed from any thread. The connection goes back
    // only while no call of the handle is under way. Nothing waits under the monitor.
    private volatile @Nullable Attachment attachment;
    private volatile boolean closed;
    private int calls;

    DetachableLoan(HandleSource source, long timeoutNanos) {
        this.source = source;
        this.timeoutNanos = timeoutNanos;
    }

    /** Keeps the work on a connection in the thread's global transaction. */
    interface Gate {
        /** Whether the thread or the connection is in one. */
        boolean isInTransaction() throws SQLException;

        void beforeWork(@Nullable String sql) throws SQLException;
    }

    /** A call on the loan that serves the handle now. */
    interface Call<T> {
        T on(Attachment loan) throws SQLException;
    }

    /** The same, for one that returns nothing. */
    interface Change {
        void on(Attachment loan) throws SQLException;
    }

    abstract DetachableHandle self();

    final <T> T call(Call<T> call) throws SQLException {
        Attachment loan = begin();
        try {
            return call.on(loan);
        } finally {
            end();
        }
    }

    /** The same, with a limit of its own on the wait for a connection. */
    final <T> T callWithin(long nanos, Call<T> call) throws SQLException {
        long usual = timeoutNanos;
        timeoutNanos = nanos;
        try {
            return call(call);
        } finally {
            timeoutNanos = usual;
        }
    }

    final void change(Change change) throws SQLException {
        call(loan -> {
            change.on(loan);
            return loan;
        });
    }

    /** Makes a call if there is a connection, and returns whether there was. */
    final boolean ifAttached(Change change) throws SQLException {
        Attachment loan = enter();
        try {
            if (loan != null) {
                change.on(loan);
            }
            return loan != null;
        } finally {
            end();
        }
    }

    private synchronized @Nullable Attachment enter() throws SQLException {
        checkOpen();
        calls++;
        return attachment;
    }

    /** Gives a connection that stays the handle's until {@link #end}. If none can be had, nothing has changed. */
    final Attachment begin() throws SQLException {
        Attachment loan = enter();
        if (loan != null) {
            return loan;
        }
        boolean attached = false;
        try {
            loan = attach();
            attached = true;
            return loan;
        } finally {
            if (!attached) {
                end();
            }
        }
    }

    /** The same, and if a connection has to be taken, one that is in these modes. They are in force only then. */
    final Attachment beginWanting(boolean autoCommit, boolean readOnly) throws SQLException {
        if (attachment != null) {
            return begin();
        }
        Boolean formerAutoCommit = wanted.autoCommit;
        Boolean formerReadOnly = wanted.readOnly;
        wanted.autoCommit = autoCommit;
        wanted.readOnly = readOnly;
        try {
            return begin();
        } catch (SQLException | RuntimeException e) {
            wanted.autoCommit = formerAutoCommit;
            wanted.readOnly = formerReadOnly;
            throw e;
        }
    }

    final void end() {
        endKeepingConnection();
        detachIfDone();
    }

    final synchronized void endKeepingConnection() {
        calls--;
    }

    private Attachment attach() throws SQLException {
        Attachment taken;
        try {
            taken = source.attach(self(), wanted, previous, hasWorked, timeoutNanos);
        } catch (SQLException none) {
            // A handle that was closed meanwhile must not invite another try.
            checkOpen();
            throw none;
        }
        timeoutNanos = -1;
        Attachment loan = null;
        try {
            if (networkTimeout != null) {
                taken.setNetworkTimeout(Runnable::run, networkTimeout);
            }
            if (holdability != null) {
                taken.setHoldability(holdability);
            }
            synchronized (this) {
                checkOpen();
                loan = attachment != null ? attachment : taken;
                attachment = loan;
            }
            return loan;
        } finally {
            if (!taken.equals(loan)) {
                taken.close();
            }
        }
    }

    final void detachIfDone() {
        Attachment loan;
        synchronized (this) {
            loan = attachment;
            if (loan == null || calls > 0 || closed || !loan.isDone()) {
                return;
            }
            attachment = null;
        }
        previous = loan.pooled;
        hasWorked |= loan.hasRun();
        try (loan) {
            warnings.takeFrom(loan);
            loan.takeIdAlong();
        } catch (SQLException e) {
            // The borrower's work is over and done, and the pool deals with the connection.
            LOG.debug("A connection failed as it was given back", e);
        }
    }

    final @Nullable Attachment attachment() {
        return attachment;
    }

    // What a handle that chooses between servers has to know. None of it takes a connection.

    final boolean wantsAutoCommit() {
        return Objects.requireNonNullElse(wanted.autoCommit, source.settings().autoCommit());
    }

    final boolean wantsReadOnly() {
        return Objects.requireNonNullElse(wanted.readOnly, source.settings().readOnly());
    }

    /** Null if it is the server's. */
    final @Nullable Integer wantedIsolation() {
        return wanted.isolation != null ? wanted.isolation : source.settings().isolation();
    }

    /** Whether a transaction or a statement is open, or the connection was lost, perhaps with one. */
    final boolean isAtWork() throws SQLException {
        if (gate != null && gate.isInTransaction()) {
            return true;
        }
        Attachment loan = attachment;
        return loan != null
                && (loan.isClosed()
                        || loan.hasOpenResources()
                        || loan.pooled.session().mayHaveWork());
    }

    final boolean isPinned() {
        Attachment loan = attachment;
        return loan != null && loan.pooled.session().isPinned();
    }

    final boolean hasWorked() {
        Attachment loan = attachment;
        return hasWorked || (loan != null && loan.hasRun());
    }

    @Override
    final void checkOpen() throws SQLException {
        if (closed || (attachment == null && source.isClosed())) {
            throw Loan.closedHandle();
        }
    }

    @Override
    public final boolean isClosed() {
        Attachment loan = attachment;
        // Read again, as one that was just given back is closed too.
        return closed || source.isClosed() || (loan != null && loan.isClosed() && loan.equals(attachment));
    }

    @Override
    public final void close() throws SQLException {
        finish(Attachment::close);
    }

    /** Closes the handle, and ends its loan in this way if it has one. */
    final void finish(Change ending) throws SQLException {
        Attachment loan;
        boolean first;
        synchronized (this) {
            first = !closed;
            closed = true;
            loan = attachment;
        }
        try {
            if (loan != null) {
                ending.on(loan);
            }
        } finally {
            if (first) {
                source.closed(self());
            }
        }
    }
}
