package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;

/** Totals since the start. None of them is touched by a borrow that succeeds and needs no reset. */
public final class Counters {

    public final AtomicLong opened = new AtomicLong();
    public final AtomicLong timeouts = new AtomicLong();
    public final AtomicLong leaks = new AtomicLong();
    public final AtomicLong resets = new AtomicLong();
    private final AtomicLongArray closed = new AtomicLongArray(CloseReason.values().length);

    void countClosed(CloseReason reason) {
        closed.incrementAndGet(reason.ordinal());
    }

    public long closed(CloseReason reason) {
        return closed.get(reason.ordinal());
    }
}
