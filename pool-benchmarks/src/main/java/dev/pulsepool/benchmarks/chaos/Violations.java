package dev.pulsepool.benchmarks.chaos;

import java.util.ArrayList;
import java.util.List;

/** The promises that a run found broken. It keeps the first few, and counts the rest. */
final class Violations {
    private static final int KEPT = 5;

    private final List<String> first = new ArrayList<>();
    private long count;

    synchronized void add(String violation) {
        if (count++ < KEPT) {
            first.add(violation);
        }
    }

    void require(boolean holds, String otherwise) {
        if (!holds) {
            add(otherwise);
        }
    }

    synchronized long count() {
        return count;
    }

    synchronized List<String> first() {
        return List.copyOf(first);
    }
}
