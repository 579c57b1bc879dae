package dev.pulsepool.jdbc;

import static dev.pulsepool.jdbc.XaCalls.failure;

import dev.pulsepool.section.WriteLog;
import java.sql.SQLException;
import java.util.concurrent.TimeUnit;
import javax.transaction.xa.XAException;
import javax.transaction.xa.Xid;

/** Lists and ends the prepared branches on a pool's database, as the transaction manager says. For any thread. */
public final class RecoveryResource extends PoolResource {
    // One database that hangs must not keep the others from their recovery.
    private static final int PATIENCE_MILLIS = (int) TimeUnit.SECONDS.toMillis(10);

    /** Gives a connection for one call. */
    public interface Source {
        ConnectionHandle borrow() throws SQLException;
    }

    private interface Step<T> {
        T on(ConnectionHandle loan, XaCalls calls) throws XAException;
    }

    private final String poolName;
    private final Source source;

    public RecoveryResource(String poolName, Source source) {
        this.poolName = poolName;
        this.source = source;
    }

    private <T> T connected(Step<T> step) throws XAException {
        try (ConnectionHandle loan = source.borrow()) {
            loan.setAutoCommit(true);
            loan.setNetworkTimeout(Runnable::run, PATIENCE_MILLIS);
            return step.on(loan, new XaCalls(loan));
        } catch (SQLException e) {
            throw tryAgain(e);
        }
    }

    private XAException tryAgain(Exception cause) {
        return failure(XAException.XAER_RMFAIL, "Pool \"" + poolName + "\": " + cause.getMessage(), cause);
    }

    @Override
    public Xid[] recover(int flags) throws XAException {
        return (flags & TMSTARTRSCAN) == 0 ? new Xid[0] : connected((loan, calls) -> prepared(calls));
    }

    private Xid[] prepared(XaCalls calls) throws XAException {
        try {
            return calls.prepared();
        } catch (XAException e) {
            throw tryAgain(e);
        }
    }

    @Override
    public void commit(Xid xid, boolean onePhase) throws XAException {
        finish(xid, driver -> driver.commit(xid, false));
    }

    @Override
    public void rollback(Xid xid) throws XAException {
        finish(xid, driver -> driver.rollback(xid));
    }

    @Override
    public void forget(Xid xid) throws XAException {
        finish(xid, driver -> driver.forget(xid));
    }

    private void finish(Xid xid, XaCalls.Change change) throws XAException {
        connected((loan, calls) -> {
            try {
                calls.run(change);
            } catch (XAException e) {
                if (!loan.section.dialect().xa().saysBranchWasEmpty(e)) {
                    throw explained(e, xid, calls);
                }
            }
            WriteLog writes = loan.section.writes();
            if (writes != null) {
                writes.wrote("", null, true);
            }
            return xid;
        });
    }

    /** MySQL and MariaDB know no branch that another session still has, as one does whose client has vanished. */
    private XAException explained(XAException answer, Xid xid, XaCalls calls) {
        if (XaCalls.isHeuristic(answer) || XaCalls.saysRolledBack(answer)) {
            return answer;
        }
        try {
            return calls.isPrepared(xid)
                    ? tryAgain(answer)
                    : failure(XAException.XAER_NOTA, "The branch is no longer prepared", answer);
        } catch (XAException unknown) {
            return tryAgain(unknown);
        }
    }

    @Override
    public void start(Xid xid, int flags) throws XAException {
        throw onlyForRecovery();
    }

    @Override
    public void end(Xid xid, int flags) throws XAException {
        throw onlyForRecovery();
    }

    @Override
    public int prepare(Xid xid) throws XAException {
        throw onlyForRecovery();
    }

    private static XAException onlyForRecovery() {
        return failure(XAException.XAER_PROTO, "This resource is only for recovery", null);
    }

    @Override
    public String toString() {
        return "Recovery of pool \"" + poolName + "\"";
    }
}
