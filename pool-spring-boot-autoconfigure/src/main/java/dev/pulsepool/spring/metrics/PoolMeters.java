package dev.pulsepool.spring.metrics;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulsePool;
import dev.pulsepool.spring.health.InDoubt;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.util.Locale;
import java.util.concurrent.TimeUnit;

/** A pool's own meters. */
final class PoolMeters extends MeterSet {

    private final Timer acquire;
    private final Timer usage;
    private final Timer creation;
    private final Timer heartbeatLatency;

    PoolMeters(MeterRegistry registry, PulsePool pool, String tag) {
        super(registry, pool, tag);
        registerGauges();
        registerCounters();
        new ReplicaMeters(this).registerFor(pool);
        if (InDoubt.isShownFor(pool)) {
            registerInDoubt();
        }
        acquire = timer("pool.connections.acquire", "Time that a borrower waited for a connection");
        usage = timer("pool.connections.usage", "Time that a borrower held a connection");
        creation = timer("pool.connections.creation", "Time taken to open a connection");
        heartbeatLatency = timer("pool.heartbeat.latency", "Time that the server took to answer a heartbeat");
        listen(acquire, usage);
    }

    @Override
    public void borrowed(long waitedNanos) {
        acquire.record(waitedNanos, TimeUnit.NANOSECONDS);
    }

    @Override
    public void returned(long heldNanos) {
        usage.record(heldNanos, TimeUnit.NANOSECONDS);
    }

    @Override
    public void onEvent(PoolEvent event) {
        if (event.type() == PoolEvent.Type.CONNECTION_OPENED) {
            creation.record(event.duration());
        } else if (event.type() == PoolEvent.Type.HEARTBEAT) {
            heartbeatLatency.record(event.duration());
        }
    }

    private void registerGauges() {
        gauge("pool.connections.idle", "Open connections that no borrower holds", count(PoolStatistics::idle));
        gauge("pool.connections.active", "Connections that borrowers hold", count(PoolStatistics::active));
        gauge("pool.connections.waiting", "Threads waiting for a connection", count(PoolStatistics::waiting));
        gauge("pool.connections.open", "Open pooled connections, idle and active", count(PoolStatistics::open));
        gauge("pool.handles.open", "Connection objects that borrowers have not closed", count(PoolStatistics::handles));
        gauge("pool.connections.pinned", "Connections kept by session state", count(PoolStatistics::pinned));
        gauge("pool.connections.max", "The most connections that the pool opens", count(PoolStatistics::maxSize));
        gauge("pool.connections.min", "Idle connections that the pool keeps ready", count(PoolStatistics::minIdle));
        gauge(
                "pool.heartbeat.up",
                "1 while the server answers and the pool can use it, else 0",
                of -> of.heartbeat().up() ? 1 : 0);
        gauge("pool.suspended", "1 while the pool is suspended, else 0", of -> of.suspended() ? 1 : 0);
        gauge(
                "pool.logins.failing",
                "1 while new connections cannot be opened, else 0",
                of -> of.heartbeat().loginFailure() != null ? 1 : 0);
    }

    private void registerInDoubt() {
        gauge(
                "pool.xa.indoubt.branches",
                "Branches of global transactions that wait for recovery",
                of -> of.inDoubt().size());
        millisGauge(
                "pool.xa.indoubt.age",
                "Time that the oldest branch has been in doubt, else 0",
                of -> of.inDoubt().stream()
                        .mapToDouble(branch -> (double) branch.age().toMillis())
                        .max()
                        .orElse(0));
    }

    private void registerCounters() {
        counter("pool.connections.timeouts", "Borrows that ended without a connection", PoolStatistics::timeouts);
        counter("pool.connections.leaks", "Borrows reported as leaks or taken back", PoolStatistics::leaks);
        counter("pool.connections.resets", "Borrows whose session had to be reset or replaced", PoolStatistics::resets);
        for (CloseReason reason : CloseReason.values()) {
            String tag = reason.name().toLowerCase(Locale.ROOT);
            counter(
                    "pool.connections.closed",
                    "Connections closed",
                    counts -> (double) counts.closed(reason),
                    "reason",
                    tag);
        }
    }
}
