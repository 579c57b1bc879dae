package dev.pulsepool.spring.xa;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;

/** A database that only keeps track of its branches, and fails as a test tells it to. */
final class StandInDatabase {

    interface Fault {
        void strike() throws XAException;
    }

    static final Fault NONE = () -> {};
    static final Fault LOST = failingWith(XAException.XAER_RMFAIL);

    final Map<BranchId, Xid> prepared = new ConcurrentHashMap<>();
    final List<String> outcomes = new CopyOnWriteArrayList<>();
    final AtomicInteger scans = new AtomicInteger();

    volatile Fault atStart = NONE;
    volatile Fault afterPrepare = NONE;
    volatile Fault beforeEnding = NONE;
    volatile Fault afterEnding = NONE;
    volatile Fault inRecovery = NONE;

    static Fault failingWith(int code) {
        return () -> {
            throw new XAException(code);
        };
    }

    XAResource branch() {
        return new Resource() {
            @Override
            void finish(Xid xid, String outcome) throws XAException {
                beforeEnding.strike();
                prepared.remove(BranchId.of(xid));
                outcomes.add(outcome);
                afterEnding.strike();
            }
        };
    }

    XAResource recovery() {
        return new Resource() {
            @Override
            void finish(Xid xid, String outcome) throws XAException {
                inRecovery.strike();
                if (prepared.remove(BranchId.of(xid)) == null) {
                    throw new XAException(XAException.XAER_NOTA);
                }
                outcomes.add(outcome + " by recovery");
            }
        };
    }

    private abstract class Resource implements XAResource {

        abstract void finish(Xid xid, String outcome) throws XAException;

        @Override
        public void start(Xid xid, int flags) throws XAException {
            atStart.strike();
        }

        @Override
        public void end(Xid xid, int flags) {}

        @Override
        public int prepare(Xid xid) throws XAException {
            prepared.put(BranchId.of(xid), xid);
            afterPrepare.strike();
            return XA_OK;
        }

        @Override
        public void commit(Xid xid, boolean onePhase) throws XAException {
            finish(xid, onePhase ? "commit in one phase" : "commit");
        }

        @Override
        public void rollback(Xid xid) throws XAException {
            finish(xid, "rollback");
        }

        @Override
        public Xid[] recover(int flags) throws XAException {
            scans.incrementAndGet();
            inRecovery.strike();
            return prepared.values().toArray(Xid[]::new);
        }

        @Override
        public void forget(Xid xid) {}

        @Override
        public boolean isSameRM(XAResource other) {
            return other == this;
        }

        @Override
        public int getTransactionTimeout() {
            return 0;
        }

        @Override
        public boolean setTransactionTimeout(int seconds) {
            return false;
        }
    }
}
