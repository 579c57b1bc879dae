package dev.pulsepool.spring.xa;

import com.arjuna.ats.arjuna.common.Uid;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finishes this node's prepared branches on one pool's database. It has a thread of its own, so that a database that
 * does not answer holds up no other.
 */
final class PoolRecovery {

    private static final Logger LOG = LoggerFactory.getLogger(PoolRecovery.class);

    // The pause doubles from the first to one of the others. A PREPARE may reach the server after its client is gone.
    private static final long FIRST_PAUSE_MILLIS = 125;
    private static final long RETRY_PAUSE_MILLIS = 4000;
    private static final long IDLE_PAUSE_MILLIS = 10_000;

    // The first scans may come before the pool runs.
    private static final int FAILURES_TO_WARN = 4;

    private final String name;
    private final XAResource resource;
    private final TransactionLog log;
    private final Recovery recovery;
    private final Worker worker;
    private final AtomicBoolean hurried = new AtomicBoolean(true);

    // Only the worker writes these. The two collections hold no more than the last scan listed.
    private final Map<BranchId, Instant> found = new ConcurrentHashMap<>();
    private final Set<BranchId> reported = new HashSet<>();
    private long pauseMillis;
    private long failures;

    PoolRecovery(String name, XAResource resource, TransactionLog log, Recovery recovery) {
        this.name = name;
        this.resource = resource;
        this.log = log;
        this.recovery = recovery;
        this.worker = new Worker("pulse-xa-recovery-" + name, this::round);
    }

    String name() {
        return name;
    }

    /** The branches that the last scan left prepared, and when each was first seen. */
    Map<BranchId, Instant> found() {
        return found;
    }

    void start() {
        worker.start();
    }

    void hurry() {
        hurried.set(true);
        worker.wake();
    }

    void stop() {
        worker.stop();
    }

    private Duration round() {
        pauseMillis = hurried.getAndSet(false) ? FIRST_PAUSE_MILLIS : 2 * pauseMillis;
        try {
            scan();
            if (failures >= FAILURES_TO_WARN) {
                LOG.info("Recovery reaches the database of the pool \"{}\" again", name);
            }
            failures = 0;
        } catch (XAException | RuntimeException e) {
            if (++failures == FAILURES_TO_WARN && !worker.isStopped()) {
                LOG.warn("Recovery cannot list the branches of the pool \"{}\", and keeps trying: {}", name, reason(e));
            }
        }
        pauseMillis = Math.min(pauseMillis, failures > 0 || !found.isEmpty() ? RETRY_PAUSE_MILLIS : IDLE_PAUSE_MILLIS);
        return Duration.ofMillis(pauseMillis);
    }

    private void scan() throws XAException {
        // Taken first: a branch's absence proves its end only if it was prepared before the list was made.
        List<Recovery.Leftover> leftovers = recovery.leftovers();
        Map<BranchId, Xid> waiting = listOwn();
        waiting.keySet().removeIf(id -> Recovery.isRunning(id.transaction()));
        if (!waiting.isEmpty()) {
            // On a busy pool most of these have simply committed since they were listed.
            waiting.keySet().retainAll(listOwn().keySet());
        }
        found.keySet().retainAll(waiting.keySet());
        reported.retainAll(waiting.keySet());
        waiting.keySet().forEach(id -> found.putIfAbsent(id, Instant.now()));
        waiting.forEach((id, xid) -> {
            if (!worker.isStopped() && finish(id, xid)) {
                found.remove(id);
            }
        });
        Set<Uid> unfinished = found.keySet().stream().map(BranchId::transaction).collect(Collectors.toSet());
        for (Recovery.Leftover leftover : leftovers) {
            if (!unfinished.contains(leftover.transaction())
                    && leftover.clearedBy().add(this)) {
                recovery.wake();
            }
        }
    }

    private Map<BranchId, Xid> listOwn() throws XAException {
        Map<BranchId, Xid> own = new LinkedHashMap<>();
        for (Xid xid : resource.recover(XAResource.TMSTARTRSCAN | XAResource.TMENDRSCAN)) {
            BranchId id = BranchId.of(xid);
            if (id.isOfNode(log.settings().nodeName())) {
                own.put(id, xid);
            }
        }
        return own;
    }

    /** Says whether the branch is gone. Its transaction has ended, so what the log says now is final. */
    private boolean finish(BranchId id, Xid xid) {
        try {
            LogRecord record = log.read(id.transaction());
            if (record == null && !id.isOfLog(log.id())) {
                leave(
                        id,
                        "it has this node's name, but was begun under another log, which may have committed it."
                                + " Start once with the earlier xa.log-dir, and see that no other process has this"
                                + " xa.node-name");
                return false;
            }
            if (record != null && !record.decides(id)) {
                leave(id, "its transaction had a heuristic outcome");
                return false;
            }
            boolean commit = record != null && record.commit();
            if (commit) {
                resource.commit(xid, false);
            } else {
                resource.rollback(xid);
            }
            LOG.info("Recovery has {} branch {} on the pool \"{}\"", commit ? "committed" : "rolled back", id, name);
            return true;
        } catch (IOException e) {
            leave(id, "its record cannot be read (" + e + ")");
            return false;
        } catch (XAException e) {
            if (e.errorCode == XAException.XAER_NOTA) {
                return true;
            }
            if (reported.add(id) || e.errorCode != XAException.XAER_RMFAIL) {
                LOG.warn("Recovery could not finish branch {} on the pool \"{}\" yet: {}", id, name, reason(e));
            }
            return false;
        }
    }

    private void leave(BranchId id, String why) {
        if (!worker.isStopped() && reported.add(id)) {
            LOG.error(
                    "A branch on the pool \"{}\" stays in doubt and keeps its locks: {}. To finish it by hand, see in"
                            + " the other databases whether its transaction committed, and run XA COMMIT or XA ROLLBACK"
                            + " {} (on PostgreSQL, COMMIT PREPARED or ROLLBACK PREPARED '{}').",
                    name,
                    why,
                    id,
                    id.onPostgres());
        }
    }

    private static String reason(Exception e) {
        String code = e instanceof XAException xa ? " (XA code " + xa.errorCode + ")" : "";
        return Objects.requireNonNullElse(e.getCause(), e) + code;
    }
}
