package dev.pulsepool.lending;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Lends slots. An uncontended borrow and return is one compare-and-set each, on a slot that a hint from the thread's
 * id picks; threads share no counter and no lock.
 *
 * <p>A running thread may take a returned slot ahead of the waiters, which saves two context switches. Once the oldest
 * waiter has waited a quantum, returns go to it directly, so nobody starves.
 *
 * @param <S> the pool's kind of slot
 */
public final class Lender<S extends Slot> {

    private static final long QUANTUM_NANOS = TimeUnit.MILLISECONDS.toNanos(1);
    private static final int HINTS = 256;

    /** What the lender asks of the rest of the pool. Its methods run on borrowers' threads and must not block. */
    public interface Demand {
        /** A thread is about to park, because no slot is ready. */
        void waiting();

        /** Whether waiters are to be turned away. Whoever makes this true then calls {@link #refuseWaiters}. */
        boolean refusing();

        /** Advances the coarse clock if it has fallen far behind, as in a JVM that was frozen. */
        void catchUp();
    }

    private final boolean fair;
    private final boolean lifo;
    private final Demand demand;
    private final WaitQueue queue = new WaitQueue();

    // The slot that each group of threads used last. Racy on purpose: any value is only a first guess.
    private final @Nullable Slot[] hints = new Slot[HINTS];

    // Copied on write, under this object's monitor.
    private volatile Slot[] slots = new Slot[0];

    // Guarded by this.
    private long loansOfRemoved;

    // Raised under this object's monitor. Never negative.
    private volatile int epoch;

    // The coarse clock, and the oldest use that needs no check. Written under this object's monitor, in setTime.
    private volatile long now;
    private volatile long freshSince;

    // Where the next scan starts when slots are used in turn. Racy: a lost update only repeats a slot.
    private int turn;

    public Lender(boolean fair, boolean lifo, Demand demand) {
        this.fair = fair;
        this.lifo = lifo;
        this.demand = demand;
    }

    /** Lends a ready slot without waiting, or returns null. */
    @SuppressWarnings("unchecked")
    public @Nullable S tryBorrow() {
        if (fair && queue.size() != 0) {
            return null;
        }
        Thread thread = Thread.currentThread();
        int group = groupOf(thread);
        Slot slot = hints[group];
        if (slot == null || !slot.tryLend(epoch, freshSince)) {
            slot = scan(slot == null ? 0 : slot.position);
            if (slot == null) {
                return null;
            }
            hint(group, slot);
        }
        if (slot.markLent(thread, now) && !isStillReady(slot)) {
            return null;
        }
        return (S) slot;
    }

    /** Lends this very slot, if it is ready. */
    public boolean tryBorrow(S slot) {
        return !(fair && queue.size() != 0)
                && slot.tryLend(epoch, freshSince)
                && !(slot.markLent(Thread.currentThread(), now) && !isStillReady(slot));
    }

    /** Whether a borrower without priority would take a slot from under a waiter that has it. */
    public boolean hasPriorityWaiters() {
        return queue.size() != 0 && queue.anyHasPriority();
    }

    /** After a thaw a borrower may run before the housekeeper has moved the clock. Releases the slot if it is stale. */
    private boolean isStillReady(Slot slot) {
        demand.catchUp();
        if (isReady(slot)) {
            return true;
        }
        slot.tryRelease(slot.lease());
        return false;
    }

    /**
     * Waits for a slot.
     *
     * @param maxWaiters the longest queue to join, or 0 for any
     * @return the slot, or a {@link Denial}. An interrupt stays set.
     */
    public Object await(long timeoutNanos, int maxWaiters) {
        return await(timeoutNanos, maxWaiters, false, null);
    }

