package dev.pulsepool.benchmarks.chaos;

import com.sun.management.UnixOperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** What the run holds of the JVM, sampled from its start to its end. For one thread at a time. */
final class Footprint {
    /** How the names of the run's own threads begin. */
    static final String RIG_THREADS = "chaos-";

    private static final List<String> NOT_THE_POOLS =
            List.of(RIG_THREADS, "benchmark-task", "fault-relay-", "process reaper");
    private static final int HEAP_SAMPLES = 30;
    private static final Duration LEAST_HEAP_GAP = Duration.ofSeconds(4);

    // Idle workers linger for 10 s, and one fault that strikes all pools starts some 40 of them.
    final Trend threads = new Trend("", 50);

    // A relayed connection counts three times, so this is 20 of those.
    final Trend sockets = new Trend("", 60);

    // Classes and caches of Spring and the driver that only some fault loads.
    final Trend heap = new Trend(" KB", 8 << 10);

    private final Duration heapGap;
    private long nextHeapSample = System.nanoTime();

    Footprint(Duration length) {
        heapGap = Collections.max(List.of(LEAST_HEAP_GAP, length.dividedBy(HEAP_SAMPLES)));
    }

    void sample() {
        threads.add(threadNames()
                .filter(name -> NOT_THE_POOLS.stream().noneMatch(name::startsWith))
                .count());
        // The JVM's count, since a relay does not see a socket that its client forgets after the server has closed it.
        sockets.add(((UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean())
                .getOpenFileDescriptorCount());
        if (System.nanoTime() - nextHeapSample >= 0) {
            nextHeapSample = System.nanoTime() + heapGap.toNanos();
            heap.add(liveBytes() >> 10);
        }
    }

    /** The threads of all pools, and those that a driver may have started for them. */
    static List<String> poolThreads() {
        return threadNames()
                .filter(name -> name.startsWith("pulse-pool-") || name.contains("Statement Cancellation"))
                .toList();
    }

    private static Stream<String> threadNames() {
        ThreadMXBean all = ManagementFactory.getThreadMXBean();
        return Stream.of(all.getThreadInfo(all.getAllThreadIds()))
                .filter(Objects::nonNull)
                .map(ThreadInfo::getThreadName);
    }

    /** As the collection left the heap, and so without what running threads have allocated since. */
    private static long liveBytes() {
        System.gc();
        return ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getType() == MemoryType.HEAP)
                .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                .sum();
    }
}
