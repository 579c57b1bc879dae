package dev.pulsepool.section;

import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.threads.Scheduler;
import java.util.concurrent.TimeUnit;

/**
 * Tells a surge from a blip. When a queue forms it watches how fast connections come back, and asks for new ones only
 * for the waiters that a connect would serve sooner. Housekeeper only.
 */
final class QueueWatch {

    private static final long WATCH = TimeUnit.MILLISECONDS.toNanos(30);
    private static final long LONGEST_WATCH = TimeUnit.MILLISECONDS.toNanos(200);
    private static final long NO_QUEUE = -1;

    private final Scheduler scheduler;
    private final Lender<PooledConnection> lender;

    // Since when there has been a queue with no growth for it.
    private long queueSince = NO_QUEUE;
    private long watchStart;
    private long loansEndedAtStart;

    QueueWatch(Lender<PooledConnection> lender, Scheduler scheduler) {
        this.lender = lender;
        this.scheduler = scheduler;
    }

    /** How many connections to open now for the waiters, beyond the {@code opening} ones. */
    int wanted(long now, int opening, long connectTime, boolean checksAreSlow) {
        int waiting = lender.waiting();
        if (waiting == 0) {
            queueSince = NO_QUEUE;
            return 0;
        }
        int lent = lender.count(Slot.State.LENT);
        int onTheirWay = checksAreSlow ? 0 : lender.slots().size() - lent;
        int unserved = Math.max(0, waiting - opening - onTheirWay);
        if (lent == 0 && onTheirWay == 0) {
            return unserved;
        }
        long window = windowFor(connectTime);
        if (queueSince == NO_QUEUE) {
            queueSince = now;
            startWatch(now, window);
            return 0;
        }
        if (now - watchStart < window || now == watchStart) {
            wakeAtEnd(window);
            return 0;
        }
        double returnsPerNano = Math.max(0, lender.loansEnded() - loansEndedAtStart) / (double) (now - watchStart);
        int stillWaitingThen = (int) Math.ceil(unserved - returnsPerNano * connectTime);
        int wanted = Math.max(stillWaitingThen, unserved > 0 && now - queueSince >= connectTime ? 1 : 0);
        if (wanted > 0) {
            queueSince = now;
        }
        startWatch(now, window);
        return wanted;
    }

    /** The slower a connect, the less a longer look costs, and the less one stall of the borrowers may weigh. */
    private static long windowFor(long connectTime) {
        return Math.max(Math.min(WATCH, connectTime), Math.min(connectTime / 5, LONGEST_WATCH));
    }

    private void startWatch(long now, long window) {
        watchStart = now;
        loansEndedAtStart = lender.loansEnded();
        wakeAtEnd(window);
    }

    private void wakeAtEnd(long window) {
        scheduler.wakeAt(watchStart + Math.max(window, TimeUnit.MILLISECONDS.toNanos(1)));
    }

    /** Forgets the queue, which no growth can help at present. */
    void rest() {
        queueSince = NO_QUEUE;
    }
}
