package dev.pulsepool.spring.endpoint;

import dev.pulsepool.PoolStatistics;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A pool's latest samples and outages, oldest first. Times are milliseconds since the epoch. */
final class History {

    static final int MAX_SAMPLES = 300;
    static final int MAX_OUTAGES = 50;

    record Sample(long time, int active, int idle, int waiting, long timeouts) {}

    /** It has no end while it lasts. */
    record Outage(long start, @Nullable Long end, String cause) {}

    // Both are guarded by this. Only the last outage can lack an end.
    private final Deque<Sample> samples = new ArrayDeque<>();
    private final Deque<Outage> outages = new ArrayDeque<>();

    synchronized void add(long time, PoolStatistics counts, @Nullable String outageCause) {
        append(
                samples,
                new Sample(time, counts.active(), counts.idle(), counts.waiting(), counts.timeouts()),
                MAX_SAMPLES);
        Outage last = outages.peekLast();
        if (last != null && last.end() == null) {
            if (outageCause == null) {
                outages.removeLast();
                outages.addLast(new Outage(last.start(), time, last.cause()));
            }
        } else if (outageCause != null) {
            append(outages, new Outage(time, null, outageCause), MAX_OUTAGES);
        }
    }

    synchronized List<Sample> samples() {
        return List.copyOf(samples);
    }

    synchronized List<Outage> outages() {
        return List.copyOf(outages);
    }

    private static <T> void append(Deque<T> queue, T element, int bound) {
        if (queue.size() == bound) {
            queue.removeFirst();
        }
        queue.addLast(element);
    }
}
