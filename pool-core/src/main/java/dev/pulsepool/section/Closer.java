package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.connect.PhysicalConnection;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.threads.DriverCalls;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes connections out of the pool and closes them on workers. Any thread may call it; nothing here blocks. */
public final class Closer {

    private static final Logger LOG = LoggerFactory.getLogger(Closer.class);

    private final SectionControl section;
    private final Lender<PooledConnection> lender;
    private final DriverCalls calls;
    private final EventBus events;
    private final Counters counters;
    private final Capacity capacity;
    private final AtomicInteger closing = new AtomicInteger();

    // Set when a connection goes that the pool did not mean to be without; the grower takes it down.
    private final AtomicBoolean lostOne = new AtomicBoolean();

    // Set when any connection of the pool has closed; upkeep takes it down.
    private final AtomicBoolean freedOne = new AtomicBoolean();

    Closer(
            SectionControl section,
            Lender<PooledConnection> lender,
            DriverCalls calls,
            EventBus events,
            Counters counters,
            Capacity capacity) {
        this.lender = lender;
        this.calls = calls;
        this.events = events;
        this.counters = counters;
        this.capacity = capacity;
        this.section = section;
    }

    /** Retires a held connection that has no transaction open and no call under way. */
    void retire(PooledConnection pooled, CloseReason reason) {
        retire(pooled, reason, () -> {});
    }

    void retire(PooledConnection pooled, CloseReason reason, Runnable whenClosed) {
        if (pooled.tryRetire()) {
            Runnable freePlace = remove(pooled, reason);
            close(pooled.physical(), () -> {
                freePlace.run();
                whenClosed.run();
            });
        } else {
            whenClosed.run();
        }
    }

    /** Retires a held connection in any state. */
    public void discard(PooledConnection pooled, CloseReason reason) {
        if (pooled.tryRetire()) {
            abort(pooled.physical(), remove(pooled, reason));
        }
    }

    /** Takes a connection from its holder and ends it. False if that loan was over already. */
    public boolean revoke(
            PooledConnection pooled, long lease, CloseReason reason, String why, @Nullable Throwable cause) {
        boolean revoked = pooled.tryRevoke(lease, new PooledConnection.Revocation(why, cause));
        if (revoked) {
            abort(pooled.physical(), remove(pooled, reason));
        }
        return revoked;
    }

    /** Returns the step that frees its place, for when it is closed. */
    private Runnable remove(PooledConnection pooled, CloseReason reason) {
        counters.countClosed(reason);
        lender.remove(pooled);
        String message = "Connection " + pooled.id() + " is closed: " + reason;
        LOG.debug("Pool \"{}\": {}", section.name(), message);
        events.publish(PoolEvent.Type.CONNECTION_CLOSED, section.now() - pooled.openedAt(), message, null);
        return () -> {
            freedOne.set(true);
            capacity.release();
            if (reason != CloseReason.IDLE && reason != CloseReason.SURPLUS) {
                lostOne.set(true);
            }
            section.wake();
        };
    }

    /** Closes a quiet connection politely, and aborts it if that fails or hangs. */
    public void close(PhysicalConnection physical, Runnable then) {
        closing.incrementAndGet();
        calls.start(
                "A close",
                section.settings().validationTimeout().toNanos(),
                () -> {
                    physical.close();
                    return physical;
                },
                closed -> finish(then),
                failure -> {
                    abort(physical, () -> {});
                    finish(then);
                });
    }

    /** Ends a connection in any state. */
    public void abort(PhysicalConnection physical, Runnable then) {
        closing.incrementAndGet();
        // At once, so that a thread blocked on it is freed even if no worker is.
        physical.cutSocket();
        calls.start(
                "An abort",
                section.settings().validationTimeout().toNanos(),
                () -> {
                    physical.abort();
                    return physical;
                },
                aborted -> finish(then),
                failure -> finish(then));
    }

    private void finish(Runnable then) {
        then.run();
        closing.decrementAndGet();
    }

    /** Closes and aborts under way. */
    public int closing() {
        return closing.get();
    }

    boolean takeFreedPlace() {
        return freedOne.getAndSet(false);
    }

    boolean takeLoss() {
        return lostOne.getAndSet(false);
    }
}
