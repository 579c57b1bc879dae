package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.connect.PhysicalConnection;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.settings.PoolSettings;
import java.util.Comparator;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Decides how many connections to open, and adds them to the pool. Housekeeper only, except where it says so. */
final class Grower {

    private static final long RARE_PROBE = TimeUnit.SECONDS.toNanos(60);
    private static final long AFTER_REFUSED_SPARE = TimeUnit.MILLISECONDS.toNanos(250);

    private final SectionControl section;
    private final EventBus events;
    private final Counters counters;
    private final Capacity capacity;
    private final Lender<PooledConnection> lender;
    private final Dialer dialer;
    private final Checker checker;
    private final Closer closer;
    private final HeldCalls held;
    private final RoleWatch role;
    private final QueueWatch queue;

    // Dials that have a place in the pool.
    private final AtomicInteger opening = new AtomicInteger();

    // A size to reach once, whatever min-idle says: initial-size at the start, or one to learn if the server is there.
    private volatile int sizeOwed;

    // Whether to open up to min-idle at the next chance.
    private boolean refillDue;
    // Dials that have no place: to replace a late connection, or to learn something of the server.
    private int spares;
    private long nextSpareAt;
    // Whether a new connection has worked while older ones stay late, so that many may be replaced at once.
    private boolean replacingHelps;

    Grower(
            SectionControl section,
            Lender<PooledConnection> lender,
            PoolServices pool,
            HeldCalls held,
            RoleWatch role,
            Counters counters,
            Capacity capacity,
            Dialer dialer,
            Checker checker,
            Closer closer) {
        this.lender = lender;
        this.events = pool.events();
        this.held = held;
        this.role = role;
        this.counters = counters;
        this.capacity = capacity;
        this.section = section;
        this.dialer = dialer;
        this.checker = checker;
        this.closer = closer;
        this.queue = new QueueWatch(lender, pool.scheduler());
    }

    /** Has the pool grow to this size once. */
    void growTo(int size) {
        sizeOwed = size;
    }

    /** Has the pool open up to {@code min-idle} at the next chance. */
    void refill() {
        refillDue = true;
    }

    /** @param loginProofWanted whether a login has to be seen to work, though no connection is needed */
    void review(long now, boolean loginProofWanted) {
        if (closer.takeLoss()) {
            refillDue = true;
        }
        if (lender.slots().size() >= Math.min(sizeOwed, section.settings().maxSize())) {
            sizeOwed = 0;
        }
        Outage outage = dialer.outage();
        if (outage != null) {
            queue.rest();
            probe(outage, now);
        } else if (capacity.hasRoom()) {
            grow(now);
        } else {
            queue.rest();
        }
        if (outage == null && opening.get() == 0) {
            dialSpares(now, loginProofWanted);
        }
    }

    private void dialSpares(long now, boolean loginProofWanted) {
        int late = held.late(now);
        replacingHelps &= late > 0;
        int wanted = Math.min(late, replacingHelps ? Math.max(1, lender.waiting()) : 1);
        if (loginProofWanted || role.wantsLook(now)) {
            wanted = Math.max(wanted, 1);
        }
        while (spares < wanted && now >= nextSpareAt && dialer.mayDial(now)) {
            dialSpare(now);
        }
    }

    private void dialSpare(long now) {
        dialer.dial(new SpareDial(), true);
        spares++;
        if (role.isSearching()) {
            role.looking(now);
        }
    }

    private void grow(long now) {
        PoolSettings settings = section.settings();
        int forWaiters = queue.wanted(now, opening.get(), dialer.connectTime(), checker.isSlow(now));
        if (forWaiters > 0 || isNearlyDrained(settings)) {
            forWaiters = Math.max(forWaiters, settings.acquireIncrement());
        }
        int wanted = Math.max(forWaiters, owed());
        if (wanted == 0) {
            refillDue &= opening.get() > 0 && !dialer.isProven();
        } else if (!dialer.isProven()) {
            // One dial goes ahead, so that a changed password costs one failed login and not a pool's worth.
            wanted = opening.get() == 0 ? 1 : 0;
        }
        for (; wanted > 0 && dialer.mayDial(now) && capacity.tryTake(); wanted--) {
            dialIntoPlace();
        }
        refillDue &= wanted > 0 || !dialer.isProven();
    }

    private boolean isNearlyDrained(PoolSettings settings) {
        int threshold = settings.growAheadThreshold();
        return threshold >= 0 && lender.count(Slot.State.LENT) > 0 && idle() + opening.get() <= threshold;
    }

