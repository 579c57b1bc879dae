package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.benchmarks.support.Tasks;
import java.util.concurrent.atomic.AtomicLong;

/** Tells whether a stretch of time was free of faults that end connections. One thread brackets those. */
final class Losses {
    // Odd during such a fault.
    private final AtomicLong brackets = new AtomicLong();

    void during(Tasks.Action fault) throws Exception {
        brackets.incrementAndGet();
        try {
            fault.run();
        } finally {
            brackets.incrementAndGet();
        }
    }

    long stamp() {
        return brackets.get();
    }

    boolean noneSince(long stamp) {
        return stamp % 2 == 0 && brackets.get() == stamp;
    }
}
