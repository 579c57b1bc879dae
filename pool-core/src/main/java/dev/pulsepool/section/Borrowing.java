package dev.pulsepool.section;

import dev.pulsepool.PoolEvent;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.inspect.Deadlock;
import dev.pulsepool.lending.Denial;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import java.sql.SQLException;
import java.sql.SQLInvalidAuthorizationSpecException;
import java.sql.SQLNonTransientConnectionException;
import java.sql.SQLTransientConnectionException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The wait for a connection, and the error that says why it came to nothing. Runs on borrowers' threads. */
public final class Borrowing {

    private static final long EVENT_PACE = TimeUnit.SECONDS.toNanos(1);

    private final Section section;
    private final EventBus events;
    private final Counters counters;
    private final Capacity capacity;
    private final ConnectFailures failures;
    private final Dialer dialer;
    private final Grower grower;
    private final Lender<PooledConnection> lender;
    private final Runnable beforeTimeout;
    private final AtomicLong nextEventAt = new AtomicLong();

    Borrowing(
            Section section,
            Lender<PooledConnection> lender,
            EventBus events,
            Counters counters,
            Capacity capacity,
            ConnectFailures failures,
            Dialer dialer,
            Grower grower) {
        this.lender = lender;
        this.events = events;
        this.counters = counters;
        this.capacity = capacity;
        this.failures = failures;
        this.dialer = dialer;
        this.grower = grower;
        this.section = section;
        this.beforeTimeout = section.deadlocks()::beforeTimeout;
    }

    /** See {@link Section#await}. */
    PooledConnection await(long asked, boolean priority) throws SQLException {
        Duration configured = section.settings().connectionTimeout();
        long timeoutNanos = asked >= 0 ? asked : configured.isZero() ? Long.MAX_VALUE : configured.toNanos();
        long start = System.nanoTime();
        Object outcome =
                Thread.currentThread().isInterrupted() && lender.slots().size() > lender.count(Slot.State.LENT)
                        ? awaitCheck(timeoutNanos)
                        : awaitTurn(timeoutNanos, start, priority);
        if (outcome instanceof PooledConnection pooled) {
            return pooled;
        }
        throw denied((Denial) outcome, timeoutNanos, start);
    }

    private Object awaitTurn(long timeoutNanos, long start, boolean priority) {
        // A borrower that will not wait cannot be part of a deadlock.
        Runnable diagnosis = timeoutNanos > 0 ? beforeTimeout : null;
        long waited = 0;
        Object outcome;
        do {
            outcome = lender.await(
                    timeoutNanos - waited, priority ? 0 : section.settings().maxWaiters(), priority, diagnosis);
            waited = System.nanoTime() - start;
        } while (outcome == Denial.REFUSED && section.phase() != Phase.CLOSED && failures.allowsMoreWaiting(waited));
        return outcome;
    }

    /** An interrupt is meant to end the wait for others' connections, and not that for the pool's check of a free one. */
    private Object awaitCheck(long timeoutNanos) {
        boolean interrupted = Thread.interrupted();
        try {
            long limit = Math.min(
                    timeoutNanos, section.settings().validationTimeout().toNanos());
            Object outcome = lender.await(limit, section.settings().maxWaiters());
            return outcome == Denial.TIMED_OUT ? Denial.INTERRUPTED : outcome;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    public static SQLException poolClosed(String poolName) {
        return new SQLNonTransientConnectionException("Pool \"" + poolName + "\" is closed.", "08003");
    }

    private SQLException denied(Denial denial, long timeoutNanos, long start) {
        if (section.phase() == Phase.CLOSED) {
            return poolClosed(section.name());
        }
        String pool = "Pool \"" + section.name() + "\": ";
        if (denial == Denial.INTERRUPTED) {
            return new SQLException(
                    pool + "the thread was interrupted while it waited for a connection.",
                    "HY008",
                    new InterruptedException());
        }
        String what = switch (denial) {
            case TIMED_OUT -> "no connection within " + TimeUnit.NANOSECONDS.toMillis(timeoutNanos) + " ms";
            case QUEUE_FULL ->
                "no connection is free, and max-waiters (" + section.settings().maxWaiters() + ") is reached";
            default -> "no connection works, so the borrow fails without waiting";
        };
        Outage outage = dialer.outage();
        Throwable cause = outage == null ? null : outage.failure();
        if (section.isSecondary()
                && outage != null
                && outage.fault() == ConnectFault.CREDENTIALS
                && cause instanceof SQLException no) {
            // The server's own word on a wrong password: no invitation to try again, and no sign of a full pool.
            return new SQLInvalidAuthorizationSpecException(no.getMessage(), no.getSQLState(), no.getErrorCode(), no);
        }
        Deadlock deadlock = section.deadlocks().seenSince(start);
        String message = pool + what + " (" + situation() + "). " + advice(outage, deadlock);
        counters.timeouts.incrementAndGet();
        publish(denial == Denial.TIMED_OUT ? timeoutNanos : 0, message, cause);
        return new SQLTransientConnectionException(message, "08001", cause);
    }

    private void publish(long waited, String message, @Nullable Throwable cause) {
        long now = section.now();
        long due = nextEventAt.get();
        if (now >= due && nextEventAt.compareAndSet(due, now + EVENT_PACE)) {
            events.publish(PoolEvent.Type.EXHAUSTED, waited, message, cause);
        }
    }

    private String situation() {
        StringBuilder text = new StringBuilder()
                .append(lender.count(Slot.State.LENT))
                .append(" of ")
                .append(section.settings().maxSize())
                .append(" in use, ")
                .append(lender.waiting())
                .append(" waiting");
        appendIfAny(text, grower.opening(), " being opened");
        appendIfAny(text, lender.count(Slot.State.HELD), " being checked");
        Holders.Held longest = Holders.longestIn(section.sharingMaxSize());
        Thread holder = longest == null ? null : longest.thread();
        if (longest != null && holder != null) {
            text.append(", longest held ")
                    .append(Failures.duration(section.now() - longest.since()))
                    .append(" by thread ")
                    .append(Failures.nameOf(holder));
        }
        return text.toString();
    }

    private static void appendIfAny(StringBuilder text, int count, String what) {
        if (count > 0) {
            text.append(", ").append(count).append(what);
        }
    }

    private String advice(@Nullable Outage outage, @Nullable Deadlock deadlock) {
        if (section.phase() == Phase.SUSPENDED) {
            return "The pool is suspended; resume it.";
        }
        if (deadlock != null) {
            return "Deadlock: every connection was held by a thread that was itself waiting for another, as with"
                    + " REQUIRES_NEW inside a transaction. " + deadlock.remedy();
        }
        if (outage != null) {
            Throwable failure = outage.failure();
            return "Connects have failed for " + Failures.duration(section.now() - outage.since()) + ": "
                    + (failure == null ? "the server does not answer" : Failures.describe(failure));
        }
        if (!capacity.isBelowOwnLimits()) {
            return "This user has all the connections that alternate-users.max-size-per-user allows.";
        }
        if (section.percentLent() >= 100) {
            return "Look for a slow or unclosed connection before raising max-size.";
        }
        return "The server or the network is slow to answer.";
    }
}
