package dev.pulsepool.replica;

import dev.pulsepool.ReplicaState;
import dev.pulsepool.section.Section;
import dev.pulsepool.section.WriteLog;
import dev.pulsepool.threads.Scheduler;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The questions that no borrower waits for, and the log of what the answers change. */
final class Rounds {
    private static final Logger LOG = LoggerFactory.getLogger(Rounds.class);

    private static final long SHORTEST_PERIOD = TimeUnit.MILLISECONDS.toNanos(10);
    private static final long LONGEST_PERIOD = TimeUnit.SECONDS.toNanos(1);
    // A position that is read soon after each write lets reads go on if the primary dies.
    private static final long AFTER_WRITES = TimeUnit.MILLISECONDS.toNanos(10);
    private static final long AFTER_QUERIES = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long WHILE_STARTING = TimeUnit.MILLISECONDS.toNanos(25);
    private static final long WHILE_OUT = TimeUnit.MILLISECONDS.toNanos(250);
    // New servers look unusable until their first transaction has gone through.
    private static final long BEFORE_WARNING = TimeUnit.SECONDS.toNanos(5);

    private final Section main;
    private final Primary primary;
    private final List<Replica> replicas;
    private final WriteLog writes;
    private final Scheduler scheduler;

    // Set by a writer before it wakes the housekeeper, which takes it down before it has the question asked.
    private volatile boolean written;

    // Housekeeper only.
    private final Map<String, ReplicaState> announced = new HashMap<>();
    private final Map<String, Long> unusableSince = new HashMap<>();
    private long nextNoteAt;

    Rounds(Section main, Primary primary, List<Replica> replicas, WriteLog writes, Scheduler scheduler) {
        this.main = main;
        this.primary = primary;
        this.replicas = replicas;
        this.writes = writes;
        this.scheduler = scheduler;
        writes.onUnreported(this::afterWrite);
    }

    private void afterWrite() {
        if (!written && followsWrites()) {
            written = true;
            scheduler.wake();
        }
    }

    private boolean followsWrites() {
        return primary.known().obstacle() == null
                && !primary.known().failing()
                && main.settings().routingConsistency().equals("own-writes");
    }

    /** Housekeeper only. */
    void review(long now) {
        if (!main.isRunning()) {
            return;
        }
        // Several to a max-lag, so that a replica can miss a note and stay.
        long period = Math.max(
                SHORTEST_PERIOD, Math.min(main.settings().routingMaxLag().toNanos() / 5, LONGEST_PERIOD));
        reviewPrimary(now, period);
        for (Replica replica : replicas) {
            Replica.Condition condition = replica.condition(replica.known(), now, main.settings());
            announce(replica.name, condition, now);
            long pace = switch (condition.state()) {
                case STARTING -> Math.min(period, WHILE_STARTING);
                case DOWN, LAGGING -> Math.min(period, WHILE_OUT);
                case UP, UNUSABLE -> period;
            };
            long begunAt = replica.probe.begunAt();
            if (begunAt == WriteLog.NEVER || now - begunAt >= pace) {
                replica.probe.askAfter(now);
                begunAt = now;
            }
            scheduler.wakeAt(begunAt + pace);
        }
    }

    private void reviewPrimary(long now, long period) {
        if (now >= nextNoteAt) {
            nextNoteAt = now + (primary.known().failing() ? Math.min(period, WHILE_OUT) : period);
            // A reported write that was lost in a crash would otherwise be waited for until the next failover.
            writes.fold(primary.known().notes().newestAt());
            primary.probe.askAfter(now);
        }
        scheduler.wakeAt(nextNoteAt);
        long dueAt = primary.probe.begunAt() + (written ? AFTER_WRITES : AFTER_QUERIES);
        if (now >= dueAt) {
            written = false;
            if (followsWrites()) {
                primary.probe.askAfter(writes.lastUnreportedAt());
            }
        } else if (written) {
            scheduler.wakeAt(dueAt);
        }
    }

    private void announce(String name, Replica.Condition condition, long now) {
        ReplicaState state = condition.state();
        if (state != ReplicaState.UNUSABLE) {
            unusableSince.remove(name);
        } else if (now - unusableSince.computeIfAbsent(name, any -> now) < BEFORE_WARNING) {
            return;
        }
        if (state == ReplicaState.STARTING || announced.put(name, state) == state) {
            return;
        }
        if (state == ReplicaState.UP) {
            LOG.info("Pool \"{}\": replica \"{}\" serves reads", main.name(), name);
        } else {
            LOG.warn("Pool \"{}\": replica \"{}\" is {}: {}", main.name(), name, state, condition.problem());
        }
    }
}
