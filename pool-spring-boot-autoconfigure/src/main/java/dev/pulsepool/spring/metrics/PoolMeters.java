package dev.pulsepool.spring.metrics;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.CloseReason;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.PoolListener;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulsePool;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.noop.NoopTimer;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleFunction;

/**
 * One pool's meters in one registry. Micrometer holds what a gauge or counter reads only weakly, so they all read the
 * pool itself, which lives as long as it is in use.
 */
final class PoolMeters implements PoolListener, BorrowListener {

    private final MeterRegistry registry;
    private final PulsePool pool;
    private final Tags tags;
    private final Timer acquire;
    private final Timer usage;
    private final Timer creation;
    private final Timer heartbeatLatency;

    PoolMeters(MeterRegistry registry, PulsePool pool, String tag) {
        this.registry = registry;
        this.pool = pool;
        this.tags = Tags.of("pool", tag);
        registerGauges();
        registerCounters();
        acquire = timer("pool.connections.acquire", "Time that a borrower waited for a connection");
        usage = timer("pool.connections.usage", "Time that a borrower held a connection");
        creation = timer("pool.connections.creation", "Time taken to open a connection");
        heartbeatLatency = timer("pool.heartbeat.latency", "Time that the server took to answer a heartbeat");
        pool.addListener(this);
        // Timing a borrow costs more than the borrow, so switching both timers off must switch that off too.
        if (!(acquire instanceof NoopTimer && usage instanceof NoopTimer)) {
            pool.addBorrowListener(this);
        }
    }

    void stopListening() {
        pool.removeListener(this);
        pool.removeBorrowListener(this);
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
        gauge("pool.connections.max", "The most connections that the pool opens", count(PoolStatistics::maxSize));
        gauge("pool.connections.min", "Idle connections that the pool keeps ready", count(PoolStatistics::minIdle));
        gauge(
                "pool.heartbeat.up",
                "1 while the server answers heartbeats, else 0",
                of -> of.heartbeat().up() ? 1 : 0);
    }

    private void registerCounters() {
        counter("pool.connections.timeouts", tags, "Borrows that ended without a connection", PoolStatistics::timeouts);
        counter("pool.connections.leaks", tags, "Borrows reported as leaks or taken back", PoolStatistics::leaks);
        for (CloseReason reason : CloseReason.values()) {
            Tags withReason = tags.and("reason", reason.name().toLowerCase(Locale.ROOT));
            counter("pool.connections.closed", withReason, "Connections closed", counts ->
                    (double) counts.closed(reason));
        }
    }

    private void gauge(String name, String description, ToDoubleFunction<PulsePool> value) {
        removePredecessor(name, tags);
        Gauge.builder(name, pool, value).tags(tags).description(description).register(registry);
    }

    private void counter(String name, Tags allTags, String description, ToDoubleFunction<PoolStatistics> value) {
        removePredecessor(name, allTags);
        FunctionCounter.builder(name, pool, count(value))
                .tags(allTags)
                .description(description)
                .register(registry);
    }

    private Timer timer(String name, String description) {
        removePredecessor(name, tags);
        return Timer.builder(name).tags(tags).description(description).register(registry);
    }

    /** A registry keeps the first meter of a name, which would go on showing an earlier pool of the same name. */
    private void removePredecessor(String name, Tags allTags) {
        registry.removeByPreFilterId(new Meter.Id(name, allTags, null, null, Meter.Type.OTHER));
    }

    private static ToDoubleFunction<PulsePool> count(ToDoubleFunction<PoolStatistics> value) {
        return of -> value.applyAsDouble(of.statistics());
    }
}
