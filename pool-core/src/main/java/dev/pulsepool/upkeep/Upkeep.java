package dev.pulsepool.upkeep;

import dev.pulsepool.ConnectionValidator;
import dev.pulsepool.connect.Connector;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.settings.PoolSettings;
import org.jspecify.annotations.Nullable;

/** The parts that keep a pool stocked with working connections, and the order in which the housekeeper runs them. */
public final class Upkeep {

    public final Closer closer;
    public final RoleWatch role;
    public final Checker checker;
    public final Dialer dialer;
    public final Grower grower;

    private final PoolContext context;
    private final Evictor evictor;

    // Written by the housekeeper, which then refuses those who wait already.
    private volatile boolean failingFast;

    public Upkeep(PoolContext context, Connector connector, @Nullable ConnectionValidator validator) {
        this.context = context;
        closer = context.closer;
        role = new RoleWatch(context);
        checker = new Checker(context, closer, role, validator);
        dialer = new Dialer(context, connector, closer, checker, role);
        grower = new Grower(context, dialer, checker, closer);
        evictor = new Evictor(context, dialer, grower, checker, closer);
    }

    /** Does what time has made due. Housekeeper only, and followed by a review. */
    public void tick(long now, boolean serverIsOk) {
        if (context.isRunning()) {
            dialer.tick(now);
            // Looking for a writable server costs a connection, so the last one must have been replaced.
            if (dialer.outage() == null && grower.opening() == 0 && closer.closing() == 0) {
                role.tick(now);
            }
            evictor.tick(now, serverIsOk);
        }
    }

    /** Acts on the pool as it is now. Housekeeper only. */
    public void review(long now) {
        checker.review(now);
        // In this order, a connection on its way out is seen either as holding its place or as having freed it.
        boolean holdsPlaces = context.capacity.taken() > grower.opening();
        if (closer.takeFreedPlace()) {
            dialer.placeFreed();
        }
        if (context.isRunning()) {
            grower.review(now);
        } else {
            dialer.cancelAll();
        }
        failingFast = shouldFailFast(now, holdsPlaces);
        if (failingFast) {
            context.lender.refuseWaiters();
        }
    }

    /** Takes up new settings, or the work after a suspension. Housekeeper only. */
    public void settingsChanged(boolean newLogin) {
        if (newLogin) {
            dialer.loginChanged();
        }
        grower.refill();
        context.wake();
    }

    /** Whether the pool's last connection is due to be replaced, as soon as a login is seen to work. */
    public boolean awaitsLoginProof() {
        return evictor.awaitsLoginProof();
    }

    /**
     * Until when no tick is needed, provided that a borrower who has to wait wakes the housekeeper. That is no time
     * at all unless every connection is idle and due for a check, so that every borrower has to. Housekeeper only.
     */
    public long quietUntil() {
        Lender<PooledConnection> lender = context.lender;
        if (lender.waiting() > 0 || dialer.dialling() > 0 || dialer.outage() != null || !role.isSettled()) {
            return 0;
        }
        for (PooledConnection pooled : lender.slots()) {
            if (pooled.state() != Slot.State.IDLE || lender.isReady(pooled) || !lender.isTrusted(pooled)) {
                return 0;
            }
        }
        return context.isRunning() ? evictor.nextDueAt() : 0;
    }

    /** A borrower is about to wait. For any thread. */
    public void noteWaiter() {
        checker.checkForWaiters();
        if (context.capacity.hasRoom() || context.sections().size() > 1) {
            context.wake();
        }
    }

    /** Whether borrowers get their error without waiting. For any thread. */
    public boolean isFailingFast() {
        return failingFast && dialer.outage() != null;
    }

    private boolean shouldFailFast(long now, boolean holdsPlaces) {
        Outage outage = dialer.outage();
        if (outage == null || !context.isRunning() || (holdsPlaces && outage.fault() == ConnectFault.FULL)) {
            return false;
        }
        PoolSettings settings = context.settings();
        long lasted = now - outage.since();
        boolean startFailed = dialer.lastSuccessAt() < 0
                && outage.failure() != null
                && !settings.initializationTimeout().isNegative()
                && lasted >= settings.initializationTimeout().toNanos();
        long limit = settings.failFastAfter().toNanos();
        return (startFailed || (limit > 0 && lasted >= limit))
                && context.lender.slots().stream().noneMatch(pooled -> mayWork(pooled, outage));
    }

    private boolean mayWork(PooledConnection pooled, Outage outage) {
        return pooled.state() != Slot.State.LENT
                || outage.fault().sparesOpenConnections()
                || context.lender.isTrusted(pooled)
                || pooled.answeredAt() > outage.since();
    }
}
