package dev.pulsepool.benchmarks.scale;

import dev.pulsepool.benchmarks.support.Tasks;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** What this JVM has taken up since this was made. Only one trial runs at a time, so all of it is that trial's. */
final class Usage {
    private final Set<Long> threadsBefore = cpuByThread().keySet();
    private final long heapBefore = liveHeap();

    int threads() {
        Set<Long> threads = cpuByThread().keySet();
        threads.removeAll(threadsBefore);
        return threads.size();
    }

    double heapMegabytes() {
        return (liveHeap() - heapBefore) / 1e6;
    }

    /** Sleeps, and returns the share of a core that the other Java threads used meanwhile. Compilers are not among them. */
    static double percentOfACore(Duration length) throws InterruptedException {
        Map<Long, Long> before = cpuByThread();
        long start = System.nanoTime();
        Tasks.sleep(length);
        Map<Long, Long> after = cpuByThread();
        after.remove(Thread.currentThread().getId());
        long nanos = after.entrySet().stream()
                .mapToLong(thread -> Math.max(0, thread.getValue() - before.getOrDefault(thread.getKey(), 0L)))
                .sum();
        return 100.0 * nanos / Tasks.since(start).toNanos();
    }

    private static Map<Long, Long> cpuByThread() {
        ThreadMXBean bean = ManagementFactory.getThreadMXBean();
        Map<Long, Long> nanos = new HashMap<>();
        for (long id : bean.getAllThreadIds()) {
            nanos.put(id, bean.getThreadCpuTime(id));
        }
        return nanos;
    }

    private static long liveHeap() {
        ManagementFactory.getMemoryMXBean().gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }
}
