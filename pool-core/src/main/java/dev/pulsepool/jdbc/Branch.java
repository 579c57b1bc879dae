package dev.pulsepool.jdbc;

import static dev.pulsepool.jdbc.XaCalls.failure;

import dev.pulsepool.xa.GlobalTransaction;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.transaction.xa.XAException;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/**
 * One connection's part in a global transaction, as the manager sees it. The manager makes its calls one at a time.
 *
 * <p>Whenever the outcome on the connection is not certain, the connection is ended. The server then rolls back a branch
 * that is not prepared, and keeps one that is for recovery, so the pool never decides anything.
 */
final class Branch extends PoolResource {
    private enum State {
        NEW,
        ACTIVE,
        /** The manager has begun to complete it. No statement runs from here on. */
        ENDING,
        /** From before the prepare is sent. */
        PREPARED,
        /** The server has committed it or rolled it back, or will when it notices that the connection is gone. */
        DONE
    }

    final GlobalTransaction transaction;
    final XaLine line;
    private final Attachment loan;
    private final XaCalls calls;
    private final List<Resource> olderStatements;

    // Written by whichever thread the manager calls on. A statement that reads it a moment too early meets an ended
    // connection, since no other thread than the worker's sends a rollback.
    private volatile State state = State.NEW;
    private volatile Thread worker = Thread.currentThread();
    private final AtomicBoolean released = new AtomicBoolean();
    private volatile @Nullable Xid xid;

    /** The loan is out of auto-commit mode, and has no transaction open. */
    Branch(GlobalTransaction transaction, XaLine line, Attachment loan) throws SQLException {
        this.transaction = transaction;
        this.line = line;
        this.loan = loan;
        this.calls = new XaCalls(loan);
        this.olderStatements = loan.openResources();
    }

    /** Whether this thread, which is in that transaction, may work in the branch now. */
    boolean admits(@Nullable GlobalTransaction current) throws SQLException {
        if (state != State.ACTIVE || !transaction.equals(current) || !transaction.isOpen()) {
            return false;
        }
        worker = Thread.currentThread();
        return true;
    }

    /** Until then only the thread that enlists it may use its line. */
    boolean hasStarted() {
        return state != State.NEW;
    }

    /** Whether the line's owner has a statement open from before the branch. */
    boolean hasOlderStatements() {
        return !olderStatements.isEmpty() && !Collections.disjoint(olderStatements, loan.openResources());
    }

    @Override
    public void start(Xid id, int flags) throws XAException {
        if (state == State.ACTIVE && flags != TMNOFLAGS) {
            // The connection has stayed with the branch all along.
            return;
        }
        if (state != State.NEW) {
            throw failure(XAException.XAER_PROTO, "The branch has been started before", null);
        }
        xid = id;
        try {
            calls.run(driver -> driver.start(id, TMNOFLAGS));
            loan.session().working(loan.wanted, true);
            state = State.ACTIVE;
        } catch (XAException | SQLException | RuntimeException e) {
            abandon("its branch could not be started");
            throw failure(XAException.XAER_RMFAIL, "The branch could not be started: " + e.getMessage(), e);
        }
    }

    /** Put off until the outcome is known: a timeout calls this on a thread that must not use the connection. */
    @Override
    public void end(Xid id, int flags) {}

    @Override
    public int prepare(Xid id) throws XAException {
        endWork(id);
        state = State.PREPARED;
        int vote;
        try {
            vote = calls.ask(driver -> driver.prepare(id));
        } catch (XAException e) {
            throw afterRefusal(id, e, "prepared");
        }
        if (vote == XA_RDONLY) {
            done();
        }
        return vote;
    }

    @Override
    public void commit(Xid id, boolean onePhase) throws XAException {
        if (onePhase) {
            commitAtOnce(id);
        } else if (state == State.PREPARED) {
            commitPrepared(id);
        } else {
            throw failure(XAException.XAER_PROTO, "The branch is not prepared", null);
        }
        done();
    }

    private void commitAtOnce(Xid id) throws XAException {
        endWork(id);
        try {
            calls.run(driver -> driver.commit(id, true));
        } catch (XAException e) {
            throw afterRefusal(id, e, "committed");
        }
    }

    private void commitPrepared(Xid id) throws XAException {
        try {
            calls.finish(driver -> driver.commit(id, false));
        } catch (XAException e) {
            if (XaCalls.isHeuristic(e) || !calls.isUnlisted(id)) {
                throw leftToRecovery(e);
            }
            // Recovery would find nothing to do, and nobody would hear that the writes may be lost.
            abandon("its prepared branch was ended by someone else");
            throw XaCalls.noLongerPrepared(e);
        }
    }

