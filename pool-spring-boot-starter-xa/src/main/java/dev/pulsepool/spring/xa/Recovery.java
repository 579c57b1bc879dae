package dev.pulsepool.spring.xa;

import com.arjuna.ats.arjuna.common.Uid;
import com.arjuna.ats.arjuna.coordinator.ActionManager;
import dev.pulsepool.BranchInDoubt;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import javax.transaction.xa.XAResource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Watches the log for records that their transactions have left behind, and removes each once the pools have proved
 * that none of its branches remains. It calls no database, so what it shows stays current while one is away.
 *
 * <p>Narayana's recovery manager is not used. It is tied to the JVM's first log, lets one silent database hold up all
 * others, and takes a record that it cannot see for a rollback.
 */
final class Recovery implements AutoCloseable {

    private static final Logger LOG = LoggerFactory.getLogger(Recovery.class);
    private static final Duration PERIOD = Duration.ofSeconds(1);
    private static final Duration TIME_TO_JOIN = Duration.ofSeconds(30);

    /** A record whose transaction has ended, and the pools that have since found none of its branches. */
    record Leftover(Uid transaction, LogRecord record, Instant seen, Set<PoolRecovery> clearedBy) {}

    private final TransactionLog log;
    private final List<PoolRecovery> pools = new CopyOnWriteArrayList<>();
    private final Worker worker = new Worker("pulse-xa-log", this::round);

    // Only a round writes these. Each has at most one entry for a file of the log.
    private final Map<Uid, Leftover> leftovers = new ConcurrentHashMap<>();
    private final Set<Uid> reported = new HashSet<>();
    private boolean failing;

    Recovery(TransactionLog log) {
        this.log = log;
        round();
        worker.start();
    }

    /** Narayana forgets a transaction only after its last call to a branch, and its last change to the log. */
    static boolean isRunning(Uid transaction) {
        return ActionManager.manager().get(transaction) != null;
    }

    PoolRecovery join(String pool, XAResource resource) {
        PoolRecovery joined = new PoolRecovery(pool, resource, log, this);
        pools.add(joined);
        joined.start();
        return joined;
    }

    void leave(PoolRecovery pool) {
        pools.remove(pool);
        pool.stop();
    }

    void wake() {
        worker.wake();
    }

    List<Leftover> leftovers() {
        return List.copyOf(leftovers.values());
    }

    /** The first pool also shows the branches that belong to no running pool, so that none goes unseen. */
    List<BranchInDoubt> inDoubt(PoolRecovery pool) {
        Map<BranchId, Instant> doubts = new HashMap<>(pool.found());
        boolean first = pools.indexOf(pool) == 0;
        for (Leftover leftover : leftovers.values()) {
            for (LogRecord.Branch branch : leftover.record.branches()) {
                boolean shown = pool.name().equals(branch.pool())
                        ? branch.state() == LogRecord.State.HEURISTIC || !leftover.clearedBy.contains(pool)
                        : first && !hasJoined(branch);
                if (shown || doubts.containsKey(branch.id())) {
                    doubts.merge(branch.id(), leftover.record.written(), (a, b) -> a.isBefore(b) ? a : b);
                }
            }
        }
        return doubts.entrySet().stream()
                .sorted(Map.Entry.comparingByValue())
                .<BranchInDoubt>map(doubt -> new Doubt(doubt.getKey().toString(), doubt.getValue()))
                .toList();
    }

    private boolean hasJoined(LogRecord.Branch branch) {
        return pools.stream().anyMatch(pool -> pool.name().equals(branch.pool()));
    }

    private Duration round() {
        try {
            Set<Uid> transactions = new HashSet<>(log.transactions());
            leftovers.keySet().retainAll(transactions);
            reported.retainAll(transactions);
            for (Uid transaction : transactions) {
                if (!isRunning(transaction)) {
                    review(transaction);
                }
            }
            failing = false;
        } catch (IOException | RuntimeException e) {
            if (!failing && !worker.isStopped()) {
                LOG.error(
                        "The log in {} cannot be read, so recovery waits",
                        log.settings().logDir(),
                        e);
            }
            failing = true;
        }
        return PERIOD;
    }

    private void review(Uid transaction) {
        try {
            Leftover known = leftovers.get(transaction);
            if (known == null) {
                discover(transaction);
            } else if (isFinished(known)) {
                log.remove(transaction);
                leftovers.remove(transaction);
            } else {
                reportIfStuck(known);
            }
        } catch (IOException e) {
            if (!worker.isStopped() && reported.add(transaction)) {
                LOG.error(
                        "{} cannot be read or removed ({}). Branches of it that are still prepared stay in doubt."
                                + " If it is damaged, finish them by hand and then delete it.",
                        log.fileOf(transaction),
                        e.toString());
            }
        }
    }

    private void discover(Uid transaction) throws IOException {
        LogRecord record = log.read(transaction);
        if (record == null) {
            return;
        }
        if (record.has(LogRecord.State.UNANSWERED)) {
            LOG.warn(
                    "The pool \"{}\" got no answer to the commit of transaction {}, its only database. That either"
                            + " committed or rolled back, and holds no locks. The caller was told that the outcome is"
                            + " unknown.",
                    record.branches().get(0).pool(),
                    transaction);
            log.remove(transaction);
            return;
        }
        leftovers.put(transaction, new Leftover(transaction, record, Instant.now(), ConcurrentHashMap.newKeySet()));
        pools.forEach(PoolRecovery::hurry);
    }

    /** Every pool is asked, not only those that the record names, in case a name has moved to another database. */
    private boolean isFinished(Leftover leftover) {
        List<PoolRecovery> asked = List.copyOf(pools);
        Set<String> names = asked.stream().map(PoolRecovery::name).collect(Collectors.toCollection(HashSet::new));
        return !leftover.record.has(LogRecord.State.HEURISTIC)
                && leftover.clearedBy.containsAll(asked)
                && leftover.record.branches().stream().allMatch(branch -> names.contains(branch.pool()));
    }

    private void reportIfStuck(Leftover leftover) {
        boolean overdue = leftover.seen.plus(TIME_TO_JOIN).isBefore(Instant.now());
        for (LogRecord.Branch branch : leftover.record.branches()) {
            boolean heuristic = branch.state() == LogRecord.State.HEURISTIC;
            if ((heuristic || (overdue && !hasJoined(branch))) && reported.add(leftover.transaction)) {
                LOG.error(
                        "Branch {} on {} was to {}, but {}. It shows as in doubt until you have checked the data of"
                                + " every database in that transaction, and deleted {}",
                        branch.id(),
                        branch.pool() == null ? "a resource that is no pool" : "the pool \"" + branch.pool() + '"',
                        leftover.record.commit() ? "commit" : "roll back",
                        heuristic ? "its database reported another outcome, or none" : "no running pool has that name",
                        log.fileOf(leftover.transaction));
            }
        }
    }

    @Override
    public void close() {
        worker.stop();
    }
}
