package dev.pulsepool.section;

import dev.pulsepool.lending.Lender;
import dev.pulsepool.settings.PoolSettings;
import java.util.concurrent.TimeUnit;

/** Advances a lender's time, and with it the oldest use after which a connection needs no check. */
final class CoarseClock {

    private static final long LONGEST_TICK = TimeUnit.MILLISECONDS.toNanos(50);
    private static final long SHORTEST_TICK = TimeUnit.MILLISECONDS.toNanos(1);
    private static final long KILL_WINDOW = TimeUnit.MILLISECONDS.toNanos(250);

    private final SectionControl section;
    private final Lender<PooledConnection> lender;

    // Written by whichever thread meets a closed connection. Racing writers differ by moments, so any may win.
    private volatile long killWindowEndsAt;
    // Housekeeper only.
    private boolean inKillWindow;

    CoarseClock(SectionControl section, Lender<PooledConnection> lender) {
        this.section = section;
        this.lender = lender;
    }

    /** A kill takes sessions one by one, so for a while a check proves nothing to the next borrower. For any thread. */
    void openKillWindow(long now) {
        killWindowEndsAt = now + KILL_WINDOW;
    }

    /** Housekeeper only. */
    boolean isInKillWindow() {
        return inKillWindow;
    }

    /** Housekeeper only. */
    void advance(long now) {
        boolean wasInWindow = inKillWindow;
        inKillWindow = now < killWindowEndsAt;
        if (wasInWindow && !inKillWindow) {
            section.suspect("more may have been closed after their check");
        }
        lender.setTime(now, readySince(now));
    }

    /** Advances the time if it has fallen far behind. For any thread. */
    void catchUp(long now) {
        if (now - lender.now() > 2 * LONGEST_TICK) {
            lender.setTime(now, readySince(now));
        }
    }

    long tickLength() {
        long interval = section.settings().validationInterval().toNanos();
        return interval == 0 ? LONGEST_TICK : Math.max(SHORTEST_TICK, Math.min(LONGEST_TICK, interval / 4));
    }

    /** It has to hold until the next tick, so a connection is checked a little early rather than late. */
    private long readySince(long now) {
        PoolSettings settings = section.settings();
        if (now < killWindowEndsAt || settings.testOnBorrow()) {
            return Long.MAX_VALUE;
        }
        long interval = settings.validationInterval().toNanos();
        return interval == 0 ? Long.MIN_VALUE : Math.min(now, now + tickLength() - interval);
    }
}
