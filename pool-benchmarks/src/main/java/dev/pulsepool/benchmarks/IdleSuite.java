package dev.pulsepool.benchmarks;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.benchmarks.support.ServerSuite;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;

/** The CPU that each pool's threads use while nobody borrows, on the real server. */
@Command(name = "idle", description = "CPU of an idle pool's threads, as a share of a core.")
final class IdleSuite extends ServerSuite {
    private static final double MAX_PERCENT = 0.2;
    private static final Duration SAMPLE_PERIOD = Duration.ofMillis(100);

    private enum Workload {
        IDLE
    }

    /** A pool that was opened and filled from a thread group of its own, which the threads it starts inherit. */
    private static final class Watched {
        final ThreadGroup group;
        final boolean pulse;
        // The latest CPU time of every thread seen, so that one that ends still counts.
        final Map<Long, Long> cpuNanos = new HashMap<>();

        Watched(Contender contender) {
            group = new ThreadGroup(contender.name());
            pulse = contender == Contender.PULSE;
        }

        /** Pulse Pool's threads are shared, and leave their starter's group. */
        boolean owns(Thread thread) {
            return group.parentOf(thread.getThreadGroup())
                    || (pulse && thread.getName().startsWith("pulse-pool-"));
        }

        long sample() {
            ThreadMXBean bean = ManagementFactory.getThreadMXBean();
            ThreadGroup root = group;
            while (root.getParent() != null) {
                root = root.getParent();
            }
            Thread[] threads = new Thread[2 * root.activeCount()];
            int count = root.enumerate(threads);
            for (int i = 0; i < count; i++) {
                if (owns(threads[i])) {
                    long id = threads[i].getId();
                    cpuNanos.merge(id, Math.max(0, bean.getThreadCpuTime(id)), Math::max);
                }
            }
            return cpuNanos.values().stream().mapToLong(Long::longValue).sum();
        }
    }

    @Override
    protected void run() throws Exception {
        workloads(Workload.values());
        Map<Contender, Watched> watched = new EnumMap<>(Contender.class);
        pools(Contender.STANDARD).forEach(pool -> watched.put(pool, new Watched(pool)));
        List<OpenPool> open = new ArrayList<>();
        try (TestServer server = launchServer()) {
            TestDatabase database = server.createDatabase();
            // Starts the driver's own thread outside every pool's group.
            Servers.connect(database).close();
            PoolSpec spec = PoolSpec.of(database, Servers.url(database), smoke ? 2 : 10);
            try {
                for (Map.Entry<Contender, Watched> entry : watched.entrySet()) {
                    open.add(Tasks.startIn(entry.getValue().group, () -> openFilled(entry.getKey(), spec))
                            .get());
                }
                print(watch(watched));
            } finally {
                for (OpenPool pool : open) {
                    pool.close();
                }
            }
        }
    }

    private static OpenPool openFilled(Contender contender, PoolSpec spec) throws Exception {
        OpenPool pool = Tasks.retry(() -> contender.open(spec));
        pool.fill(spec.maxSize());
        return pool;
    }

    private Table watch(Map<Contender, Watched> watched) throws InterruptedException {
        Duration length = Duration.ofMillis(smoke ? 200 : 40_000);
        progress("Idle for " + Figures.time(length));
        Tasks.sleep(length.dividedBy(7));
        Map<Contender, Long> before = new EnumMap<>(Contender.class);
        watched.forEach((pool, threads) -> before.put(pool, threads.sample()));
        long start = System.nanoTime();
        while (Tasks.since(start).compareTo(length) < 0) {
            Tasks.sleep(SAMPLE_PERIOD);
            watched.values().forEach(Watched::sample);
        }
        long elapsed = Tasks.since(start).toNanos();
        Table table = new Table("Idle pool", "Threads seen", "Share of a core", "Target: under " + MAX_PERCENT + "%");
        watched.forEach((pool, threads) -> {
            double percent = 100.0 * (threads.sample() - before.getOrDefault(pool, 0L)) / elapsed;
            table.row(
                    pool,
                    threads.cpuNanos.size(),
                    Figures.fixed(percent, 4) + "%",
                    Figures.verdict(percent < MAX_PERCENT));
        });
        return table;
    }
}
