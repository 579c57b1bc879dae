package dev.pulsepool.testkit;

import java.sql.SQLException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** A scripted hang or failure of a fake driver's method. It holds until it is released. */
public final class Fault implements AutoCloseable {
    private final String method;
    private final @Nullable Throwable failure;
    private final AtomicInteger remaining;
    private final AtomicInteger hits = new AtomicInteger();
    private final AtomicInteger blocked = new AtomicInteger();
    private final CompletableFuture<Boolean> released = new CompletableFuture<>();

    Fault(String method, @Nullable Throwable failure, int times) {
        this.method = method;
        this.failure = failure;
        this.remaining = new AtomicInteger(times);
    }

    /** How many calls have run into this fault. */
    public int hits() {
        return hits.get();
    }

    /** How many calls hang in this fault now. */
    public int blocked() {
        return blocked.get();
    }

    /** Lets hanging calls go on, and leaves later calls alone. */
    public void release() {
        released.complete(true);
    }

    /** Leaves later calls alone, while those that hang go on hanging. */
    public void spareLaterCalls() {
        remaining.set(0);
    }

    @Override
    public void close() {
        release();
    }

    boolean isSpent() {
        return released.isDone();
    }

    void strike(String called) throws SQLException {
        boolean matches = called.equals(method) || (method.equals("execute") && called.startsWith("execute"));
        if (!matches || isSpent() || remaining.getAndUpdate(n -> Math.max(0, n - 1)) == 0) {
            return;
        }
        hits.incrementAndGet();
        if (failure == null) {
            blocked.incrementAndGet();
            released.join(); // Deaf to interrupts, like a socket read.
            blocked.decrementAndGet();
        } else if (failure instanceof SQLException e) {
            throw e;
        } else if (failure instanceof Error e) {
            throw e;
        } else {
            throw (RuntimeException) failure;
        }
    }
}
