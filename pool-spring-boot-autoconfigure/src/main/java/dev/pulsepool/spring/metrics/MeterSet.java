package dev.pulsepool.spring.metrics;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.PoolListener;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulsePool;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.noop.NoopTimer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleFunction;

/**
 * Meters of one pool in one registry, which come and go together. Micrometer holds what a gauge or counter reads only
 * weakly, so they all read the pool itself, which lives as long as it is in use.
 */
abstract class MeterSet implements PoolListener, BorrowListener {

    private final MeterRegistry registry;
    private final PulsePool pool;
    private final Tags tags;
    private final List<Meter> meters = new ArrayList<>();

    MeterSet(MeterRegistry registry, PulsePool pool, String tag) {
        this.registry = registry;
        this.pool = pool;
        this.tags = Tags.of("pool", tag);
    }

    final void listen(Timer acquire, Timer usage) {
        pool.addListener(this);
        // Timing a borrow costs more than the borrow, so switching both timers off must switch that off too.
        if (!(acquire instanceof NoopTimer && usage instanceof NoopTimer)) {
            pool.addBorrowListener(this);
        }
    }

    final void stopListening() {
        pool.removeListener(this);
        pool.removeBorrowListener(this);
    }

    final void remove() {
        stopListening();
        meters.forEach(registry::remove);
    }

    final void gauge(String name, String description, ToDoubleFunction<PulsePool> value, String... moreTags) {
        Tags allTags = tags.and(moreTags);
        removePredecessor(name, allTags);
        meters.add(Gauge.builder(name, pool, value)
                .tags(allTags)
                .description(description)
                .register(registry));
    }

    /** The registry shows it in its own unit of time. */
    final void millisGauge(String name, String description, ToDoubleFunction<PulsePool> millis, String... moreTags) {
        Tags allTags = tags.and(moreTags);
        removePredecessor(name, allTags);
        meters.add(TimeGauge.builder(name, pool, TimeUnit.MILLISECONDS, millis)
                .tags(allTags)
                .description(description)
                .register(registry));
    }

    final void counter(String name, String description, ToDoubleFunction<PoolStatistics> value, String... moreTags) {
        poolCounter(name, description, count(value), moreTags);
    }

    final void poolCounter(String name, String description, ToDoubleFunction<PulsePool> value, String... moreTags) {
        Tags allTags = tags.and(moreTags);
        removePredecessor(name, allTags);
        meters.add(FunctionCounter.builder(name, pool, value)
                .tags(allTags)
                .description(description)
                .register(registry));
    }

    final Timer timer(String name, String description) {
        removePredecessor(name, tags);
        Timer timer = Timer.builder(name).tags(tags).description(description).register(registry);
        meters.add(timer);
        return timer;
    }

    /** A registry keeps the first meter of a name, which would go on showing an earlier pool of the same name. */
    private void removePredecessor(String name, Tags allTags) {
        registry.removeByPreFilterId(new Meter.Id(name, allTags, null, null, Meter.Type.OTHER));
    }

    static ToDoubleFunction<PulsePool> count(ToDoubleFunction<PoolStatistics> value) {
        return of -> value.applyAsDouble(of.statistics());
    }
}
