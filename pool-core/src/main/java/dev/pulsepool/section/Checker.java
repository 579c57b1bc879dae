package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.ConnectionValidator;
import dev.pulsepool.connect.PhysicalConnection;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.session.CannotRestore;
import dev.pulsepool.threads.DriverCalls;
import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks held connections on workers, and decides where each goes next. Any thread may call it. */
public final class Checker {

    private static final Logger LOG = LoggerFactory.getLogger(Checker.class);
    private static final long SLOW_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final SectionControl section;
    private final DriverCalls calls;
    private final Lender<PooledConnection> lender;
    private final Closer closer;
    private final RoleWatch role;
    private final @Nullable ConnectionValidator validator;

    // The checks under way, with their start. At most one for each slot.
    private final Map<PooledConnection, Long> running = new ConcurrentHashMap<>();

    // Written by the workers. It only scales what counts as slow, so any recent check may win.
    private volatile long lastLatency;

    Checker(
            SectionControl section,
            Lender<PooledConnection> lender,
            DriverCalls calls,
            Closer closer,
            RoleWatch role,
            @Nullable ConnectionValidator validator) {
        this.lender = lender;
        this.calls = calls;
        this.section = section;
        this.closer = closer;
        this.role = role;
        this.validator = validator;
    }

    /** Passes a held connection on: to a waiter or the idle ones if it is trusted, else to a check or out of the pool. */
    public void putBack(PooledConnection pooled) {
        if (retireIfUnwanted(pooled)) {
            return;
        }
        if (lender.isTrusted(pooled)) {
            lender.release(pooled);
        } else {
            check(pooled);
        }
    }

    /** Passes on a held connection that answered just now, in a call that began in the given epoch. */
    void putBackProven(PooledConnection pooled, int epoch) {
        pooled.provenEpoch = epoch;
        pooled.answered(lender.now());
        pooled.trust(epoch, lender.now());
        if (retireIfUnwanted(pooled)) {
            return;
        }
        if (lender.isTrusted(pooled)) {
            lender.offer(pooled);
        } else {
            check(pooled);
        }
    }

    private boolean retireIfUnwanted(PooledConnection pooled) {
        CloseReason reason = section.isRunning() ? pooled.doom() : CloseReason.SHUTDOWN;
        if (reason != null) {
            closer.retire(pooled, reason);
        }
        return reason != null;
    }

    /** Checks a held connection, whether or not it needs it. */
    void check(PooledConnection pooled) {
        if (retireIfUnwanted(pooled)) {
            return;
        }
        int epoch = lender.epoch();
        boolean suspected = pooled.provenEpoch != epoch;
        long timeout = section.settings().validationTimeout().toNanos();
        long start = section.now();
        pooled.forgetHolder();
        running.put(pooled, start);
        calls.start(
                "A check",
                timeout,
                () -> runCheck(pooled, suspected && role.watching(), timeout),
                checked -> {
                    lastLatency = section.now() - start;
                    running.remove(pooled);
                    if (pooled.onReadOnlyServer && suspected && role.leavesReadOnly()) {
                        pooled.doom(CloseReason.DEMOTED);
                    }
                    putBackProven(pooled, epoch);
                    checkForWaiters();
                },
                failure -> {
                    running.remove(pooled);
                    LOG.debug("Pool \"{}\": connection {} failed its check", section.name(), pooled.id(), failure);
                    // A connection that was suspected already tells nothing new of the others.
                    boolean dirty = failure instanceof CannotRestore;
                    if (!suspected && !dirty && epoch == lender.epoch()) {
                        section.suspect("a check failed");
                    }
                    closer.discard(pooled, dirty ? CloseReason.DIRTY : CloseReason.BROKEN);
                });
    }

    private PooledConnection runCheck(PooledConnection pooled, boolean withRole, long timeout) throws SQLException {
        PhysicalConnection physical = pooled.physical();
        if (withRole) {
            pooled.onReadOnlyServer = physical.isOnReadOnlyServer();
        }
        if (!withRole || validator != null || section.settings().validationQuery() != null) {
            validate(physical, timeout);
        }
        return pooled;
    }

    /** Runs the configured check on this thread. */
    void validate(PhysicalConnection physical, long timeout) throws SQLException {
        if (validator == null) {
            physical.check(section.settings().validationQuery(), timeout);
            return;
        }
        physical.session().restoreForOwnSql();
        if (!validator.isValid(physical.connection())) {
            throw new SQLException("The validator rejected the connection", "HY000");
        }
        physical.session().endOwnWork();
    }

    /** Starts a check of an idle connection for each waiter that has none under way. */
    void checkForWaiters() {
        // A waiter's own comes first: it may want to read what it has just left there.
        PooledConnection own = lender.lastOfThisThread();
        if (own != null && running.size() < lender.waiting() && isIdleAndNotReady(own) && own.tryHold()) {
            check(own);
        }
        for (PooledConnection pooled : lender.slots()) {
            if (running.size() >= lender.waiting()) {
                return;
            }
            if (isIdleAndNotReady(pooled) && pooled.tryHold()) {
                check(pooled);
            }
        }
    }

    /** Checks all idle connections that are suspected or doomed. A slow check starts those of the stale ones too. */
    void review(long now) {
        boolean hurry = lender.waiting() > 0 && isSlow(now);
        for (PooledConnection pooled : lender.slots()) {
            if (isIdleAndNotReady(pooled) && (hurry || !lender.isTrusted(pooled)) && pooled.tryHold()) {
                check(pooled);
            }
        }
        checkForWaiters();
    }

    private boolean isIdleAndNotReady(PooledConnection pooled) {
        return pooled.state() == Slot.State.IDLE && !lender.isReady(pooled);
    }

    /** Whether a check has been running for much longer than they usually take. */
    boolean isSlow(long now) {
        long limit = Math.max(SLOW_NANOS, 4 * lastLatency);
        return !running.isEmpty() && running.values().stream().anyMatch(start -> now - start > limit);
    }
}
