package dev.pulsepool.section;

import dev.pulsepool.dialect.ConnectFault;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Decides when the next dial of an outage may start: soon enough to notice recovery, and seldom enough to get neither
 * the account locked out nor the server pestered. Dials that get no answer are paced by the {@link DialGate}. Written by the housekeeper; any thread may read {@link #outage}.
 */
final class DialPace {

    // The housekeeper's tick adds up to 50 ms to each pause.
    private static final long PROBE_MIN = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long PROBE_MAX = TimeUnit.MILLISECONDS.toNanos(200);
    private static final long LOCKOUT_BACKOFF_MIN = TimeUnit.SECONDS.toNanos(1);
    private static final long LOCKOUT_BACKOFF_MAX = TimeUnit.SECONDS.toNanos(30);
    private static final long OTHER_BACKOFF_MAX = TimeUnit.SECONDS.toNanos(2);
    private static final long IDLE_PACE = TimeUnit.SECONDS.toNanos(1);
    private static final long IDLE_PACE_WHILE_FULL = TimeUnit.SECONDS.toNanos(5);

    private volatile @Nullable Outage outage;
    private long nextDialAt;
    private long nextIdleDialAt;
    // Only a successful login forgets this one: the server counts failed logins whatever comes between them.
    private long lockoutBackoff;
    private long otherBackoff;
    private long lastFailureAt;

    @Nullable
    Outage outage() {
        return outage;
    }

    /** @param inDemand whether borrowers are waiting for the outcome */
    boolean isDue(long now, boolean inDemand) {
        return now >= (inDemand ? nextDialAt : Math.max(nextDialAt, nextIdleDialAt));
    }

    /** Waits half as long as dials have gone unanswered, up to the longest backoff. */
    void backOffFromSilence(long now) {
        Outage present = outage;
        if (present != null) {
            nextDialAt = now + Math.min((now - present.faultSince()) / 2, LOCKOUT_BACKOFF_MAX);
        }
    }

    /** Leaves the server a moment to notice that a connection has closed. */
    void pauseBriefly(long now) {
        nextDialAt = now + PROBE_MIN / 2;
    }

    void succeeded() {
        outage = null;
        lockoutBackoff = 0;
        otherBackoff = 0;
        dialAtOnce();
    }

    /** Whether the latest dial was turned away in a way that more tries can make worse. */
    boolean risksLockout() {
        Outage present = outage;
        return present != null && present.fault() == ConnectFault.CREDENTIALS;
    }

    /** One of our own connections has left a full server, so what earlier dials met no longer counts. */
    void placeFreed(long now) {
        Outage former = outage;
        if (former != null && former.fault() == ConnectFault.FULL) {
            outage = new Outage(now, ConnectFault.FULL, now, former.lastDialAt(), former.failure());
            otherBackoff = 0;
            dialAtOnce();
        }
    }

    /** The reason for waiting is gone, as when there are new credentials. */
    void dialAtOnce() {
        nextDialAt = 0;
        nextIdleDialAt = 0;
    }

    /** Notes a dial that failed, or with no {@code failure}, one that has been mute for long and goes on. */
    void failed(long dialStart, ConnectFault fault, @Nullable Throwable failure, long now) {
        Outage former = outage;
        if (former != null && dialStart < former.lastDialAt() && fault == ConnectFault.MUTE) {
            // An old mute dial has reached its deadline, and a newer one has told more since.
            if (former.fault() == ConnectFault.MUTE && failure != null) {
                outage = new Outage(former.since(), fault, former.faultSince(), former.lastDialAt(), failure);
            }
            return;
        }
        boolean sameFault = former != null && former.fault() == fault;
        long faultSince = former != null && sameFault ? former.faultSince() : dialStart;
        Throwable latest = failure == null && former != null && sameFault ? former.failure() : failure;
        outage = new Outage(former == null ? dialStart : former.since(), fault, faultSince, dialStart, latest);
        if (!sameFault) {
            otherBackoff = 0;
        } else if (fault != ConnectFault.MUTE && dialStart < lastFailureAt) {
            // Dials that ran side by side count as one.
            return;
        }
        lastFailureAt = now;
        nextIdleDialAt = fault == ConnectFault.FULL ? now + IDLE_PACE_WHILE_FULL : dialStart + IDLE_PACE;
        nextDialAt = switch (fault) {
            case REFUSED -> now + probePause();
            case MUTE -> dialStart + probePause();
            case CREDENTIALS -> {
                lockoutBackoff = doubled(lockoutBackoff, LOCKOUT_BACKOFF_MIN, LOCKOUT_BACKOFF_MAX);
                yield now + lockoutBackoff;
            }
            case FULL, OTHER -> {
                otherBackoff = doubled(otherBackoff, PROBE_MAX, OTHER_BACKOFF_MAX);
                yield now + otherBackoff;
            }
        };
    }

    // Jittered, so that a fleet does not stampede.
    private static long probePause() {
        return ThreadLocalRandom.current().nextLong(PROBE_MIN, PROBE_MAX);
    }

    private static long doubled(long backoff, long first, long longest) {
        return backoff == 0 ? first : Math.min(2 * backoff, longest);
    }
}
