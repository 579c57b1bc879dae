package dev.pulsepool.spring.metrics;

import dev.pulsepool.PoolEvent;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulsePool;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.util.concurrent.TimeUnit;

/** A pool's meters as HikariCP names and means them: unlike ours, its timers take in the attempts that failed. */
final class HikariMeters extends MeterSet {

    private static final String PREFIX = "hikaricp.connections";

    private final Timer acquire;
    private final Timer usage;
    private final Timer creation;

    HikariMeters(MeterRegistry registry, PulsePool pool, String tag) {
        super(registry, pool, tag);
        gauge(PREFIX, "Open pooled connections, idle and active", count(PoolStatistics::open));
        gauge(PREFIX + ".idle", "Open connections that no borrower holds", count(PoolStatistics::idle));
        gauge(PREFIX + ".active", "Connections that borrowers hold", count(PoolStatistics::active));
        gauge(PREFIX + ".pending", "Threads waiting for a connection", count(PoolStatistics::waiting));
        gauge(PREFIX + ".max", "The most connections that the pool opens", count(PoolStatistics::maxSize));
        gauge(PREFIX + ".min", "Idle connections that the pool keeps ready", count(PoolStatistics::minIdle));
        counter(PREFIX + ".timeout", "Borrows that ended without a connection", PoolStatistics::timeouts);
        acquire = timer(PREFIX + ".acquire", "Time that a borrower waited, with or without success");
        usage = timer(PREFIX + ".usage", "Time that a borrower held a connection");
        creation = timer(PREFIX + ".creation", "Time that a connect took, with or without success");
        listen(acquire, usage);
    }

    @Override
    public void borrowed(long waitedNanos) {
        acquire.record(waitedNanos, TimeUnit.NANOSECONDS);
    }

    @Override
    public void timedOut(long waitedNanos) {
        acquire.record(waitedNanos, TimeUnit.NANOSECONDS);
    }

    @Override
    public void returned(long heldNanos) {
        usage.record(heldNanos, TimeUnit.NANOSECONDS);
    }

    @Override
    public void onEvent(PoolEvent event) {
        if (event.type() == PoolEvent.Type.CONNECTION_OPENED || event.type() == PoolEvent.Type.CONNECT_FAILED) {
            creation.record(event.duration());
        }
    }
}