    /** The same, with something to run when the time is up and the waiter has not left the queue yet. */
    public Object await(long timeoutNanos, int maxWaiters, boolean priority, @Nullable Runnable beforeTimeout) {
        Waiter waiter = new Waiter(priority);
        if (!queue.tryAdd(waiter, maxWaiters)) {
            return Denial.QUEUE_FULL;
        }
        serveWaiters();
        if (demand.refusing()) {
            queue.leave(waiter, Denial.REFUSED);
        } else if (waiter.outcome() == null) {
            demand.waiting();
        }
        while (true) {
            Object outcome = waiter.outcome();
            // Also when leaving: returns that relied on this waiter's wake-up must reach the next one.
            if (waiter.woken) {
                waiter.woken = false;
                serveWaiters();
            } else if (outcome == null) {
                parkOrLeave(waiter, timeoutNanos, beforeTimeout);
            } else {
                if (outcome instanceof Slot slot) {
                    slot.markLent(waiter.thread, now);
                    hint(groupOf(waiter.thread), slot);
                }
                return outcome;
            }
        }
    }

    private void parkOrLeave(Waiter waiter, long timeoutNanos, @Nullable Runnable beforeTimeout) {
        long remaining = timeoutNanos - (System.nanoTime() - waiter.since);
        if (remaining <= 0) {
            if (beforeTimeout != null) {
                runQuietly(beforeTimeout);
            }
            queue.leave(waiter, Denial.TIMED_OUT);
        } else if (waiter.thread.isInterrupted()) {
            queue.leave(waiter, Denial.INTERRUPTED);
        } else {
            LockSupport.parkNanos(this, remaining);
        }
    }

    private static void runQuietly(Runnable diagnosis) {
        try {
            diagnosis.run();
        } catch (RuntimeException | VirtualMachineError ignored) {
            // A waiter that left by an exception would stay in the queue, and take a slot with it.
        }
    }

    /** Ends a loan and makes the slot available. False if the lease had ended already. */
    public boolean giveBack(S slot, long lease) {
        if (!slot.isLentUnder(lease)) {
            return false;
        }
        slot.markReturned(now);
        if (queue.size() != 0 && isReady(slot) && isDue(queue.oldest())) {
            boolean ended = slot.tryTakeBack(lease);
            if (ended) {
                offer(slot);
            }
            return ended;
        }
        if (!slot.tryRelease(lease)) {
            return false;
        }
        hint(groupOf(Thread.currentThread()), slot);
        if (queue.size() != 0) {
            announce(slot);
        }
        return true;
    }

    /** Ends a loan and leaves the slot held by the caller. False if the lease had ended already. */
    public boolean takeBack(S slot, long lease) {
        if (!slot.tryTakeBack(lease)) {
            return false;
        }
        slot.markReturned(now);
        hint(groupOf(Thread.currentThread()), slot);
        return true;
    }

    /** Gives a held slot to the oldest waiter, or else leaves it idle. */
    public void offer(S slot) {
        if (slot.tryLendHeld() && !handOver(slot) && queue.size() != 0) {
            announce(slot);
        }
    }

    /** Like {@link #offer}, but a slot that is not ready goes to no waiter. */
    public void release(S slot) {
        if (isReady(slot)) {
            offer(slot);
        } else if (slot.tryUnhold() && queue.size() != 0) {
            announce(slot);
        }
    }

    private void announce(Slot freed) {
        if (isReady(freed)) {
            serveWaiters();
        } else {
            demand.waiting();
        }
    }

    private boolean handOver(Slot lent) {
        long lease = lent.lease();
        lent.markPassing(Thread.currentThread(), now);
        if (queue.settleOldest(lent)) {
            return true;
        }
        lent.tryRelease(lease);
        return false;
    }

    /** Hands ready slots to waiters that are due one, and wakes the first that is not. */
    private void serveWaiters() {
        Waiter oldest;
        while ((oldest = queue.oldest()) != null && !(oldest.woken && !fair)) {
            if (oldest.thread == Thread.currentThread() || isDue(oldest)) {
                Slot slot = scan(0);
                if (slot == null) {
                    return;
                }
                handOver(slot);
            } else {
                if (!anyReady()) {
                    return;
                }
                oldest.woken = true;
                LockSupport.unpark(oldest.thread);
                // If it was settled meanwhile, it may have left without seeing the flag.
                if (oldest.outcome() == null) {
                    return;
                }
            }
        }
    }

    private boolean isDue(@Nullable Waiter oldest) {
        return oldest != null && (fair || (!oldest.woken && System.nanoTime() - oldest.since >= QUANTUM_NANOS));
    }

