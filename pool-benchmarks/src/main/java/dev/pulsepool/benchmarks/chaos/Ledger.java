package dev.pulsepool.benchmarks.chaos;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** What one worker was told about each of its writes, which are numbered from 1. */
final class Ledger {
    /** Where a write leaves entries, and how many. */
    enum Kind {
        NOTE,
        TRANSFER,
        ANNEX_NOTE,
        GLOBAL_TRANSFER;

        /** In the first database, its annex and the second database. */
        List<Integer> entries() {
            return switch (this) {
                case NOTE -> List.of(1, 0, 0);
                case TRANSFER -> List.of(2, 0, 0);
                case ANNEX_NOTE -> List.of(0, 1, 0);
                case GLOBAL_TRANSFER -> List.of(2, 0, 2);
            };
        }
    }

    enum Fate {
        /** It has to be there, once. */
        ACKNOWLEDGED,
        /** It was rolled back, or never sent: it must not be there. */
        UNDONE,
        /** Its commit failed in flight: it is there whole, or not at all. */
        IN_DOUBT
    }

    final int worker;

    // All guarded by this. Allocated at the start, so that the ledger's growth cannot pass for the pool's.
    private final Kind[] kinds;
    private final Fate[] fates;
    private final long[] dueSince;
    private final BitSet due;
    private int last;

    Ledger(int worker, int capacity) {
        this.worker = worker;
        kinds = new Kind[capacity];
        fates = new Fate[capacity];
        dueSince = new long[capacity];
        due = new BitSet(capacity);
    }

    /** Returns the number of a new write, which counts as undone until it is told otherwise. */
    synchronized int begin(Kind kind) {
        kinds[++last] = kind;
        fates[last] = Fate.UNDONE;
        return last;
    }

    synchronized void record(int write, Fate fate) {
        fates[write] = fate;
    }

    /** From now on, readers of the first database are owed this write. */
    synchronized void promise(int write) {
        dueSince[write] = System.nanoTime();
        due.set(write);
    }

    /** The last write that was promised before this time, or 0. */
    synchronized int dueAt(long nanos) {
        int write = due.previousSetBit(last);
        while (write > 0 && dueSince[write] - nanos >= 0) {
            write = due.previousSetBit(write - 1);
        }
        return Math.max(write, 0);
    }

    synchronized long count(Fate fate) {
        return Arrays.stream(fates).filter(each -> each == fate).count();
    }

    synchronized boolean hasAcknowledged(Kind kind) {
        return IntStream.rangeClosed(1, last)
                .anyMatch(write -> kinds[write] == kind && fates[write] == Fate.ACKNOWLEDGED);
    }

    /** Holds the record against the count of each write's entries in each of {@link Kind#entries}' places. */
    synchronized void audit(List<Map<Integer, Integer>> places, Violations violations) {
        for (int write = 1; write <= last; write++) {
            List<Integer> found = new ArrayList<>();
            for (Map<Integer, Integer> place : places) {
                found.add(place.getOrDefault(write, 0));
            }
            boolean whole = found.equals(kinds[write].entries());
            boolean absent = Collections.max(found) == 0;
            boolean right = switch (fates[write]) {
                case ACKNOWLEDGED -> whole;
                case UNDONE -> absent;
                case IN_DOUBT -> whole || absent;
            };
            if (!right) {
                violations.add("%s %d of worker %d was %s, and has the entries %s, where whole is %s"
                        .formatted(kinds[write], write, worker, fates[write], found, kinds[write].entries()));
            }
        }
    }
}
