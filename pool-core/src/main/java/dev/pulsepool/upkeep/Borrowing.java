package dev.pulsepool.upkeep;

import dev.pulsepool.PoolEvent;
import dev.pulsepool.dialect.ConnectFault;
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

    private final PoolContext context;
    private final Lender<PooledConnection> lender;
    private final Upkeep upkeep;
    private final AtomicLong nextEventAt = new AtomicLong();

    public Borrowing(PoolContext context, Upkeep upkeep) {
        this.context = context;
        this.lender = context.lender;
        this.upkeep = upkeep;
    }

    /** The configured limit on a borrow. */
    public long timeoutNanos() {
        Duration timeout = context.settings().connectionTimeout();
        return timeout.isZero() ? Long.MAX_VALUE : timeout.toNanos();
    }

    /** Borrows a connection, waiting if none is ready. */
    public PooledConnection borrow(long timeoutNanos) throws SQLException {
        PooledConnection ready = lender.tryBorrow();
        return ready != null ? ready : await(timeoutNanos);
    }

    /** Waits for a connection. */
    public PooledConnection await(long timeoutNanos) throws SQLException {
        Object outcome = lender.await(timeoutNanos, context.settings().maxWaiters());
        if (outcome instanceof PooledConnection pooled) {
            return pooled;
        }
        throw denied((Denial) outcome, timeoutNanos);
    }

    public static SQLException poolClosed(String poolName) {
        return new SQLNonTransientConnectionException("Pool \"" + poolName + "\" is closed.", "08003");
    }

    private SQLException denied(Denial denial, long timeoutNanos) {
        if (context.phase() == Phase.CLOSED) {
            return poolClosed(context.name);
        }
        String pool = "Pool \"" + context.name + "\": ";
        if (denial == Denial.INTERRUPTED) {
            return new SQLException(
                    pool + "the thread was interrupted while it waited for a connection.",
                    "HY008",
                    new InterruptedException());
        }
        String what = switch (denial) {
            case TIMED_OUT -> "no connection within " + TimeUnit.NANOSECONDS.toMillis(timeoutNanos) + " ms";
            case QUEUE_FULL ->
                "no connection is free, and max-waiters (" + context.settings().maxWaiters() + ") is reached";
            default -> "no connection works, so the borrow fails without waiting";
        };
        Outage outage = upkeep.dialer.outage();
        Throwable cause = outage == null ? null : outage.failure();
        if (context.isGuest()
                && outage != null
                && outage.fault() == ConnectFault.CREDENTIALS
                && cause instanceof SQLException no) {
            // The server's own word on a wrong password: no invitation to try again, and no sign of a full pool.
            return new SQLInvalidAuthorizationSpecException(no.getMessage(), no.getSQLState(), no.getErrorCode(), no);
        }
        String message = pool + what + " (" + situation() + "). " + advice(outage);
        context.counters.timeouts.incrementAndGet();
        publish(denial == Denial.TIMED_OUT ? timeoutNanos : 0, message, cause);
        return new SQLTransientConnectionException(message, "08001", cause);
    }

    private void publish(long waited, String message, @Nullable Throwable cause) {
        long now = context.now();
        long due = nextEventAt.get();
        if (now >= due && nextEventAt.compareAndSet(due, now + EVENT_PACE)) {
            context.events.publish(PoolEvent.Type.EXHAUSTED, waited, message, cause);
        }
    }

    private String situation() {
        StringBuilder text = new StringBuilder()
                .append(lender.count(Slot.State.LENT))
                .append(" of ")
                .append(context.settings().maxSize())
                .append(" in use, ")
                .append(lender.waiting())
                .append(" waiting");
        appendIfAny(text, upkeep.grower.opening(), " being opened");
        appendIfAny(text, lender.count(Slot.State.HELD), " being checked");
        PooledConnection longest = null;
        for (PooledConnection pooled : lender.slots()) {
            if (pooled.state() == Slot.State.LENT && (longest == null || pooled.lentAt() < longest.lentAt())) {
                longest = pooled;
            }
        }
        Thread holder = longest == null ? null : longest.holder();
        if (longest != null && holder != null) {
            text.append(", longest held ")
                    .append(Failures.duration(context.now() - longest.lentAt()))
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

    private String advice(@Nullable Outage outage) {
        if (context.phase() == Phase.SUSPENDED) {
            return "The pool is suspended; resume it.";
        }
        if (outage != null) {
            Throwable failure = outage.failure();
            return "Connects have failed for " + Failures.duration(context.now() - outage.since()) + ": "
                    + (failure == null ? "the server does not answer" : Failures.describe(failure));
        }
        if (!context.capacity.isBelowOwnLimits()) {
            return "This user has all the connections that alternate-users.max-size-per-user allows.";
        }
        if (context.percentLent() >= 100) {
            return "Look for a slow or unclosed connection before raising max-size.";
        }
        return "The server or the network is slow to answer.";
    }
}
