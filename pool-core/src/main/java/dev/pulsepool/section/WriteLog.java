package dev.pulsepool.section;

import dev.pulsepool.dialect.Position;
import dev.pulsepool.threads.Scheduler;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What a pool may have committed on its primary. A write is entered before its call returns to the borrower: by its
 * position if the driver gave that, and otherwise by the time, so that any position read later covers it.
 */
public final class WriteLog {
    /** Before any time of the pool's clock. */
    public static final long NEVER = -1;

    private static final int MOST_RANGES = 64;

    /** The positions that drivers gave, and the time of the last. */
    public record Reported(Position position, long at) {}

    /** All writes so far: those until {@code since}, and the reported ones. */
    public record Writes(long since, @Nullable Reported reported) {}

    /** The last write on a server other than the one whose positions are read. */
    public record Stray(String server, long at) {}

    private final Scheduler clock;

    // A write only moves down this list, and enters the next before it leaves the former. Readers go in the same order.
    private final AtomicInteger unsettledLoans = new AtomicInteger();
    private volatile @Nullable Reported reported;
    private final AtomicLong since = new AtomicLong(NEVER);

    private volatile String watchedServer = "";
    private volatile @Nullable Stray stray;
    private volatile Runnable afterUnreported = () -> {};

    public WriteLog(Scheduler clock) {
        this.clock = clock;
    }

    /** Names what hears of each likely write without a position. It runs on the writer's thread. */
    public void onUnreported(Runnable listener) {
        afterUnreported = listener;
    }

    public Writes writes() {
        boolean unsettled = unsettledLoans.get() > 0;
        Reported known = reported;
        return new Writes(unsettled ? clock.now() : since.get(), known);
    }

    /** The time of the last write without a position. */
    public long lastUnreportedAt() {
        return since.get();
    }

    /**
     * Enters what may have been a commit.
     *
     * @param server empty if it is not known
     * @param likely false if it was most likely a read
     */
    public void wrote(String server, @Nullable Position position, boolean likely) {
        boolean watched = noteServer(server);
        if (position != null && position.size() > 0 && watched) {
            report(position);
            return;
        }
        since.accumulateAndGet(clock.now(), Math::max);
        if (likely) {
            afterUnreported.run();
        }
    }

    private boolean noteServer(String server) {
        boolean watched = server.isEmpty() || server.equals(watchedServer);
        if (!watched) {
            stray = new Stray(server, clock.now());
        }
        return watched;
    }

    private synchronized void report(Position position) {
        Reported former = reported;
        if (former != null
                && (former.position.size() >= MOST_RANGES || former.position.getClass() != position.getClass())) {
            fold(Long.MAX_VALUE);
            former = null;
        }
        reported = new Reported(former == null ? position : former.position.plus(position), clock.now());
    }

    /** Forgets the reported positions if all are from before this time, at which the primary's position was read. */
    public synchronized void fold(long readAt) {
        Reported former = reported;
        if (former != null && former.at < readAt) {
            since.accumulateAndGet(former.at, Math::max);
            reported = null;
        }
    }

    /** From now until {@link #settled}, a loan on this server can commit without the pool's seeing it. */
    public void unsettled(String server) {
        noteServer(server);
        unsettledLoans.incrementAndGet();
    }

    public void settled(String server, boolean likelyWrote) {
        noteServer(server);
        since.accumulateAndGet(clock.now(), Math::max);
        unsettledLoans.decrementAndGet();
        if (likelyWrote) {
            afterUnreported.run();
        }
    }

    /** Names the server whose positions are read. Those that another one has reported no longer count. */
    public void watch(String server) {
        watchedServer = server;
        fold(Long.MAX_VALUE);
    }

    public @Nullable Stray stray() {
        return stray;
    }
}
