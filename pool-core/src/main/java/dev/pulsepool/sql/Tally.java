package dev.pulsepool.sql;

import dev.pulsepool.StatementExecution;
import dev.pulsepool.StatementStatistics;
import java.time.Duration;

/** The running figures of one shape. Its monitor guards them all, and nothing blocks while holding it. */
final class Tally {

    // Eight buckets for each doubling, up to 2^43 ns. The middle of one is within 6.25% of all that it holds.
    private static final int BUCKETS = 41 * 8;
    private static final int BYTES_BESIDES_TEXT = BUCKETS * Long.BYTES + 256;

    final String shape;

    /** Set once, when the table lets go of it. */
    volatile boolean evicted;

    private final long[] buckets = new long[BUCKETS];
    private long count;
    private long errors;
    private long rows;
    private long total;
    private long max;

    Tally(String shape) {
        this.shape = shape;
    }

    long bytes() {
        return BYTES_BESIDES_TEXT + 2L * shape.length();
    }

    synchronized void add(StatementExecution execution) {
        long nanos = Math.max(0, execution.elapsedNanos());
        count++;
        errors += execution.failure() == null ? 0 : 1;
        rows += execution.rows();
        total = total + nanos < 0 ? Long.MAX_VALUE : total + nanos;
        max = Math.max(max, nanos);
        int shift = Math.max(0, 60 - Long.numberOfLeadingZeros(nanos));
        buckets[Math.min(BUCKETS - 1, shift * 8 + (int) (nanos >> shift))]++;
    }

    synchronized long totalNanos() {
        return total;
    }

    synchronized StatementStatistics snapshot() {
        return new Snapshot(
                shape,
                count,
                errors,
                rows,
                Duration.ofNanos(total),
                percentile(0.5),
                percentile(0.95),
                percentile(0.99),
                Duration.ofNanos(max));
    }

    private Duration percentile(double share) {
        long left = (long) Math.ceil(count * share);
        for (int bucket = 0; bucket < BUCKETS - 1; bucket++) {
            left -= buckets[bucket];
            if (left <= 0) {
                int shift = Math.max(0, bucket / 8 - 1);
                long middle = ((bucket - shift * 8L) << shift) + (1L << shift) / 2;
                return Duration.ofNanos(Math.min(max, middle));
            }
        }
        return Duration.ofNanos(max);
    }

    private record Snapshot(
            String sql,
            long count,
            long errors,
            long rows,
            Duration total,
            Duration p50,
            Duration p95,
            Duration p99,
            Duration max)
            implements StatementStatistics {}
}
