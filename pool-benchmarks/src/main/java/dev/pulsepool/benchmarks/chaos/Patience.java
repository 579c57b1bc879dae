package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.benchmarks.support.Tasks;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.function.LongSupplier;

/** Waits for outcomes, so that a busy machine makes a run longer and not wrong. */
final class Patience {
    private static final Duration LIMIT = Duration.ofMinutes(2);

    private Patience() {}

    static boolean until(Callable<Boolean> condition) throws Exception {
        return until(condition, LIMIT);
    }

    static boolean until(Callable<Boolean> condition, Duration limit) throws Exception {
        long start = System.nanoTime();
        while (!condition.call()) {
            if (Tasks.since(start).compareTo(limit) > 0) {
                return false;
            }
            Thread.sleep(50);
        }
        return true;
    }

    /** A condition that holds once the counter has risen from where it is now. */
    static Callable<Boolean> rising(LongSupplier counter) {
        long before = counter.getAsLong();
        return () -> counter.getAsLong() > before;
    }
}
