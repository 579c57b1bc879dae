package dev.pulsepool.lending;

import java.util.List;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Waiters in order of arrival, those with priority first. It holds one entry for each blocked thread, so threads bound it. */
final class WaitQueue {

    private final ConcurrentLinkedQueue<Waiter> waiters = new ConcurrentLinkedQueue<>();
    private final ConcurrentLinkedQueue<Waiter> withPriority = new ConcurrentLinkedQueue<>();

    // Unsettled waiters. A waiter counts itself and joins before it looks for a slot; a return frees its slot before
    // it reads the count. So at least one of the two sees the other, and no wake-up is lost.
    private final AtomicInteger size = new AtomicInteger();

    int size() {
        return size.get();
    }

    /** Adds the waiter unless {@code limit} (0 = none) are waiting already. */
    boolean tryAdd(Waiter waiter, int limit) {
        int present;
        do {
            present = size.get();
            if (limit > 0 && present >= limit) {
                return false;
            }
        } while (!size.compareAndSet(present, present + 1));
        lineOf(waiter).add(waiter);
        return true;
    }

    private ConcurrentLinkedQueue<Waiter> lineOf(Waiter waiter) {
        return waiter.hasPriority ? withPriority : waiters;
    }

    /** The one whose turn it is. */
    @Nullable
    Waiter oldest() {
        Waiter first = headOf(withPriority);
        return first != null ? first : headOf(waiters);
    }

    boolean anyHasPriority() {
        return headOf(withPriority) != null;
    }

    private static @Nullable Waiter headOf(ConcurrentLinkedQueue<Waiter> line) {
        Waiter head;
        while ((head = line.peek()) != null && head.outcome() != null) {
            line.remove(head);
        }
        return head;
    }

    List<Waiter> lasting() {
        return Stream.concat(withPriority.stream(), waiters.stream())
                .filter(Waiter::lasts)
                .toList();
    }

    /** Gives the oldest waiter this outcome; false if nobody waits. */
    boolean settleOldest(Object outcome) {
        Waiter waiter;
        while ((waiter = withPriority.poll()) != null || (waiter = waiters.poll()) != null) {
            if (waiter.trySettle(outcome)) {
                size.decrementAndGet();
                if (waiter.thread != Thread.currentThread()) {
                    LockSupport.unpark(waiter.thread);
                }
                return true;
            }
        }
        return false;
    }

    /** Takes the waiter out, unless it was settled first. */
    void leave(Waiter waiter, Denial why) {
        if (waiter.trySettle(why)) {
            size.decrementAndGet();
            lineOf(waiter).remove(waiter);
        }
    }
}
