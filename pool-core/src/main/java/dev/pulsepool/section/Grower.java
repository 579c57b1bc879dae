package dev.pulsepool.section;

import dev.pulsepool.PoolEvent;
import dev.pulsepool.connect.PhysicalConnection;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.threads.Scheduler;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Decides how many connections to open, and adds them to the pool. Housekeeper only, except where it says so. */
public final class Grower {

    private static final long RARE_PROBE = TimeUnit.SECONDS.toNanos(60);

    private final SectionControl section;
    private final EventBus events;
    private final Counters counters;
    private final Capacity capacity;
    private final Lender<PooledConnection> lender;
    private final Dialer dialer;
    private final Checker checker;
    private final Closer closer;
    private final QueueWatch queue;

    // Dials that have a place in the pool.
    private final AtomicInteger opening = new AtomicInteger();

    // A size to reach once, whatever min-idle says: initial-size at the start, or one to learn if the server is there.
    private volatile int sizeOwed;

    // Whether to open up to min-idle at the next chance.
    private boolean refillDue;

    Grower(
            SectionControl section,
            Lender<PooledConnection> lender,
            Scheduler scheduler,
            EventBus events,
            Counters counters,
            Capacity capacity,
            Dialer dialer,
            Checker checker,
            Closer closer) {
        this.lender = lender;
        this.events = events;
        this.counters = counters;
        this.capacity = capacity;
        this.section = section;
        this.dialer = dialer;
        this.checker = checker;
        this.closer = closer;
        this.queue = new QueueWatch(section, lender, scheduler);
    }

    /** Has the pool grow to this size once. */
    public void growTo(int size) {
        sizeOwed = size;
    }

    /** Has the pool open up to {@code min-idle} at the next chance. */
    void refill() {
        refillDue = true;
    }

    void review(long now) {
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
    }

    private void grow(long now) {
        PoolSettings settings = section.settings();
        int forWaiters = queue.wanted(now, opening.get(), dialer.connectTime(), checker.isSlow(now));
        if (forWaiters > 0 || isNearlyDrained(settings)) {
            forWaiters = Math.max(forWaiters, settings.acquireIncrement());
        }
        int wanted = Math.max(forWaiters, owed());
        if (dialer.isProven()) {
            refillDue = false;
        } else if (wanted == 0) {
            refillDue &= opening.get() > 0;
        } else {
            // One dial goes ahead, so that a changed password costs one failed login and not a pool's worth.
            wanted = opening.get() == 0 ? 1 : 0;
        }
        for (; wanted > 0 && capacity.tryTake(); wanted--) {
            dialIntoPlace();
        }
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

    /** Whether the pool would open a connection now if it could. */
    public boolean wantsMore() {
        return capacity.hasRoom()
                && (lender.waiting() > 0 || owed() > 0 || lender.slots().isEmpty());
    }

    private void probe(Outage outage, long now) {
        if (!dialer.mayDial(now)) {
            return;
        }
        // While open connections work and suffice, a rare probe is enough to learn that logins do again.
        boolean mustKnow = !outage.fault().sparesOpenConnections() || now - outage.lastDialAt() >= RARE_PROBE;
        if ((mustKnow || wantsMore()) && capacity.tryTake()) {
            dialIntoPlace();
        } else if (mustKnow) {
            dialer.probeBeyondCapacity(new ExtraProbe());
        }
    }

    private void dialIntoPlace() {
        opening.incrementAndGet();
        dialer.dial(new PlacedDial());
    }

    private final class PlacedDial implements Dialer.Client {
        @Override
        public void opened(PhysicalConnection physical, int epoch, long nanos) {
            admit(physical, epoch, nanos);
            opening.decrementAndGet();
        }

        @Override
        public void failed(Throwable failure) {
            refillDue = true;
            capacity.release();
            opening.decrementAndGet();
        }
    }

    private final class ExtraProbe implements Dialer.Client {
        @Override
        public void opened(PhysicalConnection physical, int epoch, long nanos) {
            if (capacity.tryTake()) {
                admit(physical, epoch, nanos);
            } else {
                closer.close(physical, () -> {});
            }
        }

        @Override
        public void failed(Throwable failure) {
            refillDue = true;
        }
    }

    private void admit(PhysicalConnection physical, int epoch, long nanos) {
        PooledConnection pooled = new PooledConnection(section.nextConnectionId(), physical, lender.now());
        lender.add(pooled);
        counters.opened.incrementAndGet();
        events.publish(PoolEvent.Type.CONNECTION_OPENED, nanos, "Connection " + pooled.id() + " is open", null);
        checker.putBackProven(pooled, epoch);
    }

    /** Connections being opened for the pool. For any thread. */
    public int opening() {
        return opening.get();
    }

    /** Whether the size asked for by {@link #growTo} is yet to be reached. For any thread. */
    public boolean owesSize() {
        return sizeOwed > 0;
    }
}
