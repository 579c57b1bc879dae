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

    /** Faults lower a count too, so the usual level of the last third is held against the high one of the first. */
    void judge() {
        long growth = percentile(2, 50) - percentile(0, 90);
        violations.require(growth <= allowance, "Grew by " + growth + unit + ", where " + allowance + " may pass");
    }

    private long percentile(int third, int percent) {
        int length = Math.max(1, samples.size() / 3);
        int from = (samples.size() - length) * third / 2;
        return samples.subList(from, from + length).stream().sorted().toList().get(length * percent / 100);
    }

    @Override
    public String toString() {
        return "Median of each third: %,d, %,d, %,d%s; at most %,d"
                .formatted(percentile(0, 50), percentile(1, 50), percentile(2, 50), unit, Collections.max(samples));
    }
}
