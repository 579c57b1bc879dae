package dev.pulsepool.spring.xa;

import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/** A pool's branch as a transaction manager gets it. It keeps a failure to start, which Narayana would swallow. */
class ForwardedBranch implements XAResource {

    private final String pool;
    private final XAResource branch;
    private volatile @Nullable Exception startFailure;

    ForwardedBranch(String pool, XAResource branch) {
        this.pool = pool;
        this.branch = branch;
    }

    final String pool() {
        return pool;
    }

    final @Nullable Exception startFailure() {
        return startFailure;
    }

    @Override
    public void start(Xid xid, int flags) throws XAException {
        try {
            branch.start(xid, flags);
        } catch (XAException | RuntimeException e) {
            startFailure = e;
            throw e;
        }
    }

    @Override
    public void end(Xid xid, int flags) throws XAException {
        branch.end(xid, flags);
    }

    @Override
    public int prepare(Xid xid) throws XAException {
        return branch.prepare(xid);
    }

    @Override
    public void commit(Xid xid, boolean onePhase) throws XAException {
        branch.commit(xid, onePhase);
    }

    @Override
    public void rollback(Xid xid) throws XAException {
        branch.rollback(xid);
    }

    @Override
    public void forget(Xid xid) throws XAException {
        branch.forget(xid);
    }

    @Override
    public Xid[] recover(int flags) throws XAException {
        return branch.recover(flags);
    }

    @Override
    public boolean isSameRM(XAResource other) throws XAException {
        return branch.isSameRM(other instanceof ForwardedBranch forwarded ? forwarded.branch : other);
    }

    @Override
    public int getTransactionTimeout() throws XAException {
        return branch.getTransactionTimeout();
    }

    @Override
    public boolean setTransactionTimeout(int seconds) throws XAException {
        return branch.setTransactionTimeout(seconds);
    }

    @Override
    public String toString() {
        return "the branch on the pool \"" + pool + '"';
    }
}
