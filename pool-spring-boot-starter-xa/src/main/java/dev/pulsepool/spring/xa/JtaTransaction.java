package dev.pulsepool.spring.xa;

import dev.pulsepool.xa.GlobalTransaction;
import jakarta.transaction.RollbackException;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import jakarta.transaction.SystemException;
import jakarta.transaction.Transaction;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.lang.ref.WeakReference;
import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/** A JTA transaction as the pools see it. Two are equal if their transactions are. */
record JtaTransaction(Transaction transaction, Manager manager) implements GlobalTransaction {

    // The transaction that this thread has completed last. It is still the thread's while its callbacks run. A timeout
    // completes it on another thread, so one that has not heard of that is still refused.
    private static final ThreadLocal<WeakReference<Transaction>> COMPLETED_HERE = new ThreadLocal<>();

    /** A transaction manager, and the form in which it gets a pool's branch. */
    record Manager(
            TransactionManager transactions,
            @Nullable TransactionSynchronizationRegistry registry,
            BiFunction<String, XAResource, ForwardedBranch> wrapper) {

        @Nullable
        GlobalTransaction current() throws SQLException {
            try {
                Transaction transaction = transactions.getTransaction();
                return transaction == null || isCompletingHere(transaction)
                        ? null
                        : new JtaTransaction(transaction, this);
            } catch (SystemException e) {
                throw new SQLException("The transaction manager cannot name this thread's transaction", "25000", e);
            }
        }
    }

    /** After the callbacks Narayana gives another object for a transaction that has stayed with its thread. */
    @SuppressWarnings("ReferenceEquality")
    private static boolean isCompletingHere(Transaction transaction) {
        WeakReference<Transaction> completed = COMPLETED_HERE.get();
        return completed != null && completed.get() == transaction;
    }

    @Override
    public boolean isOpen() throws SQLException {
        try {
            int status = transaction.getStatus();
            return status == Status.STATUS_ACTIVE || status == Status.STATUS_MARKED_ROLLBACK;
        } catch (SystemException e) {
            throw new SQLException("The transaction manager cannot tell the state of the transaction", "25000", e);
        }
    }

    @Override
    public void enlist(String pool, XAResource branch, Runnable completed) throws SQLException {
        ForwardedBranch forwarded = manager.wrapper.apply(pool, branch);
        Completion completion = new Completion(transaction, completed);
        String refusal = "The pool \"" + pool + "\" could not join the global transaction";
        try {
            // First, or a timeout in between would end a branch that nobody hears of.
            register(completion);
            if (!transaction.enlistResource(forwarded)) {
                throw new SQLException(refusal, "25000", forwarded.startFailure());
            }
        } catch (RollbackException e) {
            throw new SQLException(refusal + ", which can only roll back", "25000", e);
        } catch (SystemException | IllegalStateException e) {
            throw new SQLException(refusal + ": " + e.getMessage(), "25000", e);
        }
        completion.step();
    }

    /** Once an interposed synchronization runs, such as a flush that does the first work, only its like are taken. */
    private void register(Completion completion) throws RollbackException, SystemException {
        if (manager.registry != null
                && transaction.getStatus() == Status.STATUS_ACTIVE
                && transaction.equals(manager.transactions.getTransaction())) {
            manager.registry.registerInterposedSynchronization(completion);
        } else {
            transaction.registerSynchronization(completion);
        }
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof JtaTransaction that && transaction.equals(that.transaction);
    }

    @Override
    public int hashCode() {
        return transaction.hashCode();
    }

    /** Runs its action when the branch is enlisted and the transaction has ended, in whichever order those happen. */
    private static final class Completion implements Synchronization {

        private final AtomicInteger stepsLeft = new AtomicInteger(2);
        private final Transaction transaction;
        private final Runnable action;

        Completion(Transaction transaction, Runnable action) {
            this.transaction = transaction;
            this.action = action;
        }

        void step() {
            if (stepsLeft.decrementAndGet() == 0) {
                action.run();
            }
        }

        @Override
        public void beforeCompletion() {}

        @Override
        public void afterCompletion(int status) {
            COMPLETED_HERE.set(new WeakReference<>(transaction));
            step();
        }
    }
}
