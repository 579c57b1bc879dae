package dev.pulsepool.spring.xa;

import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;

/** A branch under our Narayana, which belongs to one log. */
final class LoggedBranch extends ForwardedBranch {

    private final TransactionLog log;
    private volatile Runnable beforeOnePhase = () -> {};

    LoggedBranch(String pool, XAResource branch, TransactionLog log) {
        super(pool, branch);
        this.log = log;
    }

    int logId() {
        return log.id();
    }

    void beforeOnePhase(Runnable action) {
        beforeOnePhase = action;
    }

    @Override
    public int prepare(Xid xid) throws XAException {
        if (!log.isOpen()) {
            // The decision would go to another log, and this one would later roll the branch back.
            throw failure(new IllegalStateException("The transaction manager is closed"));
        }
        try {
            return super.prepare(xid);
        } catch (XAException e) {
            throw withCode(e);
        }
    }

    /** Narayana reports a commit in one phase as done if it fails with an unchecked exception or without a code. */
    @Override
    public void commit(Xid xid, boolean onePhase) throws XAException {
        if (onePhase) {
            beforeOnePhase.run();
        }
        try {
            super.commit(xid, onePhase);
        } catch (XAException e) {
            throw withCode(e);
        } catch (RuntimeException e) {
            throw failure(e);
        }
    }

    private static XAException withCode(XAException e) {
        return e.errorCode == 0 ? failure(e) : e;
    }

    private static XAException failure(Exception cause) {
        XAException failure = new XAException(XAException.XAER_RMFAIL);
        failure.initCause(cause);
        return failure;
    }
}
