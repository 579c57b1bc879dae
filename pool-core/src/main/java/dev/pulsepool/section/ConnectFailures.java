package dev.pulsepool.section;

import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Setting;
import org.jspecify.annotations.Nullable;

/** Decides when failing connects end a borrower's wait early. */
final class ConnectFailures {

    private static final long NEVER = Long.MAX_VALUE;
    private static final long AT_ONCE = 1_000_000;
    private static final long FOR_A_RETURN = 1_000_000_000;

    private final SectionControl section;
    private final Lender<PooledConnection> lender;
    private final HeldCalls held;
    private final Dialer dialer;

    // These are written by the housekeeper, which then refuses those who wait already.
    private volatile boolean failingFast;
    private volatile boolean loginRejected;
    private volatile boolean othersWork;

    // Housekeeper only.
    private @Nullable Outage lastSeen;

    ConnectFailures(SectionControl section, Lender<PooledConnection> lender, HeldCalls held, Dialer dialer) {
        this.section = section;
        this.lender = lender;
        this.held = held;
        this.dialer = dialer;
    }

    /** Whether borrowers get their error without waiting. For any thread. */
    boolean refusesAll() {
        return (failingFast || loginRejected) && dialer.outage() != null;
    }

    /** Whether a borrower that was refused after waiting so long should wait on. For any thread. */
    boolean allowsMoreWaiting(long waitedNanos) {
        long patience = othersWork ? Math.max(patience(), FOR_A_RETURN) : patience();
        return !refusesAll() && patience > AT_ONCE && patience != NEVER && waitedNanos < patience;
    }

    /** Housekeeper only. */
    void review(long now, boolean holdsPlaces) {
        Outage outage = dialer.outage();
        boolean isNews = outage != null
                && outage.failure() != null
                && (lastSeen == null || lastSeen.failure() == null || lastSeen.lastDialAt() != outage.lastDialAt());
        lastSeen = outage;
        if (outage == null || !section.isRunning()) {
            failingFast = false;
            loginRejected = false;
            return;
        }
        boolean nothingWorks = !(holdsPlaces && outage.fault() == ConnectFault.FULL)
                && lender.slots().stream().noneMatch(pooled -> !held.isLate(pooled, now) && mayWork(pooled, outage));
        failingFast = nothingWorks && hasLastedTooLong(outage, now);
        // The next try of a rejected login is far off, lest the account be locked.
        loginRejected = nothingWorks && outage.fault() == ConnectFault.CREDENTIALS && patience() <= AT_ONCE;
        othersWork = !nothingWorks;
        // A lent connection may be the waiter's own, and then only a timeout would end its wait.
        boolean hopeless =
                nothingWorks || section.settings().connectionTimeout().isZero();
        if (failingFast || loginRejected || (hopeless && isNews && patience() != NEVER)) {
            lender.refuseWaiters();
        }
    }

    private boolean hasLastedTooLong(Outage outage, long now) {
        PoolSettings settings = section.settings();
        long lasted = now - outage.since();
        boolean startFailed = dialer.lastSuccessAt() < 0
                && outage.failure() != null
                && settings.needsDatabaseToStart()
                && lasted >= settings.initializationTimeout().toNanos();
        long limit = settings.isTakenOver(Setting.FAIL_FAST_AFTER)
                ? 0
                : settings.failFastAfter().toNanos();
        boolean counts = settings.isExplicit(Setting.FAIL_FAST_AFTER) || !mayOnlyBeBusy(outage);
        return startFailed || (counts && limit > 0 && lasted >= limit);
    }

    /** A server that is stalled, slow or full may go on at any moment, and then serves all who still wait. */
    private boolean mayOnlyBeBusy(Outage outage) {
        return outage.fault() == ConnectFault.FULL || (outage.fault() == ConnectFault.MUTE && !dialer.isUnreachable());
    }

    /**
     * How long a borrower waits before a connect that fails ends its wait. Other pools connect on the borrower's
     * thread, or at its first borrow, so with their settings only a connect that fails during the wait counts.
     */
    private long patience() {
        PoolSettings settings = section.settings();
        if (dialer.lastSuccessAt() < 0 && settings.startsAsFormerPool()) {
            return Math.max(0, settings.initializationTimeout().toNanos());
        }
        long limit = settings.failFastAfter().toNanos();
        return settings.isTakenOver(Setting.FAIL_FAST_AFTER) && limit > 0 ? limit : NEVER;
    }

    private boolean mayWork(PooledConnection pooled, Outage outage) {
        return pooled.state() != Slot.State.LENT
                || outage.fault().sparesOpenConnections()
                || lender.isTrusted(pooled)
                || pooled.answeredAt() > outage.since();
    }
}
