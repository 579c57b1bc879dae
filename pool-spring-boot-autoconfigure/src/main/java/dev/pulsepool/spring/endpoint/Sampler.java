package dev.pulsepool.spring.endpoint;

import dev.pulsepool.PulsePool;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Samples every pool once a second, on one thread. */
final class Sampler {

    private final Supplier<Map<String, PulsePool>> source;

    /** Replaced whole, and never changed once published. */
    private volatile Map<String, WatchedPool> pools = Map.of();

    /** Guarded by this; null while stopped. */
    private @Nullable ScheduledExecutorService timer;

    Sampler(Supplier<Map<String, PulsePool>> source) {
        this.source = source;
    }

    Map<String, WatchedPool> pools() {
        return pools;
    }

    synchronized void start() {
        if (timer != null) {
            return;
        }
        watchPresentPools();
        timer = Executors.newSingleThreadScheduledExecutor(task -> {
            Thread thread = new Thread(task, "pulse-pool-history");
            thread.setDaemon(true);
            return thread;
        });
        // A fixed rate would answer a long pause with a burst of samples that pushes the real ones out.
        var unused = timer.scheduleWithFixedDelay(this::sample, 0, 1, TimeUnit.SECONDS);
    }

    private synchronized void sample() {
        if (timer != null) {
            watchPresentPools();
            pools.values().forEach(WatchedPool::sample);
        }
    }

    private void watchPresentPools() {
        Map<PulsePool, WatchedPool> former = new HashMap<>();
        pools.values().forEach(watched -> former.put(watched.pool(), watched));
        Map<String, WatchedPool> found = new LinkedHashMap<>();
        source.get().forEach((name, pool) -> {
            WatchedPool known = former.remove(pool);
            found.put(name, known != null ? known : WatchedPool.watch(pool));
        });
        pools = found;
        former.values().forEach(WatchedPool::release);
    }

    synchronized void stop() {
        if (timer != null) {
            timer.shutdownNow();
            timer = null;
            pools.values().forEach(WatchedPool::release);
            pools = Map.of();
        }
    }

    synchronized boolean running() {
        return timer != null;
    }
}
