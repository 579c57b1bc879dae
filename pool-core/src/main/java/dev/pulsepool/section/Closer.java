package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.connect.PhysicalConnection;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.dialect.socket.SocketCapture;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.server.Server;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.threads.DriverCalls;
import java.sql.Statement;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes connections out of the pool and closes them on workers. Any thread may call it; nothing here blocks. */
final class Closer {

    private static final Logger LOG = LoggerFactory.getLogger(Closer.class);

    private final SectionControl section;
    private final Lender<PooledConnection> lender;
    private final DriverCalls calls;
    private final EventBus events;
    private final Server server;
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
            PoolServices pool,
            Counters counters,
            Capacity capacity) {
        this.lender = lender;
        this.calls = pool.calls();
        this.server = pool.server();
        this.events = pool.events();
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
    void discard(PooledConnection pooled, CloseReason reason) {
        if (pooled.tryRetire()) {
            abort(pooled.physical(), remove(pooled, reason));
        }
    }

    /** Takes a connection from its holder and ends it. False if that loan was over already. */
    boolean revoke(PooledConnection pooled, long lease, CloseReason reason, String why, @Nullable Throwable cause) {
        boolean revoked = pooled.tryRevoke(lease, new PooledConnection.Revocation(why, cause));
        if (revoked) {
            abort(pooled.physical(), remove(pooled, reason));
        }
        return revoked;
    }

    /**
     * Like {@link #revoke}, but first stops the statement that runs: a server goes on with one whose socket has closed.
     * Returns null if the loan was over already, or else what completes when the cancel has ended one way or another.
     */
    @Nullable
    CountDownLatch cancelAndRevoke(PooledConnection pooled, long lease, CloseReason reason, String why) {
        if (!pooled.tryRevoke(lease, new PooledConnection.Revocation(why, null))) {
            return null;
        }
        Statement running = pooled.running();
        Runnable freePlace = remove(pooled, reason);
        CountDownLatch cancelled = new CountDownLatch(1);
        if (running == null || isOutOfReach()) {
            abort(pooled.physical(), freePlace);
            cancelled.countDown();
            return cancelled;
        }
        SocketCapture login = new SocketCapture();
        Runnable end = () -> {
            login.reset();
            abort(pooled.physical(), freePlace);
            finish(cancelled::countDown);
        };
        closing.incrementAndGet();
        calls.of(() -> login.during(() -> cancel(pooled, running)), sent -> end.run(), failure -> {
                    LOG.debug("Pool \"{}\": a statement could not be cancelled", section.name(), failure);
                    end.run();
                })
                .within(cancelTimeout(section.settings()), "A cancel")
                .start();
        return cancelled;
    }

    /** Whether this section's own dials have gone unanswered for all of {@code connect-timeout}. */
    private boolean isOutOfReach() {
        Outage outage = section.outage();
        return outage != null && outage.fault() == ConnectFault.MUTE && outage.failure() != null;
    }

    /** A cancel may take a login. */
    static long cancelTimeout(PoolSettings settings) {
        return 3 * settings.validationTimeout().toNanos();
    }

    private boolean cancel(PooledConnection pooled, Statement running) throws Exception {
        if (!server.cancels().tryAcquire(cancelTimeout(section.settings()), TimeUnit.NANOSECONDS)) {
            return false;
        }
        try {
            pooled.physical().cancel(running, Duration.ofNanos(section.now() - pooled.openedAt()));
            return true;
        } finally {
            server.cancels().release();
        }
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
    void close(PhysicalConnection physical, Runnable then) {
        closing.incrementAndGet();
        calls.of(
                        () -> {
                            physical.close();
                            return physical;
                        },
                        closed -> finish(then),
                        failure -> {
                            abort(physical, () -> {});
                            finish(then);
                        })
                .within(section.settings().validationTimeout().toNanos(), "A close")
                .start();
    }

    /** Ends a connection in any state. */
    void abort(PhysicalConnection physical, Runnable then) {
        closing.incrementAndGet();
        // At once, so that a thread blocked on it is freed even if no worker is.
        physical.cutSocket();
        calls.of(
                        () -> {
                            physical.abort();
                            return physical;
                        },
                        aborted -> finish(then),
                        failure -> finish(then))
                .within(section.settings().validationTimeout().toNanos(), "An abort")
                .start();
    }

    private void finish(Runnable then) {
        then.run();
        closing.decrementAndGet();
    }

    /** Closes and aborts under way. */
    int closing() {
        return closing.get();
    }

    boolean takeFreedPlace() {
        return freedOne.getAndSet(false);
    }

    boolean takeLoss() {
        return lostOne.getAndSet(false);
    }
}
