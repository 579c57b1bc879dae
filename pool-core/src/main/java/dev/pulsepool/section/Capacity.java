package dev.pulsepool.section;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Places under a limit. A connection has one from before its dial until after its close. Limits nest: a section's
 * place is also one of its user's quota, and one of {@code max-size}. Only the housekeeper takes places, so seeing room
 * and taking it cannot race; any thread may release one.
 */
public final class Capacity {

    private final IntSupplier limit;
    private final @Nullable Capacity outer;
    private final AtomicInteger taken = new AtomicInteger();

    // Housekeeper only.
    private @Nullable Capacity keptFor;

    public Capacity(IntSupplier limit, @Nullable Capacity outer) {
        this.limit = limit;
        this.outer = outer;
    }

    boolean tryTake() {
        for (Capacity level = this; level != null; level = level.outer) {
            if (level.isFull() || (level.keptFor != null && level.keptFor != this)) {
                return false;
            }
        }
        add(1);
        return true;
    }

    /** Takes over the place of a connection that is being aborted, and that will release it. */
    void takeOver() {
        add(1);
    }

    void release() {
        add(-1);
    }

    private void add(int places) {
        // The outermost first, so that a section that looks empty holds nothing of the others'.
        if (outer != null) {
            outer.add(places);
        }
        taken.addAndGet(places);
    }

    public int limit() {
        return limit.getAsInt();
    }

    /** Whether this limit itself is reached, whatever the outer ones say. */
    public boolean isFull() {
        return taken.get() >= limit();
    }

    boolean hasRoom() {
        return !isFull() && (outer == null || outer.hasRoom());
    }

    /** Whether nothing but the outermost limit can be in the way. */
    public boolean isBelowOwnLimits() {
        return outer == null || (!isFull() && outer.isBelowOwnLimits());
    }

    /** Keeps free places for one inner capacity, or with null for none. */
    public void keepFor(@Nullable Capacity inner) {
        keptFor = inner;
    }

    public int taken() {
        return taken.get();
    }
}
