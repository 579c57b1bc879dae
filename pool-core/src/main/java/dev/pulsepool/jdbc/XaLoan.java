package dev.pulsepool.jdbc;

import dev.pulsepool.xa.GlobalTransaction;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * The life of a borrow from a pool with XA: each call goes to the branch of the thread's transaction, or outside one to
 * a connection of the handle's own. {@link XaHandle} adds JDBC's methods.
 */
abstract class XaLoan extends WrappingHandle {
    final Branches branches;
    final XaLine home;

    // The home, and one more for each transaction that began while all others were in suspended ones. Copied on write,
    // as a close may come from any thread.
    private final List<XaLine> lines = new CopyOnWriteArrayList<>();
    // Those made in a branch, whose connection outlives this handle.
    private final List<Statement> statements = new CopyOnWriteArrayList<>();
    private volatile XaLine lastUsed;
    private volatile boolean closed;

    // The transaction that this handle was last borrowed or used in.
    private volatile @Nullable Use lastUse;

    private record Use(GlobalTransaction transaction, Thread thread) {}

    // What the borrower has set, which holds on any line. Null while it is the pool's.
    @Nullable
    String catalog;

    @Nullable
    String schema;

    XaLoan(Branches branches, XaLine home) {
        this.branches = branches;
        this.home = home;
        this.lastUsed = home;
        lines.add(home);
    }

    abstract XaHandle self();

    final List<XaLine> lines() {
        return lines;
    }

    final XaLine lastUsed() {
        return lastUsed;
    }

    final @Nullable GlobalTransaction transaction() throws SQLException {
        checkOpen();
        return branches.coordinator.current();
    }

    /** The connection for work, which is in the thread's transaction if there is one. */
    @Override
    final Connection work() throws SQLException {
        GlobalTransaction transaction = transaction();
        if (transaction != null && !transaction.isOpen()) {
            throw home.ended();
        }
        refuseStranger(transaction);
        XaLine line = lineFor(transaction, catalog, schema);
        if (transaction != null) {
            line.workIn(transaction);
            usedIn(transaction);
        }
        return line.connection;
    }

    final void usedIn(GlobalTransaction transaction) {
        lastUse = new Use(transaction, Thread.currentThread());
    }

    /** Only the thread that was in a transaction can have suspended it. Another would take its work to be part of it. */
    private void refuseStranger(@Nullable GlobalTransaction current) throws SQLException {
        Use use = lastUse;
        if (use != null
                && !use.thread.equals(Thread.currentThread())
                && !use.transaction.equals(current)
                && use.transaction.isOpen()) {
            throw branches.refusal("this connection belongs to another thread's global transaction, which this thread"
                    + " is not in. Borrow a connection on this thread.");
        }
    }

    /** The connection for a question or a setter, which begins no branch. */
    final Connection present() throws SQLException {
        return lineFor(transaction(), catalog, schema).connection;
    }

    /** Chooses the line, and has it go to this place. */
    final XaLine lineFor(
            @Nullable GlobalTransaction transaction, @Nullable String wantedCatalog, @Nullable String wantedSchema)
            throws SQLException {
        XaLine line = choose(transaction, wantedCatalog, wantedSchema);
        line.place.serve(self(), wantedCatalog, wantedSchema);
        return line;
    }

    /** Chooses a line that can go to this place. */
    final XaLine choose(
            @Nullable GlobalTransaction transaction, @Nullable String wantedCatalog, @Nullable String wantedSchema)
            throws SQLException {
        XaLine line = transaction == null ? null : inBranchOf(transaction, wantedCatalog, wantedSchema);
        line = line != null ? line : free();
        lastUsed = line;
        return line;
    }

    private @Nullable XaLine inBranchOf(
            GlobalTransaction transaction, @Nullable String wantedCatalog, @Nullable String wantedSchema)
            throws SQLException {
        List<Branch> all = branches.of(transaction);
        for (Branch branch : all) {
            if (lines.contains(branch.line) && branch.line.place.claim(self(), wantedCatalog, wantedSchema, true)) {
                return branch.line;
            }
        }
        if (home.branch() == null && (home.hasSessionState() || home.hasOpenStatements() || home.hasLocalWork())) {
            return null;
        }
        for (Branch branch : all) {
            XaLine line = branch.line;
            if (branch.hasStarted()
                    && line.variables.equals(home.variables)
                    && line.place.claim(self(), wantedCatalog, wantedSchema, !branch.hasOlderStatements())) {
                Integer isolation = home.handle.wanted.isolation;
                if (isolation != null) {
                    requireIsolation(line, isolation);
                }
                return line;
            }
        }
        return null;
    }

    /** A branch of its own would not see the transaction's earlier writes. */
    final void requireIsolation(XaLine line, int level) throws SQLException {
        if (!Objects.equals(line.handle.wantedIsolation(), level)
                && line.connection.getTransactionIsolation() != level) {
            throw branches.refusal("this global transaction already runs at another isolation level on this database.");
        }
    }

    private XaLine free() throws SQLException {
        for (XaLine line : lines) {
            if (line.branch() == null) {
                return line;
            }
        }
        if (home.hasSessionState()) {
            throw branches.refusal("this connection is in a suspended transaction, and its session has state that"
                    + " another would lack. Borrow a new connection.");
        }
        XaLine spare = branches.newLine(-1, home.variables);
        lines.add(spare);
        spare.handle.wanted.autoCommit = home.ownersAutoCommit();
        spare.handle.wanted.readOnly = home.ownersReadOnly();
        spare.handle.wanted.isolation = home.handle.wanted.isolation;
        spare.handle.networkTimeout = home.handle.networkTimeout;
        spare.handle.holdability = home.handle.holdability;
        if (closed) {
            // Closed from another thread just now, which may have missed this one.
            spare.close();
            checkOpen();
        }
        return spare;
    }

    /** Has the close of this handle close a statement that was just made, if its line will not. */
    final <S extends Statement> S track(S statement) {
        if (statement instanceof StatementHandle<?> own) {
            own.maker = this;
        }
        if (lastUsed.branch() != null) {
            statements.removeIf(XaLoan::isDone);
            statements.add(statement);
        }
        return statement;
    }

    private static boolean isDone(Statement statement) {
        try {
            return statement.isClosed();
        } catch (SQLException lost) {
            return true;
        }
    }

    final boolean hasOpenStatements() {
        return !closed && !statements.stream().allMatch(XaLoan::isDone);
    }

    @Override
    final void checkOpen() throws SQLException {
        if (closed) {
            throw Loan.closedHandle();
        }
    }

    final boolean wasClosed() {
        return closed;
    }

    @Override
    public final boolean isClosed() {
        return closed || home.handle.isClosed();
    }

    /** A connection that is in a branch stays there, and goes back when that ends. */
    @Override
    public final void close() throws SQLException {
        closed = true;
        SQLException failure = null;
        for (Statement statement : statements) {
            try {
                statement.close();
            } catch (SQLException lost) {
                // The completion of the transaction reports what became of the connection.
            }
        }
        for (XaLine line : lines) {
            try {
                line.close();
            } catch (SQLException e) {
                failure = failure == null ? e : failure;
            }
        }
        if (failure != null) {
            throw failure;
        }
    }
}
