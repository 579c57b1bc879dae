package dev.pulsepool.benchmarks.chaos;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Samples of something that faults may raise for a while, and must not raise for good. For one thread at a time. */
final class Trend {
    final Violations violations = new Violations();

    private final String unit;
    private final long allowance;
    private final List<Long> samples = new ArrayList<>();

    Trend(String unit, long allowance) {
        this.unit = unit;
        this.allowance = allowance;
    }

    void add(long sample) {
        samples.add(sample);
    }

    /** Compares the last third of the run with the first. */
    void judge() {
        violations.require(medianOfThird(2) - medianOfThird(0) <= allowance, "Grew by more than " + allowance + unit);
    }

    private long medianOfThird(int third) {
        int length = Math.max(1, samples.size() / 3);
        int from = (samples.size() - length) * third / 2;
        return samples.subList(from, from + length).stream().sorted().toList().get(length / 2);
    }

    @Override
    public String toString() {
        return "Median of each third: %,d, %,d, %,d%s; at most %,d"
                .formatted(medianOfThird(0), medianOfThird(1), medianOfThird(2), unit, Collections.max(samples));
    }
}
