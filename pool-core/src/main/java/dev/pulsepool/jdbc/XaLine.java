package dev.pulsepool.jdbc;

import dev.pulsepool.dialect.Dialect;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.Intent;
import dev.pulsepool.xa.GlobalTransaction;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A borrow that can carry a branch. It is asked before every statement on its connection, whichever way that was
 * reached, and joins the thread's transaction then or refuses. An {@link XaHandle} owns it, and others in the same
 * transaction share it.
 */
final class XaLine implements DetachableLoan.Gate {
    private static final Logger LOG = LoggerFactory.getLogger(XaLine.class);

    final DetachableHandle handle;
    /** The same as its users see it, with replicas if there are any. */
    final Connection connection;

    final Map<String, String> variables;
    final SharedPlace place = new SharedPlace(this);
    private final Branches branches;

    // Both written under this object's monitor, since a branch may end on any thread while the owner closes.
    // Exactly one of the two closes the handle.
    private volatile @Nullable Branch branch;
    private boolean ownerIsClosed;

    // The owner's modes, which are out of force during a branch.
    private volatile boolean autoCommit;
    private volatile boolean readOnly;
    private boolean joining;

    XaLine(Branches branches, DetachableHandle handle, Connection connection, Map<String, String> variables) {
        this.branches = branches;
        this.handle = handle;
        this.connection = connection;
        this.variables = Map.copyOf(variables);
        handle.gate = this;
    }

    /** Takes a connection, and keeps it until the close. */
    void keepConnection() throws SQLException {
        handle.begin();
    }

    @Nullable
    Branch branch() {
        return branch;
    }

    @Override
    public boolean isInTransaction() throws SQLException {
        return branch != null || branches.coordinator.current() != null;
    }

    @Override
    public void beforeWork(@Nullable String sql) throws SQLException {
        if (!joining) {
            GlobalTransaction current = branches.coordinator.current();
            if (branch != null || current != null) {
                watchTransactionControl(sql);
                workIn(current);
            }
        }
    }

    private void watchTransactionControl(@Nullable String sql) throws SQLException {
        Attachment loan = handle.attachment();
        if (sql == null || loan == null || !loan.section.dialect().xa().obeysTransactionControl()) {
            return;
        }
        Dialect dialect = loan.section.dialect();
        if (dialect.scan(sql, true).hasAny(Effects.TRANSACTION)) {
            place.rolledBack();
        }
        if (Intent.of(sql, dialect.syntax()).controlsTransaction()) {
            throw branches.refusal("SQL cannot end a global transaction; leave that to the transaction manager.");
        }
    }

    /** Makes sure that what this thread does next is part of this transaction. */
    void workIn(@Nullable GlobalTransaction current) throws SQLException {
        Branch joined = branch;
        if (joined != null && joined.admits(current)) {
            return;
        }
        if (current != null && !current.isOpen()) {
            throw ended();
        }
        if (joined != null || current == null) {
            throw branches.refusal("this statement's connection is in a global transaction that is suspended, is"
                    + " ending or is another thread's. Make a new statement.");
        }
        join(current);
    }

    SQLException ended() {
        return branches.refusal(
                "the transaction manager has ended this thread's transaction, by its completion or a timeout, so"
                        + " nothing more can run in it. Suspend it for work in a completion callback.");
    }

    /** Whether the owner has work that it has yet to commit or roll back. */
    boolean hasLocalWork() {
        Attachment loan = handle.attachment();
        return branch == null
                && ((connection instanceof RoutedLoan routed && routed.reading() != null)
                        || (loan != null && loan.hasUncommittedWork()));
    }

    private void join(GlobalTransaction transaction) throws SQLException {
        if (hasLocalWork()) {
            throw branches.refusal("this connection has a transaction of its own open, so it cannot join a global"
                    + " one. Commit or roll back before the global transaction begins.");
        }
        joining = true;
        try {
            if (connection instanceof RoutedLoan routed) {
                routed.onPrimary();
                routed.toPrimary(null);
            }
            Branch joined = open(transaction);
            try {
                transaction.enlist(branches.poolName, joined, joined::release);
            } catch (SQLException | RuntimeException e) {
                joined.release();
                throw e;
            }
        } finally {
            joining = false;
        }
    }

    private Branch open(GlobalTransaction transaction) throws SQLException {
        autoCommit = handle.wantsAutoCommit();
        readOnly = handle.wantsReadOnly();
        Attachment loan = handle.beginWanting(false, false);
        try {
            if (!loan.getAutoCommit() && loan.session().mayHaveWork()) {
                // Only a question or a setter can have begun it, and a rollback would undo a setSchema.
                loan.commit();
            }
            // Also so that a statement which slipped past the end of the branch could not commit.
            loan.setAutoCommit(false);
            if (readOnly) {
                // Connector/J would refuse its own XA statements.
                loan.setReadOnly(false);
            }
            Branch opened = new Branch(transaction, this, loan);
            loan.pooled.setInBranch(true);
            synchronized (this) {
                handle.checkOpen();
                branch = opened;
            }
            branches.add(opened);
            return opened;
        } catch (SQLException | RuntimeException e) {
            loan.pooled.setInBranch(false);
            restore(loan);
            throw e;
        }
    }

    /** The branch is over, and has left no transaction on a connection that is still open. */
    void leave(Branch ended, Attachment loan, boolean mayBePrepared) {
        branches.remove(ended);
        loan.pooled.setInBranch(false);
        loan.branchEnded();
        place.rolledBack();
        restore(loan);
        boolean closes;
        synchronized (this) {
            branch = null;
            closes = ownerIsClosed;
        }
        if (closes) {
            try {
                connection.close();
            } catch (SQLException e) {
                LOG.debug("A connection failed as it was given back", e);
            }
        }
        if (mayBePrepared) {
            branches.coordinator.branchLost(branches.poolName);
        }
    }

    private void restore(Attachment loan) {
        try {
            if (!loan.isClosed()) {
                if (readOnly) {
                    loan.setReadOnly(true);
                }
                loan.setAutoCommit(autoCommit);
            }
        } catch (SQLException e) {
            loan.end("its modes could not be set back after a global transaction");
        } finally {
            handle.end();
        }
    }

    // The owner's modes, whether or not they are in force.

    boolean ownersAutoCommit() {
        return branch != null ? autoCommit : handle.wantsAutoCommit();
    }

    void setOwnersAutoCommit(boolean on) throws SQLException {
        if (branch != null) {
            autoCommit = on;
        } else {
            connection.setAutoCommit(on);
        }
    }

    boolean ownersReadOnly() throws SQLException {
        return branch != null ? readOnly : connection.isReadOnly();
    }

    void setOwnersReadOnly(boolean on) throws SQLException {
        if (branch != null) {
            readOnly = on;
        } else {
            connection.setReadOnly(on);
        }
    }

    /** Whether SQL has put something into the session that later SQL may depend on. */
    boolean hasSessionState() {
        Attachment loan = handle.attachment();
        return loan != null && loan.hasSessionState();
    }

    boolean hasOpenStatements() {
        Attachment loan = handle.attachment();
        return loan != null && loan.hasOpenResources();
    }

    /** Closes the borrow now, or when its branch ends. */
    void close() throws SQLException {
        synchronized (this) {
            ownerIsClosed = true;
            if (branch != null) {
                return;
            }
        }
        connection.close();
    }
}