    private int owed() {
        int open = lender.slots().size();
        PoolSettings settings = section.settings();
        int refill = refillDue ? Math.min(settings.minIdle() - idle(), settings.maxSize() - open) : 0;
        return Math.max(0, Math.max(refill, sizeOwed - open) - opening.get());
    }

    private int idle() {
        return lender.slots().size() - lender.count(Slot.State.LENT);
    }

    /** Whether it has nothing to open. */
    boolean isSatisfied() {
        return owed() == 0 || !capacity.hasRoom();
    }

    /** Whether the pool would open a connection now if it could. */
    boolean wantsMore() {
        return capacity.hasRoom()
                && (lender.waiting() > 0 || owed() > 0 || lender.slots().isEmpty());
    }

    private void probe(Outage outage, long now) {
        if (now < nextSpareAt || !dialer.mayDial(now)) {
            return;
        }
        // While open connections work and suffice, a rare probe is enough to learn that logins do again.
        boolean mustKnow = !outage.fault().sparesOpenConnections()
                || dialer.hasUntriedLogin()
                || now - outage.lastDialAt() >= RARE_PROBE;
        if ((mustKnow || wantsMore()) && capacity.tryTake()) {
            dialIntoPlace();
        } else if (mustKnow || held.late(now) > 0 || role.wantsLook(now)) {
            dialSpare(now);
        }
    }

    private void dialIntoPlace() {
        opening.incrementAndGet();
        try {
            dialer.dial(new PlacedDial(), false);
        } catch (OutOfMemoryError full) {
            freePlace();
            throw full;
        }
    }

    private void freePlace() {
        refillDue = true;
        capacity.release();
        opening.decrementAndGet();
    }

    private final class PlacedDial implements Dial.Client {
        @Override
        public void opened(PhysicalConnection physical, int epoch, long nanos) {
            admit(physical, epoch, nanos);
            opening.decrementAndGet();
        }

        @Override
        public void openedLate(PhysicalConnection physical, int epoch, long nanos) {
            findPlace(physical, epoch, nanos);
        }

        @Override
        public void failed(@Nullable ConnectFault fault) {
            freePlace();
            role.lookFailed();
        }
    }

    private final class SpareDial implements Dial.Client {
        @Override
        public void opened(PhysicalConnection physical, int epoch, long nanos) {
            spares--;
            findPlace(physical, epoch, nanos);
        }

        @Override
        public void openedLate(PhysicalConnection physical, int epoch, long nanos) {
            findPlace(physical, epoch, nanos);
        }

        @Override
        public void failed(@Nullable ConnectFault fault) {
            spares--;
            refillDue = true;
            role.lookFailed();
            if (fault == ConnectFault.FULL) {
                nextSpareAt = section.now() + (role.isSearching() ? AFTER_REFUSED_SPARE : 4 * AFTER_REFUSED_SPARE);
                makeRoom(section.now());
            }
        }
    }

    /** The server answers, but allows no connection beyond the pool's. So one that is of no use has to go first. */
    private void makeRoom(long now) {
        if (!held.dropLate(now - section.settings().connectTimeout().toNanos(), now) && role.isSearching()) {
            lender.slots().stream()
                    .filter(pooled -> pooled.onReadOnlyServer)
                    .min(Comparator.comparing(PooledConnection::state))
                    .ifPresent(pooled -> pooled.markForRetirement(CloseReason.DEMOTED));
        }
    }

    /** A connection that was asked before this one was even dialled, and has not answered yet, gives way to it. */
    private void findPlace(PhysicalConnection physical, int epoch, long nanos) {
        long now = section.now();
        if (held.dropLate(now - nanos, now)) {
            replacingHelps = true;
            capacity.takeOver();
            admit(physical, lender.epoch(), nanos);
        } else if ((wantsMore() || !physical.facts().readOnly()) && capacity.tryTake()) {
            admit(physical, epoch, nanos);
        } else {
            closer.close(physical, () -> {});
        }
    }

    private void admit(PhysicalConnection physical, int epoch, long nanos) {
        PooledConnection pooled =
                new PooledConnection(section.nextConnectionId(), physical, lender.now(), section.now());
        lender.add(pooled);
        counters.opened.incrementAndGet();
        events.publish(PoolEvent.Type.CONNECTION_OPENED, nanos, "Connection " + pooled.id() + " is open", null);
        checker.putBackProven(pooled, epoch);
    }

    /** Connections being opened for the pool. For any thread. */
    int opening() {
        return opening.get();
    }

    /** Whether the size asked for by {@link #growTo} is yet to be reached. For any thread. */
    boolean owesSize() {
        return sizeOwed > 0;
    }
}
