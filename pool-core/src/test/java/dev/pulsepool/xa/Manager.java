package dev.pulsepool.xa;

import dev.pulsepool.BranchInDoubt;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;

/** Drives the protocol by hand, so that a test can stop between any two of its steps. */
final class Manager implements Coordinator {
    final Map<String, XAResource> recovery = new ConcurrentHashMap<>();
    final AtomicInteger lost = new AtomicInteger();
    private final ThreadLocal<Transaction> current = new ThreadLocal<>();

    record Id(String global, int branch) implements Xid {
        @Override
        public int getFormatId() {
            return 7;
        }

        @Override
        public byte[] getGlobalTransactionId() {
            return global.getBytes(StandardCharsets.US_ASCII);
        }

        @Override
        public byte[] getBranchQualifier() {
            return new byte[] {(byte) ('a' + branch)};
        }
    }

    final class Transaction implements GlobalTransaction {
        final Map<Xid, XAResource> branches = new LinkedHashMap<>();
        private final String name = UUID.randomUUID().toString();
        private final List<Runnable> completions = new ArrayList<>();
        private volatile boolean open = true;

        @Override
        public boolean isOpen() {
            return open;
        }

        @Override
        public synchronized void enlist(String pool, XAResource branch, Runnable completed) throws SQLException {
            Xid id = new Id(name, branches.size());
            try {
                branch.start(id, XAResource.TMNOFLAGS);
            } catch (XAException e) {
                throw new SQLException(e);
            }
            branches.put(id, branch);
            completions.add(completed);
        }

        Xid onlyId() {
            return branches.keySet().iterator().next();
        }

        void prepare() throws XAException {
            open = false;
            for (Map.Entry<Xid, XAResource> branch : branches.entrySet()) {
                branch.getValue().end(branch.getKey(), XAResource.TMSUCCESS);
                branch.getValue().prepare(branch.getKey());
            }
        }

        /** In one phase if it has one branch and is not prepared. */
        void commit() throws XAException {
            boolean onePhase = open && branches.size() == 1;
            try {
                if (open && !onePhase) {
                    prepare();
                }
                open = false;
                for (Map.Entry<Xid, XAResource> branch : branches.entrySet()) {
                    branch.getValue().commit(branch.getKey(), onePhase);
                }
            } finally {
                complete();
            }
        }

        void rollback() throws XAException {
            open = false;
            try {
                for (Map.Entry<Xid, XAResource> branch : branches.entrySet()) {
                    branch.getValue().end(branch.getKey(), XAResource.TMFAIL);
                    branch.getValue().rollback(branch.getKey());
                }
            } finally {
                complete();
            }
        }

        /** Ends it without a word to its branches. */
        void complete() {
            completions.forEach(Runnable::run);
            if (current.get() == this) {
                current.remove();
            }
        }
    }

    /** Suspends the thread's transaction, if it has one. */
    Transaction begin() {
        current.set(new Transaction());
        return current.get();
    }

    /** With null, leaves the thread without one. */
    void resume(Transaction transaction) {
        current.set(transaction);
    }

    @Override
    public void join(String pool, XAResource resource) {
        recovery.put(pool, resource);
    }

    @Override
    public void leave(String pool) {
        recovery.remove(pool);
    }

    @Override
    public GlobalTransaction current() {
        return current.get();
    }

    @Override
    public void branchLost(String pool) {
        lost.incrementAndGet();
    }

    @Override
    public List<BranchInDoubt> inDoubt(String pool) {
        return List.of();
    }
}
