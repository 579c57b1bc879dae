package dev.pulsepool.replica;

import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;

/** Wakes the borrowers that wait for news of the servers. */
final class Signal {
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition risen = lock.newCondition();
    // Raised under the lock, after the news is published. A waiter reads it before it looks at the news.
    private volatile long count;

    long count() {
        return count;
    }

    @SuppressWarnings("NonAtomicVolatileUpdate")
    void raise() {
        lock.lock();
        try {
            count++;
            risen.signalAll();
        } finally {
            lock.unlock();
        }
    }

    /** Waits until there is news since that count, or for this long. False if the thread is interrupted. */
    boolean await(long seen, long nanos) {
        lock.lock();
        try {
            long left = nanos;
            while (count == seen && left > 0) {
                left = risen.awaitNanos(left);
            }
            return true;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        } finally {
            lock.unlock();
        }
    }
}
