package dev.pulsepool.routing;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.jdbc.WatchedHandle;
import dev.pulsepool.section.Failures;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import dev.pulsepool.settings.PoolSettings;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reports connections that are held too long, and takes back those that are abandoned. */
final class LeakWatch {

    private static final Logger LOG = LoggerFactory.getLogger(LeakWatch.class);

    private final EventBus events;

    // The present loan of each lent connection. Ticks drop those that ended without a close.
    private final Map<PooledConnection, Trace> traces = new ConcurrentHashMap<>();

    LeakWatch(EventBus events) {
        this.events = events;
    }

    static boolean isOn(PoolSettings settings) {
        return !settings.leakSuspectTimeout().isZero()
                || !settings.leakAbandonTimeout().isZero();
    }

    /** Starts to follow a loan, on the borrower's thread. */
    WatchedHandle.Watcher follow(Section section, PooledConnection pooled) {
        return new Trace(section, pooled);
    }

    List<StackTraceElement> stackOf(PooledConnection pooled) {
        Trace trace = traces.get(pooled);
        return trace != null && pooled.isLentUnder(trace.lease) ? List.of(trace.stack.getStackTrace()) : List.of();
    }

    /** Housekeeper only. */
    void tick(long now) {
        traces.forEach((pooled, trace) -> {
            long lease = trace.lease;
            if (pooled.isLentUnder(lease)) {
                suspectIfDue(pooled, trace, now);
                abandonIfDue(pooled, lease, trace, now);
            } else {
                // Looked at again, since the loan may just have moved back to this connection.
                traces.computeIfPresent(pooled, (same, latest) -> same.isLentUnder(latest.lease) ? latest : null);
            }
        });
    }

    private void suspectIfDue(PooledConnection pooled, Trace trace, long now) {
        Section section = trace.section;
        long limit = section.settings().leakSuspectTimeout().toNanos();
        if (limit > 0 && !trace.suspected && now - trace.lentAt >= limit) {
            trace.suspected = true;
            section.counters().leaks.incrementAndGet();
            report(PoolEvent.Type.LEAK_SUSPECTED, pooled, trace, now, "may have leaked");
        }
    }

    private void abandonIfDue(PooledConnection pooled, long lease, Trace trace, long now) {
        Section section = trace.section;
        long limit = section.settings().leakAbandonTimeout().toNanos();
        // In this order: a call's end writes the time before it clears the flag.
        if (limit == 0
                || pooled.isInBranch()
                || trace.inCall
                || now - trace.activeAt < limit
                || !isFullEnough(section)) {
            return;
        }
        String why = "it was abandoned: it ran nothing for " + Failures.duration(now - trace.activeAt)
                + " (leak.abandon-timeout)";
        if (section.revoke(pooled, lease, CloseReason.ABANDONED, why, trace.stack)) {
            if (!trace.suspected) {
                section.counters().leaks.incrementAndGet();
            }
            trace.suspected = false;
            report(PoolEvent.Type.LEAK_ABANDONED, pooled, trace, now, "is taken back, and its transaction rolled back");
        }
    }

    private static boolean isFullEnough(Section section) {
        PoolSettings settings = section.settings();
        return settings.leakAbandonOnDemand()
                ? section.percentLent() >= 100 && section.waiters() > 0
                : section.percentLent() >= settings.leakAbandonWhenPercentFull();
    }

    private void report(PoolEvent.Type type, PooledConnection pooled, Trace trace, long now, String verdict) {
        Section section = trace.section;
        long held = now - trace.lentAt;
        String message = "Connection " + pooled.id() + ", held for " + Failures.duration(held) + " by thread "
                + trace.thread + ", " + verdict;
        LOG.warn("Pool \"{}\": {}", section.name(), message, trace.stack);
        events.publish(type, held, message, trace.stack);
    }

    private final class Trace implements WatchedHandle.Watcher {
        final String thread = Failures.nameOf(Thread.currentThread());
        final Exception stack = new Exception("The connection was borrowed here");
        final Section section;
        final long lentAt;

        // Written by the borrower, and read by the housekeeper.
        volatile PooledConnection pooled;
        volatile long lease;
        volatile boolean inCall;
        volatile long activeAt;

        // Written by the housekeeper.
        volatile boolean suspected;

        Trace(Section section, PooledConnection first) {
            this.section = section;
            lentAt = section.now();
            activeAt = lentAt;
            pooled = first;
            lease = first.lease();
            traces.put(first, this);
        }

        @Override
        public void moved(PooledConnection to) {
            pooled = to;
            lease = to.lease();
            activeAt = section.now();
            traces.put(to, this);
        }

        @Override
        public void calling() {
            inCall = true;
        }

        @Override
        public void called() {
            activeAt = section.now();
            inCall = false;
        }

        @Override
        public void closed() {
            traces.remove(pooled, this);
            if (suspected) {
                LOG.info(
                        "Pool \"{}\": connection {} came back from thread {} after {}, so it had not leaked",
                        section.name(),
                        pooled.id(),
                        thread,
                        Failures.duration(section.now() - lentAt));
            }
        }
    }
}
