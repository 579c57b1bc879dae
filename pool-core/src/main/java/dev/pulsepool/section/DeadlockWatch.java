package dev.pulsepool.section;

import dev.pulsepool.inspect.Deadlock;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.lending.Waiter;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Finds out whether every connection is held by a thread that waits for another. It looks only when a wait times out or
 * somebody asks, and it ends nothing. Safe for any thread.
 */
public final class DeadlockWatch {

    private static final long BYSTANDERS_PACE = TimeUnit.MILLISECONDS.toNanos(10);

    private record Sighting(Deadlock deadlock, long at) {}

    private final Section section;

    // Both on System.nanoTime(), as waits are. Racing writers differ by moments, so any may win.
    private volatile @Nullable Sighting last;
    private volatile long lookedAt = System.nanoTime() - BYSTANDERS_PACE;

    DeadlockWatch(Section section) {
        this.section = section;
    }

    /**
     * Runs on a waiter whose time is up, while it is still in the queue. The first to leave dissolves the deadlock, so
     * it keeps what it saw for those that time out with it.
     */
    void beforeTimeout() {
        List<Section> sections = section.sharingMaxSize();
        long now = System.nanoTime();
        // A look walks the queue, which thousands that time out together must not each do.
        if (now - lookedAt < BYSTANDERS_PACE && !holdersIn(sections).containsKey(Thread.currentThread())) {
            return;
        }
        lookedAt = now;
        Deadlock found = find();
        if (found != null) {
            Sighting sighting = new Sighting(found, now);
            sections.forEach(each -> each.deadlocks().last = sighting);
        }
    }

    /** The deadlock that was seen during a wait that began then. */
    @Nullable
    Deadlock seenSince(long start) {
        Sighting sighting = last;
        return sighting != null && sighting.at() - start >= 0 ? sighting.deadlock() : null;
    }

    /**
     * The deadlock at this moment. The proof is in the order: a wait that is seen before the slots are read and still
     * lasts afterwards has lasted throughout, so its thread has neither borrowed nor returned in between.
     */
    public @Nullable Deadlock find() {
        List<Section> sections = section.sharingMaxSize();
        if (holdersIn(sections).isEmpty()) {
            return null;
        }
        Map<Thread, Waiter> waits = new HashMap<>();
        sections.forEach(each -> each.waits().forEach(waiter -> waits.put(waiter.thread(), waiter)));
        Map<Thread, Integer> holders = holdersIn(sections);
        boolean allWait = holders.keySet().stream().map(waits::get).allMatch(wait -> wait != null && wait.lasts());
        return allWait && !holders.isEmpty() ? new Deadlock(waits.size(), Collections.max(holders.values()) + 1) : null;
    }

    /** How many connections each thread holds. Empty unless the pool is full of loans that lie still. */
    private Map<Thread, Integer> holdersIn(List<Section> sections) {
        Map<Thread, Integer> holders = new HashMap<>();
        int lent = 0;
        for (Section each : sections) {
            for (PooledConnection pooled : each.connections()) {
                if (pooled.state() == Slot.State.RETIRED) {
                    continue;
                }
                Thread holder = pooled.holderUnder(pooled.lease());
                // A call on it shows that its borrower has passed it to a thread that is not waiting.
                if (holder == null || pooled.isInCall()) {
                    return Map.of();
                }
                holders.merge(holder, 1, Integer::sum);
                lent++;
            }
        }
        return lent >= section.settings().maxSize() ? holders : Map.of();
    }
}
