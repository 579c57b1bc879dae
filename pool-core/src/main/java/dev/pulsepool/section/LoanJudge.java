package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.session.CannotRestore;
import java.sql.SQLException;

/** Decides whether a loan can go on, after an error or a sign of trouble. Runs on borrowers' threads. */
public final class LoanJudge {

    private final Section section;
    private final ErrorRules errors;
    private final Checker checker;
    private final Closer closer;
    private final RoleWatch role;

    LoanJudge(Section section, ErrorRules errors, Checker checker, Closer closer, RoleWatch role) {
        this.section = section;
        this.errors = errors;
        this.checker = checker;
        this.closer = closer;
        this.role = role;
    }

    /** Checks a lent connection on this thread, so that its borrower keeps its place. A failure ends the loan. */
    public void checkLent(PooledConnection pooled, long lease) {
        try {
            if (!checker.checkLent(pooled)) {
                closer.revoke(pooled, lease, CloseReason.DEMOTED, "its server has turned read-only", null);
            }
        } catch (SQLException | RuntimeException e) {
            CloseReason reason = e instanceof CannotRestore ? CloseReason.DIRTY : CloseReason.BROKEN;
            closer.revoke(pooled, lease, reason, "it failed a check: " + Failures.describe(e), e);
        }
    }

    /**
     * Acts on an error that the driver gave a borrower. Returns whether that ended the loan.
     *
     * @param mayWrite whether the borrower has left the connection writable
     */
    public boolean onError(PooledConnection pooled, long lease, boolean mayWrite, SQLException error) {
        if (!pooled.isLentUnder(lease)) {
            if (section.traits().routed() && pooled.wasRevoked(lease) && pooled.running() != null) {
                // MariaDB's driver answers an abort during a call by reconnecting.
                closer.abort(pooled.physical(), () -> {});
            }
            return false;
        }
        if (errors.isFatal(error, pooled.connection())) {
            return broke(pooled, lease, error);
        }
        if (section.traits().routed() && errors.mayHaveChangedHosts(error)) {
            // Connector/J fails over on any such error, and is read-only from then on.
            pooled.markForRetirement(CloseReason.BROKEN);
        }
        if (mayWrite && errors.suggestsDemotion(error)) {
            section.noteDemand();
            role.writeRefused(pooled);
        }
        return false;
    }

    /** Ends the loan at once: a driver that reconnects by itself would let the rest of a lost transaction commit. */
    public boolean broke(PooledConnection pooled, long lease, SQLException error) {
        if (!ErrorRules.hasLocalCause(error)) {
            section.suspectKill("a connection broke");
        }
        return closer.revoke(pooled, lease, CloseReason.BROKEN, "it broke: " + Failures.describe(error), error);
    }
}
