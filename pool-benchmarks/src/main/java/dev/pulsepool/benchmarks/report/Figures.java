package dev.pulsepool.benchmarks.report;

import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;

/** How figures are written. NaN stands for a figure that was not measured, and carries through arithmetic. */
public final class Figures {
    public static final String ABSENT = "-";

    private Figures() {}

    public static String fixed(double value, int decimals) {
        return Double.isNaN(value) ? ABSENT : String.format(Locale.ROOT, "%,." + decimals + "f", value);
    }

    public static String ratio(double value) {
        return Double.isNaN(value) ? ABSENT : fixed(value, 2) + "x";
    }

    public static String time(Duration time) {
        double millis = time.toNanos() / 1e6;
        return millis < 1000 ? fixed(millis, 0) + " ms" : fixed(millis / 1000, 2) + " s";
    }

    public static double quantile(double[] values, double share) {
        double[] sorted = Arrays.stream(values).sorted().toArray();
        double place = share * (sorted.length - 1);
        return (sorted[(int) Math.floor(place)] + sorted[(int) Math.ceil(place)]) / 2;
    }

    public static String verdict(boolean holds) {
        return holds ? "holds" : "MISSED";
    }

    public static String atLeast(double value, double target) {
        return Double.isNaN(value) || Double.isNaN(target) ? ABSENT : verdict(value >= target);
    }

    public static String atMost(double value, double target) {
        return atLeast(target, value);
    }
}
