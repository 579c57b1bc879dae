package dev.pulsepool.outages;

import java.util.List;

/** The threads that pools have in this JVM. */
final class PoolThreads {

    static final String SHARED = "pulse-pool-";

    private PoolThreads() {}

    /** Those that pools share, and those that are named for one pool. */
    static List<String> names() {
        return Thread.getAllStackTraces().keySet().stream()
                .map(Thread::getName)
                .filter(name -> name.startsWith(SHARED) || name.startsWith(PoolSpec.NAME))
                .toList();
    }
}
