package dev.pulsepool.engine;

import dev.pulsepool.connect.Connector;
import dev.pulsepool.jdbc.ConnectionHandle;
import dev.pulsepool.jdbc.Desk;
import dev.pulsepool.jdbc.WatchedHandle;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.session.CleaningWatch;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.sql.SqlFeatures;
import dev.pulsepool.upkeep.Borrowing;
import dev.pulsepool.upkeep.Phase;
import dev.pulsepool.upkeep.PoolContext;
import dev.pulsepool.upkeep.PooledConnection;
import dev.pulsepool.upkeep.Upkeep;
import java.sql.SQLException;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Connections that can stand in for one another, with their own queue and upkeep. A pool has one section, and more only
 * while alternate users or one-off connections are about, so no borrow has to ask whose a connection is.
 */
final class Section implements Lender.Demand {

    private static final long LONGEST_TICK = TimeUnit.MILLISECONDS.toNanos(50);
    private static final long SHORTEST_TICK = TimeUnit.MILLISECONDS.toNanos(1);
    private static final long HINT_LIFETIME = TimeUnit.SECONDS.toNanos(1);

    final PoolContext context;
    final Upkeep upkeep;
    final Borrowing borrowing;
    final Desk desk;
    final LeakWatch leaks;
    final CleaningWatch cleaning;

    /**
     * Set by the housekeeper, on the host only, while its next tick is far off. It sets this before it looks for waiters,
     * and a waiter joins the queue before it reads this, so one of them sees the other.
     */
    volatile boolean resting;

    // Housekeeper only.
    private long hintsForgottenAt;
    private boolean wary;

    Section(Function<Lender.Demand, PoolContext> contextFor, Sources sources, Extensions extensions) {
        context = contextFor.apply(this);
        Connector connector = new Connector(
                sources.source(),
                sources.dialect(),
                context::settings,
                extensions.credentials,
                context.isGuest() ? null : sources.doctor());
        upkeep = new Upkeep(context, connector, extensions.validator);
        borrowing = new Borrowing(context, upkeep);
        cleaning = new CleaningWatch(
                context.lender::loansEnded,
                sql -> SqlFeatures.shapeOf(sql, sources.dialect().current().syntax()),
                sources.doctor()::report);
        desk = new Desk(context, upkeep, borrowing, extensions.allInterceptors(), cleaning);
        leaks = new LeakWatch(context, upkeep.closer);
    }

    @Override
    public void waiting() {
        upkeep.noteWaiter();
        if (resting) {
            context.wake();
        }
    }

    @Override
    public boolean refusing() {
        return context.phase() == Phase.CLOSED || upkeep.isFailingFast();
    }

    PooledConnection await(long timeoutNanos) throws SQLException {
        return borrowing.await(timeoutNanos == Pool.CONFIGURED_TIMEOUT ? borrowing.timeoutNanos() : timeoutNanos);
    }

    /** A borrow with whichever of timing and the search for leaks is on. */
    ConnectionHandle borrowWatched(@Nullable BorrowTiming timing, long timeoutNanos) throws SQLException {
        PooledConnection pooled = context.lender.tryBorrow();
        // One reading serves a borrow that did not wait: reading the clock takes longer than that borrow.
        long start = System.nanoTime();
        long lentAt = start;
        if (pooled == null) {
            pooled = await(timeoutNanos);
            lentAt = System.nanoTime();
        }
        WatchedHandle.Watcher watcher = timing == null ? null : timing.borrowed(lentAt - start, lentAt);
        if (leaks.isOn()) {
            watcher = watcher == null ? leaks.follow(pooled) : new BothWatchers(watcher, leaks.follow(pooled));
        }
        return watcher == null ? new ConnectionHandle(desk, pooled) : new WatchedHandle(desk, pooled, watcher);
    }

    /** Does what time has made due. Housekeeper only. */
    void tick(long now, boolean serverIsOk) {
        if (now - hintsForgottenAt >= HINT_LIFETIME) {
            hintsForgottenAt = now;
            context.lender.forgetHints(now - HINT_LIFETIME);
        }
        upkeep.tick(now, serverIsOk);
        leaks.tick(now);
    }

    /** Advances the coarse clock, and acts on the section as it is now. Housekeeper only. */
    void review(long now) {
        boolean wasWary = wary;
        wary = context.isWary(now);
        if (wasWary && !wary) {
            context.suspect("more may have been closed after their check");
        }
        context.lender.setTime(now, readySince(now));
        upkeep.review(now);
    }

    boolean isWary() {
        return wary;
    }

    long tickLength() {
        long interval = context.settings().validationInterval().toNanos();
        return interval == 0 ? LONGEST_TICK : Math.max(SHORTEST_TICK, Math.min(LONGEST_TICK, interval / 4));
    }

    /** It has to hold until the next tick, so a connection is checked a little early rather than late. */
    private long readySince(long now) {
        PoolSettings settings = context.settings();
        if (wary || settings.testOnBorrow()) {
            return Long.MAX_VALUE;
        }
        long interval = settings.validationInterval().toNanos();
        return interval == 0 ? Long.MIN_VALUE : Math.min(now, now + tickLength() - interval);
    }

    /** Nothing passes a check outside the running phase, so a new epoch is all it takes to stop lending. */
    void enter(Phase next) {
        context.setPhase(next);
        context.lender.raiseEpoch();
        if (next == Phase.CLOSED) {
            context.lender.refuseWaiters();
        }
        context.wake();
    }

    /** Whether no connection is open or on its way. In the order of a connection's life, so that none slips by. */
    boolean isDrained() {
        return upkeep.dialer.dialling() == 0 && context.capacity.taken() == 0 && upkeep.closer.closing() == 0;
    }

    private record BothWatchers(WatchedHandle.Watcher timing, WatchedHandle.Watcher leak)
            implements WatchedHandle.Watcher {
        @Override
        public void moved(PooledConnection to) {
            leak.moved(to);
        }

        @Override
        public void calling() {
            leak.calling();
        }

        @Override
        public void called() {
            leak.called();
        }

        @Override
        public void closed() {
            leak.closed();
            timing.closed();
        }
    }
}