    private @Nullable Slot scan(int preferredStart) {
        Slot[] all = slots;
        int currentEpoch = epoch;
        long since = freshSince;
        int index = lifo ? preferredStart : turn;
        for (int tried = 0; tried < all.length; tried++, index++) {
            if (index >= all.length) {
                index = 0;
            }
            if (all[index].tryLend(currentEpoch, since)) {
                if (!lifo) {
                    turn = index + 1;
                }
                return all[index];
            }
        }
        return null;
    }

    private boolean anyReady() {
        for (Slot slot : slots) {
            if (slot.state() == Slot.State.IDLE && isReady(slot)) {
                return true;
            }
        }
        return false;
    }

    private void hint(int group, Slot slot) {
        if (hints[group] != slot && lifo) {
            hints[group] = slot;
        }
    }

    private static int groupOf(Thread thread) {
        return (int) thread.getId() & (HINTS - 1);
    }

    /**
     * Sends threads back to the first slots, so that a light load gathers there and the rest can go idle. A thread that
     * holds its slot, or was the last to use it and did so since the given time, keeps it.
     */
    public void forgetHints(long recentSince) {
        for (int group = 0; group < HINTS; group++) {
            Slot slot = hints[group];
            Thread last = slot == null ? null : slot.holder();
            boolean kept = slot != null
                    && last != null
                    && groupOf(last) == group
                    && (slot.state() == Slot.State.LENT || slot.returnedAt() >= recentSince);
            if (!kept) {
                hints[group] = null;
            }
        }
    }

    /** The slot that this thread is likely to have used last. */
    @SuppressWarnings("unchecked")
    public @Nullable S lastOfThisThread() {
        return (S) hints[groupOf(Thread.currentThread())];
    }

    /** Ends every wait with {@link Denial#REFUSED}. */
    public void refuseWaiters() {
        for (int left = queue.size(); left > 0; left--) {
            queue.settleOldest(Denial.REFUSED);
        }
    }

    /** Adds a held slot. */
    public synchronized void add(S slot) {
        Slot[] grown = Arrays.copyOf(slots, slots.length + 1);
        slot.position = grown.length - 1;
        grown[slot.position] = slot;
        slots = grown;
    }

    /** Removes a retired slot. */
    public synchronized void remove(S slot) {
        Slot[] rest = Arrays.stream(slots).filter(other -> other != slot).toArray(Slot[]::new);
        for (int i = 0; i < rest.length; i++) {
            rest[i].position = i;
        }
        slots = rest;
        loansOfRemoved += slot.loansEnded();
    }

    /** The slots at this moment, the most used first. Do not change the list. */
    @SuppressWarnings("unchecked")
    public List<S> slots() {
        return (List<S>) Arrays.asList(slots);
    }

    /** Stops every slot from being lent until it is trusted in the new epoch. */
    public synchronized void raiseEpoch() {
        epoch = (epoch + 1) & Integer.MAX_VALUE;
    }

    public int epoch() {
        return epoch;
    }

    public boolean isTrusted(Slot slot) {
        return slot.epoch() == epoch;
    }

    /** Whether the slot could be lent without a check: trusted, and used or checked recently. */
    public boolean isReady(Slot slot) {
        return slot.isReady(epoch, freshSince);
    }

    /** Advances the coarse clock. Slots last used before {@code readySince} need a check. */
    public synchronized void setTime(long time, long readySince) {
        if (time >= now) {
            freshSince = readySince;
            now = time;
        }
    }

    /** The coarse clock: cheap to read, and never ahead of the precise one. */
    public long now() {
        return now;
    }

    public int waiting() {
        return queue.size();
    }

    /** The waits at this moment, for a diagnosis. */
    public List<Waiter> waits() {
        return queue.lasting();
    }

    public int count(Slot.State state) {
        int count = 0;
        for (Slot slot : slots) {
            if (slot.state() == state) {
                count++;
            }
        }
        return count;
    }

    /** Loans that have ended. The difference of two readings gives the rate of returns. */
    public synchronized long loansEnded() {
        long sum = loansOfRemoved;
        for (Slot slot : slots) {
            sum += slot.loansEnded();
        }
        return sum;
    }
}
