package dev.pulsepool.routing;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.inspect.Inspection;
import dev.pulsepool.jdbc.ConnectionHandle;
import dev.pulsepool.jdbc.WatchedHandle;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Makes the handles for a pool's borrows, with whichever of timing, the search for leaks and inspection is on. */
public final class Loans {

    private final LeakWatch leaks;

    // All written under the pool's control lock. While nothing watches, a borrow pays one read for all that could.
    private volatile boolean watched;
    private volatile @Nullable BorrowTiming timing;
    private volatile @Nullable Inspection inspection;

    public Loans(EventBus events) {
        this.leaks = new LeakWatch(events);
    }

    /** Takes over the present borrow listeners and leak settings. */
    public void watch(Section main, List<BorrowListener> listeners) {
        List<BorrowListener> timers = new ArrayList<>();
        Inspection found = null;
        for (BorrowListener listener : listeners) {
            if (listener instanceof Inspection each) {
                found = each;
            } else {
                timers.add(listener);
            }
        }
        timing = timers.isEmpty() ? null : new BorrowTiming(main.name(), timers);
        inspection = found;
        watched = timing != null || found != null || LeakWatch.isOn(main.settings()) || main.writes() != null;
    }

    /** A negative timeout stands for {@code connection-timeout}. */
    public ConnectionHandle borrow(Section section, long timeoutNanos) throws SQLException {
        PooledConnection pooled = section.tryBorrow();
        if (watched) {
            return borrowWatched(section, pooled, timeoutNanos);
        }
        return new ConnectionHandle(section, pooled != null ? pooled : section.await(timeoutNanos));
    }

    private ConnectionHandle borrowWatched(Section section, @Nullable PooledConnection ready, long timeoutNanos)
            throws SQLException {
        // One reading serves a borrow that did not wait: reading the clock takes longer than that borrow.
        BorrowTiming times = timing;
        long start = times == null ? 0 : System.nanoTime();
        PooledConnection pooled = ready != null ? ready : awaitTimed(section, timeoutNanos, start);
        long lentAt = ready != null || times == null ? start : System.nanoTime();
        return handle(section, pooled, timedAndFollowed(section, pooled, times, start, lentAt));
    }

    private WatchedHandle.@Nullable Watcher timedAndFollowed(
            Section section, PooledConnection pooled, @Nullable BorrowTiming times, long start, long lentAt) {
        WatchedHandle.Watcher watcher = times == null ? null : times.borrowed(lentAt - start, lentAt);
        if (LeakWatch.isOn(section.settings())) {
            WatchedHandle.Watcher leak = leaks.follow(section, pooled);
            watcher = watcher == null ? leak : new BothWatchers(watcher, leak);
        }
        return watcher;
    }

    private WatchedHandle.@Nullable Watcher inspected(
            Section section, PooledConnection pooled, WatchedHandle.@Nullable Watcher watcher) {
        Inspection inspecting = inspection;
        return inspecting == null
                ? watcher
                : new ActivityWatch(section, pooled, inspecting.traceIdOfThisThread(), watcher);
    }

    /** The handle for a connection that was just lent to this thread. */
    ConnectionHandle handle(Section section, PooledConnection pooled, WatchedHandle.@Nullable Watcher watcher) {
        WatchedHandle.Watcher all = inspected(section, pooled, watcher);
        if (all == null && section.writes() == null) {
            return new ConnectionHandle(section, pooled);
        }
        return new WatchedHandle(section, pooled, all != null ? all : () -> {});
    }

    private PooledConnection awaitTimed(Section section, long timeoutNanos, long start) throws SQLException {
        try {
            return section.await(timeoutNanos);
        } catch (SQLTransientConnectionException none) {
            timedOut(start);
            throw none;
        }
    }

    void timedOut(long start) {
        BorrowTiming times = timing;
        if (times != null) {
            times.timedOut(System.nanoTime() - start);
        }
    }

    /** What follows a connection that was just lent to this thread, which asked for it at {@code start}. */
    public WatchedHandle.Watcher watcherFor(Section section, PooledConnection pooled, long start) {
        WatchedHandle.Watcher all =
                inspected(section, pooled, timedAndFollowed(section, pooled, timing, start, System.nanoTime()));
        return all != null ? all : () -> {};
    }

    void tell(Consumer<BorrowListener> news) {
        BorrowTiming times = timing;
        if (times != null) {
            times.tell(news);
        }
    }

    /** Where this connection was borrowed, if leaks are looked for. */
    public List<StackTraceElement> stackOf(PooledConnection pooled) {
        return leaks.stackOf(pooled);
    }

    /** Housekeeper only. */
    public void tick(long now) {
        leaks.tick(now);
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
