package dev.pulsepool.lending;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A thread in the queue. */
public final class Waiter {

    final Thread thread = Thread.currentThread();
    final long since = System.nanoTime();
    final boolean hasPriority;

    // Set once, to a slot or a Denial. The one compare-and-set settles a grant against a timeout.
    private final AtomicReference<@Nullable Object> outcome = new AtomicReference<>();

    // Set by whoever frees a slot without handing it over, and cleared by the waiter before it looks for one. While
    // it is set, further returns can skip the queue: the waiter is on its way and will see what they freed.
    volatile boolean woken;

    Waiter(boolean hasPriority) {
        this.hasPriority = hasPriority;
    }

    public Thread thread() {
        return thread;
    }

    /** Whether the wait has had no outcome yet. */
    public boolean lasts() {
        return outcome() == null;
    }

    boolean trySettle(Object slotOrDenial) {
        return outcome.compareAndSet(null, slotOrDenial);
    }

    @Nullable
    Object outcome() {
        return outcome.get();
    }
}
