package dev.pulsepool.engine;

import dev.pulsepool.HeartbeatStatus;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.connect.Connector;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.heartbeat.Heartbeat;
import dev.pulsepool.jdbc.ConnectionHandle;
import dev.pulsepool.jdbc.Desk;
import dev.pulsepool.jdbc.WatchedHandle;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.threads.Scheduler;
import dev.pulsepool.upkeep.Borrowing;
import dev.pulsepool.upkeep.Phase;
import dev.pulsepool.upkeep.PoolContext;
import dev.pulsepool.upkeep.PooledConnection;
import dev.pulsepool.upkeep.Upkeep;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** One running pool: its parts put together, and the borrow. */
public final class Pool {

    /** In place of a timeout: use {@code connection-timeout}. */
    public static final long CONFIGURED_TIMEOUT = -1;

    private final Extensions extensions;
    private final PoolContext context;
    private final Lender<PooledConnection> lender;
    private final Upkeep upkeep;
    private final Heartbeat heartbeat;
    private final Housekeeping housekeeping;
    private final Lifecycle lifecycle;
    private final Borrowing borrowing;
    private final Desk desk;

    // Null while nobody listens, which keeps the precise clock out of the borrow.
    private volatile @Nullable BorrowTiming timing;

    /** Puts the pool together, with no thread and no connection yet. */
    public Pool(String name, PoolSettings settings, Extensions extensions, Scheduler scheduler) {
        this.extensions = extensions;
        Sources sources = Sources.of(settings, extensions);
        EventBus events = new EventBus(name, extensions.listeners);
        context = new PoolContext(name, settings, sources.dialect(), scheduler, events, new Demand(), this::review);
        lender = context.lender;
        Connector connector = new Connector(sources.source(), sources.dialect(), settings, extensions.credentials);
        upkeep = new Upkeep(context, connector, extensions.validator);
        heartbeat = new Heartbeat(context, upkeep);
        housekeeping = new Housekeeping(context, upkeep, heartbeat);
        lifecycle = new Lifecycle(context, upkeep, heartbeat);
        borrowing = new Borrowing(context, upkeep);
        desk = new Desk(context, upkeep, borrowing);
        borrowListenersChanged();
    }

    private final class Demand implements Lender.Demand {
        @Override
        public void waiting() {
            upkeep.noteWaiter();
        }

        @Override
        public boolean refusing() {
            return context.phase() == Phase.CLOSED || upkeep.isFailingFast();
        }
    }

    private void review() {
        housekeeping.review();
    }

    /** Starts the pool's threads, without waiting for a connection. */
    public void start() {
        lifecycle.start(housekeeping::tick);
    }

    /** Waits for the initial connections. If the first cannot be made, closes the pool and throws. */
    public void awaitStart() {
        lifecycle.awaitStart();
    }

    public ConnectionHandle borrow(long timeoutNanos) throws SQLException {
        BorrowTiming timed = timing;
        if (timed != null) {
            return borrowTimed(timed, timeoutNanos);
        }
        PooledConnection pooled = lender.tryBorrow();
        return new ConnectionHandle(desk, pooled != null ? pooled : await(timeoutNanos));
    }

    private ConnectionHandle borrowTimed(BorrowTiming timed, long timeoutNanos) throws SQLException {
        PooledConnection pooled = lender.tryBorrow();
        // One reading serves a borrow that did not wait: reading the clock takes longer than that borrow.
        long start = System.nanoTime();
        long lentAt = start;
        if (pooled == null) {
            pooled = await(timeoutNanos);
            lentAt = System.nanoTime();
        }
        return new WatchedHandle(desk, pooled, timed.borrowed(lentAt - start, lentAt));
    }

    private PooledConnection await(long timeoutNanos) throws SQLException {
        return borrowing.await(timeoutNanos == CONFIGURED_TIMEOUT ? borrowing.timeoutNanos() : timeoutNanos);
    }

    /** Takes over the present list of borrow listeners. */
    public synchronized void borrowListenersChanged() {
        timing = extensions.borrowListeners.isEmpty()
                ? null
                : new BorrowTiming(context.name, extensions.borrowListeners);
    }

    public String name() {
        return context.name;
    }

    public PoolSettings settings() {
        return context.settings();
    }

    public PoolStatistics statistics() {
        return Statistics.of(context, upkeep.grower.opening());
    }

    public HeartbeatStatus heartbeat() {
        return heartbeat.health().status();
    }

    public void close() {
        lifecycle.close();
    }
}
