package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.ConnectionValidator;
import dev.pulsepool.connect.PhysicalConnection;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.session.CannotRestore;
import dev.pulsepool.tracing.Untraced;
import java.sql.SQLException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks held connections on workers, and decides where each goes next. Any thread may call it. */
final class Checker {

    private static final Logger LOG = LoggerFactory.getLogger(Checker.class);
    private static final long SLOW_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long SLOWEST_LATENCY = TimeUnit.SECONDS.toNanos(3);
    // Each check takes a thread. Only waiters on a slow server may take more than these.
    private static final int IN_BACKGROUND = 4;
    private static final int AT_ONCE = 12;
    private static final int LATE_IN_BACKGROUND = 32;

    private final SectionControl section;
    private final HeldCalls held;
    private final Lender<PooledConnection> lender;
    private final Closer closer;
    private final RoleWatch role;
    private final @Nullable ConnectionValidator validator;

    // Written by the workers. It only scales what counts as slow, so any recent check may win.
    private volatile long lastLatency;
    // Set by the housekeeper when it has left suspects unchecked. Its next tick makes up for a missed wake.
    private volatile boolean backlog;

    Checker(
            SectionControl section,
            Lender<PooledConnection> lender,
            HeldCalls held,
            Closer closer,
            RoleWatch role,
            @Nullable ConnectionValidator validator) {
        this.lender = lender;
        this.held = held;
        this.section = section;
        this.closer = closer;
        this.role = role;
        this.validator = validator;
    }

    /** Passes a held connection on: to a waiter or the idle ones if it is trusted, else to a check or out of the pool. */
    void putBack(PooledConnection pooled) {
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
        pooled.proven(epoch, lender.now());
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
        CloseReason reason = section.isRunning() ? pooled.retirementReason() : CloseReason.SHUTDOWN;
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
        boolean withRole = suspected && role.isSearching();
        long start = section.now();
        // A server that is slow for everyone does not make each connection late.
        long patience = Math.max(section.settings().validationTimeout().toNanos(), 3 * lastLatency);
        pooled.forgetHolder();
        held.start(
                pooled,
                true,
                patience,
                () -> runCheck(pooled, withRole),
                readOnly -> {
                    lastLatency = Math.min(section.now() - start, SLOWEST_LATENCY);
                    passed(pooled, epoch, readOnly);
                    goOn();
                },
                failure -> {
                    LOG.debug("Pool \"{}\": connection {} failed its check", section.name(), pooled.id(), failure);
                    // A connection that was suspected already tells nothing new of the others.
                    boolean dirty = failure instanceof CannotRestore;
                    if (!suspected && !dirty && epoch == lender.epoch()) {
                        section.suspect("a check failed");
                    }
                    closer.discard(pooled, dirty ? CloseReason.DIRTY : CloseReason.BROKEN);
                });
    }

    private void passed(PooledConnection pooled, int epoch, boolean readOnly) {
        if (readOnly && role.foundReadOnly()) {
            pooled.markForRetirement(CloseReason.DEMOTED);
        } else if (readOnly) {
            pooled.proven(epoch, lender.now());
            if (role.tryPark(pooled)) {
                return;
            }
        }
        putBackProven(pooled, epoch);
    }

    private void goOn() {
        checkForWaiters();
        if (backlog) {
            section.wake();
        }
    }

    /** Checks a lent connection on its borrower's thread. Returns false if it is on a server that the pool is leaving. */
    boolean checkLent(PooledConnection pooled) throws SQLException {
        int epoch = lender.epoch();
        try (Untraced ignored = Untraced.ownWork()) {
            if (runCheck(pooled, role.isSearching()) && role.foundReadOnly()) {
                return false;
            }
        }
        pooled.proven(epoch, lender.now());
        return true;
    }

    /** Returns whether the server was asked for its role, and is read-only. */
    private boolean runCheck(PooledConnection pooled, boolean withRole) throws SQLException {
        PhysicalConnection physical = pooled.physical();
        if (withRole) {
            pooled.onReadOnlyServer = physical.isOnReadOnlyServer();
        }
        if (!withRole || validator != null || section.settings().validationQuery() != null) {
            validate(physical);
        }
        return withRole && pooled.onReadOnlyServer;
    }

    /** Runs the configured check on this thread. */
    void validate(PhysicalConnection physical) throws SQLException {
        if (validator == null) {
            physical.check(section.settings().validationQuery());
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
        int waiting = lender.waiting();
        if (waiting == 0) {
            return;
        }
        int wanted = lastLatency > SLOW_NANOS ? waiting : Math.min(waiting, AT_ONCE);
        int missing = wanted - (held.size() == 0 ? 0 : held.timelyChecks(section.now()));
        // A waiter's own comes first: it may want to read what it has just left there.
        PooledConnection own = lender.lastOfThisThread();
        if (own != null && missing > 0 && tryCheck(own)) {
            missing--;
        }
        for (PooledConnection pooled : lender.slots()) {
            if (missing <= 0 || lender.waiting() == 0) {
                return;
            }
            missing -= tryCheck(pooled) ? 1 : 0;
        }
    }

    /** Checks suspected idle connections, a few at a time. A slow check starts those of the stale ones too. */
    void review(long now) {
        for (PooledConnection parked = role.unpark(now); parked != null; parked = role.unpark(now)) {
            putBack(parked);
        }
        boolean hurry = lender.waiting() > 0 && isSlow(now);
        int left =
                Math.min((hurry ? AT_ONCE : IN_BACKGROUND) - held.timelyChecks(now), LATE_IN_BACKGROUND - held.size());
        boolean skipped = false;
        for (PooledConnection pooled : lender.slots()) {
            if (pooled.isMarkedForRetirement() || !section.isRunning()) {
                // That only retires it.
                tryCheck(pooled);
            } else if ((hurry || !lender.isTrusted(pooled)) && isIdleAndNotReady(pooled)) {
                skipped |= left <= 0;
                left -= left > 0 && tryCheck(pooled) ? 1 : 0;
            }
        }
        backlog = skipped;
        if (skipped && held.size() == 0) {
            section.wake();
        }
        checkForWaiters();
    }

    private boolean tryCheck(PooledConnection pooled) {
        if (!isIdleAndNotReady(pooled) || !pooled.tryHold()) {
            return false;
        }
        check(pooled);
        return true;
    }

    private boolean isIdleAndNotReady(PooledConnection pooled) {
        return pooled.state() == Slot.State.IDLE && !lender.isReady(pooled);
    }

    /** Whether a check has been running for much longer than they usually take. */
    boolean isSlow(long now) {
        return held.hasCheckOlderThan(now - Math.max(SLOW_NANOS, 4 * lastLatency)) || held.late(now) > 0;
    }

    /** How long a recent check took. */
    long latency() {
        return lastLatency;
    }
}
