package dev.pulsepool.replicas;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;

/** One writer's ever-increasing values, each with the time by which it was acknowledged. For any thread. */
final class Ledger {
    private final NavigableMap<Long, Long> acknowledged = new ConcurrentSkipListMap<>();

    void acknowledge(long value) {
        acknowledged.put(System.nanoTime(), value);
    }

    /** The last value that was acknowledged before this time, or 0. */
    long before(long nanos) {
        Map.Entry<Long, Long> last = acknowledged.lowerEntry(nanos);
        return last == null ? 0 : last.getValue();
    }

    /** What is wrong with the stored values. One whose commit failed in flight may be there or not, but not twice. */
    List<String> audit(List<Long> onPrimary, List<Long> onReplicas) {
        List<String> faults = new ArrayList<>();
        Set<Long> stored = new HashSet<>();
        for (long value : onPrimary) {
            if (!stored.add(value)) {
                faults.add(value + " is repeated");
            }
        }
        acknowledged.values().stream()
                .filter(value -> !stored.contains(value))
                .forEach(value -> faults.add(value + " is lost"));
        onReplicas.stream()
                .filter(value -> !stored.contains(value))
                .forEach(value -> faults.add(value + " is on a replica alone"));
        return faults;
    }
}
