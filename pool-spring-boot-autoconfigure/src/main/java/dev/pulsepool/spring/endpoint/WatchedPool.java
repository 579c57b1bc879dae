package dev.pulsepool.spring.endpoint;

import dev.pulsepool.PulsePool;

/** A pool and its recent past. */
record WatchedPool(PulsePool pool, History history) {

    void sample() {
        // A suspended pool does not watch its server, so its last word on it says nothing.
        String outage = pool.suspended() ? null : Verdict.outageCause(pool.heartbeat());
        history.add(System.currentTimeMillis(), pool.statistics(), outage);
    }
}
