package dev.pulsepool.jdbc;

import static dev.pulsepool.jdbc.XaCalls.failure;

import dev.pulsepool.dialect.Dialect;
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
            requirePrimary(loan);
            return step.on(loan, new XaCalls(loan));
        } catch (SQLException e) {
            throw tryAgain(e);
        }
    }

    /** A replica may lack a branch that it will have once it is promoted, and a missing branch counts as finished. */
    private static void requirePrimary(ConnectionHandle loan) throws SQLException {
        Dialect dialect = loan.section.dialect();
        if (dialect.traits().checksRole() && loan.pooled.physical().facts().told()) {
            loan.onSession(own -> {
                if (dialect.isReadOnlyServer(own)) {
                    throw new SQLException(
                            "the server is read-only; if it is meant to be, set read-only=true for this pool", "55000");
                }
            });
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
                calls.finish(change);
            } catch (XAException e) {
                throw explained(e, xid, calls);
            }
            WriteLog writes = loan.section.writes();
            if (writes != null) {
                writes.wrote("", null, true);
            }
            return xid;
        });
    }

    private XAException explained(XAException answer, Xid xid, XaCalls calls) {
        if (XaCalls.isHeuristic(answer) || XaCalls.saysRolledBack(answer)) {
            return answer;
        }
        return calls.isUnlisted(xid) ? XaCalls.noLongerPrepared(answer) : tryAgain(answer);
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
