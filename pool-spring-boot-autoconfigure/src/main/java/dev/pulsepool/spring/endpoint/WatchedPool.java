package dev.pulsepool.spring.endpoint;

import dev.pulsepool.PulsePool;
import dev.pulsepool.inspect.Inspection;

/** A pool, its recent past, and the look at its holders. */
record WatchedPool(PulsePool pool, History history, Inspection inspection) {

    /** Has the pool's loans note what they do, until {@link #release}. */
    static WatchedPool watch(PulsePool pool) {
        Inspection inspection = new Inspection(TraceIds::current);
        pool.addBorrowListener(inspection);
        return new WatchedPool(pool, new History(), inspection);
    }

    void release() {
        pool.removeBorrowListener(inspection);
    }

    void sample() {
        // A suspended pool does not watch its server, so its last word on it says nothing.
        String outage = pool.suspended() ? null : Verdict.outageCause(pool.heartbeat());
        history.add(System.currentTimeMillis(), pool.statistics(), outage);
    }
}
