package dev.pulsepool.server;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * Rations the dials of all pools to one address while it leaves them unanswered. MySQL and MariaDB count each machine's
 * broken handshakes and block it at 100, and any dial that a stalled server's kernel accepts may become one.
 * Housekeeper only, except where a method says otherwise.
 */
public final class DialGate {

    private static final long FIRST_GAP = TimeUnit.SECONDS.toNanos(1);
    private static final long LONGEST_FREE_GAP = TimeUnit.SECONDS.toNanos(5);
    private static final long LONG_GAP = TimeUnit.SECONDS.toNanos(30);
    private static final int QUICK_DIALS = 5;
    private static final int LOGINS_AT_ONCE = 32;
    private static final int KEPT_OPEN = 8;
    // From here on each gap is a quarter longer than the last, which puts the hundredth dial months away.
    private static final int STEADY_DIALS = 50;
    private static final double GROWTH = 1.25;

    /** A dial that has not logged in yet. */
    public interface Attempt {
        long startedAt();

        /** Whether TCP is known to have connected. Neither this nor the next holds for a socket out of reach. */
        boolean isConnected();

        /** Whether TCP is known not to have connected, so that the server can count nothing against this machine. */
        boolean isUnconnected();

        /** Whether its pool has stopped counting on it. */
        boolean isOverdue();

        /** Ends it with a reset, which a server that has not looked at the connection yet does not count. */
        void end();
    }

    // Oldest first.
    private final List<Attempt> attempts = new ArrayList<>();
    // Written by the housekeeper; any thread may read it.
    private volatile boolean stalled;
    private long lastAnswerAt;
    private long latestAnsweredStart = -1;
    // The rest is about the present stall.
    private long lastDialAt;
    private int probes;
    private int endedAccepted;
    private boolean endedUnconnected;

    /** Whether any pool may start a dial now. */
    public boolean isOpen(long now) {
        if (!stalled) {
            return attempts.stream().filter(each -> !each.isOverdue()).count() < LOGINS_AT_ONCE;
        }
        return now - lastDialAt >= gap();
    }

    /** Whether a pool that has met no silence itself may dial out of turn. The stall may be another login's alone. */
    public boolean admitsNewcomer() {
        return stalled && accepted() < STEADY_DIALS;
    }

    private long accepted() {
        return endedAccepted
                + attempts.stream().filter(each -> !each.isUnconnected()).count();
    }

    private long gap() {
        long doubling = Math.min(LONG_GAP, FIRST_GAP << Math.min(Math.max(0, probes + 2 - QUICK_DIALS), QUICK_DIALS));
        if (attempts.isEmpty()
                ? endedUnconnected
                : attempts.get(attempts.size() - 1).isUnconnected()) {
            return Math.min(doubling, LONGEST_FREE_GAP);
        }
        long accepted = accepted();
        return accepted <= STEADY_DIALS
                ? doubling
                : (long) (LONG_GAP * Math.pow(GROWTH, (double) (accepted - STEADY_DIALS)));
    }

    public void started(Attempt attempt, long now) {
        attempts.add(attempt);
        lastDialAt = now;
        probes += stalled ? 1 : 0;
        // The rest stay open: they are the first to hear of a server that goes on.
        List<Attempt> overdue = attempts.stream().filter(Attempt::isOverdue).toList();
        overdue.subList(0, Math.max(0, overdue.size() - KEPT_OPEN)).forEach(Attempt::end);
    }

    /** An attempt has heard nothing for too long. */
    public void unanswered() {
        stalled = true;
    }

    /** The server has let this attempt in, or turned it away. */
    public void answered(Attempt attempt, long now) {
        if (attempts.remove(attempt)) {
            stalled = false;
            lastAnswerAt = now;
            latestAnsweredStart = Math.max(latestAnsweredStart, attempt.startedAt());
            probes = 0;
            endedUnconnected = false;
            endedAccepted = 0;
        }
    }

    /** This attempt has ended with no answer. */
    public void ended(Attempt attempt) {
        if (attempts.remove(attempt) && stalled) {
            endedUnconnected = attempt.isUnconnected();
            endedAccepted += endedUnconnected ? 0 : 1;
        }
    }

    /** Whether dials go unanswered. For any thread. */
    public boolean isStalled() {
        return stalled;
    }

    /** Whether not even TCP has connected since dials began to go unanswered. */
    public boolean isUnreachable() {
        return stalled
                && endedAccepted == 0
                && attempts.stream().noneMatch(Attempt::isConnected)
                && (endedUnconnected || attempts.stream().anyMatch(Attempt::isUnconnected));
    }

    /** Whether a dial that began after this one has been answered. */
    public boolean isOvertaken(Attempt attempt) {
        return latestAnsweredStart > attempt.startedAt();
    }

    /** When any pool's dial was last answered. */
    public long lastAnswerAt() {
        return lastAnswerAt;
    }
}
