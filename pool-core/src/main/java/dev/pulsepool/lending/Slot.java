package dev.pulsepool.lending;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * One connection's place in the pool.
 *
 * <pre>
 *   IDLE -> LENT     tryLend       any borrower
 *   IDLE -> HELD     tryHold       the pool, to check or retire it
 *   LENT -> IDLE     tryRelease    the holder of the lease
 *   LENT -> HELD     tryTakeBack   the holder of the lease, to have it cleaned
 *   LENT -> RETIRED  tryRevoke     anyone who knows the lease
 *   HELD -> LENT     tryLendHeld   the pool, on the way to a waiter
 *   HELD -> IDLE     tryUnhold     the pool
 *   HELD -> RETIRED  tryRetire     the pool
 * </pre>
 *
 * <p>Every transition is one compare-and-set, and only its winner may call the driver. RETIRED is final. A slot is
 * born HELD.
 */
public class Slot extends SlotPadding {

    /** Who owns a slot. The ordinal is stored in the state word. */
    public enum State {
        IDLE,
        LENT,
        HELD,
        RETIRED
    }

    private static final long IDLE = 0;
    private static final long LENT = 1;
    private static final long HELD = 2;
    private static final long RETIRED = 3;
    private static final long STATE_BITS = 3;
    private static final long GENERATION = 4;
    private static final int NO_EPOCH = -1;
    private static final int EARLY_LOANS = 256;
    private static final State[] STATES = State.values();
    private static final VarHandle WORD;

    static {
        try {
            WORD = MethodHandles.lookup().findVarHandle(Slot.class, "word", long.class);
        } catch (ReflectiveOperationException e) {
            throw new ExceptionInInitializerError(e);
        }
    }

    // Random, so that a lease on one slot never passes for a lease on another.
    private final long firstGeneration = ThreadLocalRandom.current().nextLong() & ~STATE_BITS;

    // The state in the low bits, and above them a generation that rises whenever a loan ends. The word of a lent slot
    // is its lease: a former holder's lease never matches again, so a second close cannot touch the next loan.
    private volatile long word = firstGeneration | HELD;

    // The epoch in which the connection last proved to work. It is lent only while that is the lender's epoch.
    private volatile int epoch = NO_EPOCH;

    // Written by the owner before the transition that gives the slot up, which publishes them. Others may read them
    // at any time, but only for reports, or to pick a slot that they then have to win.
    private long freshAt;
    private long returnedAt;
    private long lentAt;
    private int earlyLoansLeft = EARLY_LOANS;
    private @Nullable Thread holder;

    // The lease under which the holder was written, and written after it. Until it matches the word, the holder is
    // still the former borrower, or the thread that is handing the slot to a waiter.
    private long holderLease;

    // Where the slot stands in the lender's array. Only a starting point for scans, so a stale value is harmless.
    int position;

    /** Creates a held slot at the lender's time {@code now}. */
    public Slot(long now) {
        freshAt = now;
        returnedAt = now;
    }

    public final State state() {
        return STATES[(int) (word & STATE_BITS)];
    }

    /** The lease of the present loan. If there is none, no operation will accept it until one begins. */
    public final long lease() {
        return (word & ~STATE_BITS) | LENT;
    }

    public final boolean isLentUnder(long lease) {
        return word == lease;
    }

    /** Whether the loan under this lease ended by {@link #tryRevoke}. */
    public final boolean wasRevoked(long lease) {
        return word == (lease | RETIRED);
    }

    final boolean tryLend(int currentEpoch, long freshSince) {
        long seen = word;
        return (seen & STATE_BITS) == IDLE
                && isReady(currentEpoch, freshSince)
                && WORD.compareAndSet(this, seen, seen | LENT);
    }

    final boolean isReady(int currentEpoch, long freshSince) {
        return epoch == currentEpoch && freshAt >= freshSince;
    }

    public final boolean tryHold() {
        return tryMove(IDLE, HELD);
    }

    final boolean tryRelease(long lease) {
        return WORD.compareAndSet(this, lease, lease - LENT + GENERATION);
    }

    final boolean tryTakeBack(long lease) {
        return WORD.compareAndSet(this, lease, lease - LENT + GENERATION + HELD);
    }

    public final boolean tryRevoke(long lease) {
        return WORD.compareAndSet(this, lease, lease | RETIRED);
    }

    final boolean tryLendHeld() {
        return tryMove(HELD, LENT);
    }

    final boolean tryUnhold() {
        return tryMove(HELD, IDLE);
    }

    public final boolean tryRetire() {
        return tryMove(HELD, RETIRED);
    }

    private boolean tryMove(long from, long to) {
        long seen = word;
        return (seen & STATE_BITS) == from && WORD.compareAndSet(this, seen, seen - from + to);
    }

    /** Records that the connection worked in this epoch. Only for the owner. */
    public final void trust(int provenEpoch, long now) {
        freshAt = now;
        epoch = provenEpoch;
    }

    /** Keeps the slot from being lent until it is trusted again. Any thread may call this. */
    public final void distrust() {
        epoch = NO_EPOCH;
    }

    final int epoch() {
        return epoch;
    }

    /** Returns whether this is one of the slot's first loans in a tick, which can afford to read the precise clock. */
    final boolean markLent(Thread borrower, long now) {
        boolean early = markPassing(borrower, now);
        holderLease = word;
        return early;
    }

    /** Like {@link #markLent}, for a thread that may only be passing the slot on. */
    final boolean markPassing(Thread borrower, long now) {
        // Storing a reference costs a garbage collector's barrier, and the same thread usually comes back.
        if (holder != borrower) {
            holder = borrower;
            VarHandle.storeStoreFence();
        }
        if (lentAt != now) {
            lentAt = now;
            earlyLoansLeft = EARLY_LOANS;
        }
        return earlyLoansLeft > 0 && earlyLoansLeft-- > 0;
    }

    final void markReturned(long now) {
        freshAt = now;
        returnedAt = now;
    }

    /** Lets go of the last holder, so that an idle slot keeps no finished thread alive. Only for the owner. */
    public final void forgetHolder() {
        holder = null;
    }

    final long loansEnded() {
        return (word - firstGeneration) / GENERATION;
    }

    public final long returnedAt() {
        return returnedAt;
    }

    public final long lentAt() {
        return lentAt;
    }

    /** The thread that is known to have borrowed under this lease; null before it has the slot, and after the loan. */
    public final @Nullable Thread holderUnder(long lease) {
        boolean known = holderLease == lease;
        VarHandle.loadLoadFence();
        Thread thread = holder;
        VarHandle.loadLoadFence();
        return known && isLentUnder(lease) ? thread : null;
    }

    /** The thread that borrowed the slot last. */
    public final @Nullable Thread holder() {
        return holder;
    }
}
