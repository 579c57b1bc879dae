package dev.pulsepool.benchmarks.chaos;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.function.BooleanSupplier;

/** What a run holds of the JVM. */
final class Footprint {
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private Footprint() {}

    static long heapBytes() {
        // The least of several readings, since each includes what running threads allocated after the collection.
        long least = Long.MAX_VALUE;
        for (int reading = 0; reading < 5; reading++) {
            System.gc();
            least = Math.min(
                    least,
                    ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
        }
        return least;
    }

    /** The threads of a pool, and those that its driver may have started for it. */
    static long threadsOf(String poolName) {
        return Thread.getAllStackTraces().keySet().stream()
                .map(Thread::getName)
                .filter(name -> name.startsWith(poolName + "-") || name.contains("Statement Cancellation"))
                .count();
    }

    static boolean eventually(BooleanSupplier condition) throws InterruptedException {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - deadline > 0) {
                return false;
            }
            Thread.sleep(50);
        }
        return true;
    }
}