    @Override
    public void rollback(Xid id) throws XAException {
        if (state == State.PREPARED) {
            if (!tryRollback(id)) {
                throw leftToRecovery(null);
            }
        } else if (state == State.ACTIVE) {
            state = State.ENDING;
            if (!Thread.currentThread().equals(worker) || loan.pooled.isInCall()) {
                abandon("the transaction manager has rolled its transaction back, as after a timeout");
                return;
            }
            try {
                closeStatements();
                calls.run(driver -> driver.end(id, TMSUCCESS));
            } catch (XAException | SQLException alreadyRolledBack) {
                // As after a deadlock. The rollback shows whether the connection is still of use.
            }
            if (!tryRollback(id)) {
                abandon("its branch could not be rolled back");
            }
        }
    }

    /** Ends the borrowers' part. If that fails, the branch is rolled back for certain. */
    private void endWork(Xid id) throws XAException {
        if (state != State.ACTIVE) {
            throw failure(XAException.XAER_PROTO, "The branch is not active", null);
        }
        state = State.ENDING;
        try {
            if (loan.pooled.isInCall()) {
                abandon("its transaction was completed while a statement ran");
            }
            closeStatements();
            if (loan.session().hasFailedTransaction()) {
                // PostgreSQL would answer the prepare or the commit with a rollback, and no error.
                throw new SQLException("a statement of it has failed", "25P02");
            }
            calls.run(driver -> driver.end(id, TMSUCCESS));
        } catch (XAException | SQLException e) {
            if (e instanceof SQLException && !loan.isClosed()) {
                state = State.ACTIVE;
                worker = Thread.currentThread();
                rollback(id);
            } else if (!tryRollback(id)) {
                abandon("its branch could not be ended");
            }
            throw failure(XAException.XA_RBROLLBACK, "The branch is rolled back: " + e.getMessage(), e);
        }
    }

    /** A statement that was made in the branch must not run outside it. */
    private void closeStatements() throws SQLException {
        loan.checkOpen();
        if (loan.hasOpenResources()) {
            for (Resource resource : loan.openResources()) {
                if (!olderStatements.contains(resource)) {
                    resource.close();
                }
            }
        }
    }

    /** The server has answered with an error, or has not answered. */
    private XAException afterRefusal(Xid id, XAException cause, String verb) {
        if (!XaCalls.isHeuristic(cause) && (tryRollback(id) || tryShowUnprepared(id))) {
            return failure(
                    XAException.XA_RBROLLBACK, "The branch could not be " + verb + ": " + messageOf(cause), cause);
        }
        if (state == State.PREPARED) {
            return leftToRecovery(cause);
        }
        abandon("the outcome of its commit is not known");
        return failure(XAException.XAER_RMFAIL, "The branch may or may not be committed: " + messageOf(cause), cause);
    }

    private static String messageOf(XAException error) {
        return String.valueOf(
                Objects.requireNonNullElse(error.getCause(), error).getMessage());
    }

    private boolean tryRollback(Xid id) {
        try {
            calls.run(driver -> driver.rollback(id));
        } catch (XAException e) {
            if (loan.isClosed() || (e.errorCode != XAException.XAER_NOTA && !XaCalls.saysRolledBack(e))) {
                return false;
            }
        }
        done();
        return true;
    }

    /** Some drivers take a branch whose prepare the server has refused for prepared, and then fail to roll it back. */
    private boolean tryShowUnprepared(Xid id) {
        boolean unprepared = state == State.PREPARED && calls.isUnlisted(id);
        if (unprepared) {
            abandon("its branch could not be rolled back");
        }
        return unprepared;
    }

    private XAException leftToRecovery(@Nullable XAException cause) {
        release();
        return cause != null && XaCalls.isHeuristic(cause)
                ? cause
                : failure(XAException.XAER_RMFAIL, "The branch may be prepared, and is left to recovery", cause);
    }

    private void abandon(String why) {
        loan.section.returning().cancel(loan.pooled, loan.lease, why);
        done();
    }

    private void done() {
        state = State.DONE;
        release();
    }

    /** Frees the connection. One that still has the branch is ended: MariaDB lets no other session finish that. */
    void release() {
        if (released.compareAndSet(false, true)) {
            State last = state;
            if (last != State.NEW && last != State.DONE) {
                loan.section.returning().cancel(loan.pooled, loan.lease, "its branch was not completed on it");
            }
            state = last == State.PREPARED ? last : State.DONE;
            line.leave(this, loan, last == State.PREPARED);
        }
    }

    @Override
    public void forget(Xid id) {}

    @Override
    public Xid[] recover(int flags) {
        return new Xid[0];
    }

    @Override
    public String toString() {
        return "Branch " + xid + " on " + loan;
    }
}
