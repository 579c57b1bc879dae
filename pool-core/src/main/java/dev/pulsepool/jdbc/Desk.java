package dev.pulsepool.jdbc;

import dev.pulsepool.CloseReason;
import dev.pulsepool.StatementInterceptor;
import dev.pulsepool.dialect.DialectChoice;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.session.CleaningWatch;
import dev.pulsepool.session.WantedState;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.upkeep.Borrowing;
import dev.pulsepool.upkeep.Failures;
import dev.pulsepool.upkeep.PoolContext;
import dev.pulsepool.upkeep.PooledConnection;
import dev.pulsepool.upkeep.Returning;
import dev.pulsepool.upkeep.Upkeep;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The pool as its handles see it. One for each pool, so that a handle needs a single reference to all of it. */
public final class Desk {

    final PoolContext context;
    final Lender<PooledConnection> lender;
    final DialectChoice dialect;
    final Borrowing borrowing;
    final Returning returning;
    final Upkeep upkeep;
    final @Nullable Interceptors interceptors;

    public Desk(
            PoolContext context,
            Upkeep upkeep,
            Borrowing borrowing,
            List<StatementInterceptor> interceptors,
            CleaningWatch watch) {
        this.interceptors = interceptors.isEmpty() ? null : new Interceptors(context.name, interceptors);
        this.context = context;
        this.lender = context.lender;
        this.dialect = context.dialect;
        this.borrowing = borrowing;
        this.returning = new Returning(context, upkeep, watch);
        this.upkeep = upkeep;
    }

    PoolSettings settings() {
        return context.settings();
    }

    /** Whether there was a sign of trouble since this connection last proved to work, and another could be had. */
    boolean isSuspect(PooledConnection pooled) {
        return pooled.provenEpoch() != lender.epoch() && context.isRunning();
    }

    /** Acts on an error that the driver gave a borrower. Returns whether that ended the loan. */
    boolean judge(PooledConnection pooled, long lease, @Nullable WantedState wanted, SQLException error) {
        if (!pooled.isLentUnder(lease)) {
            return false;
        }
        if (context.errors.isFatal(error, pooled.connection())) {
            return broke(pooled, lease, error);
        }
        if (dialect.current().traits().routed() && context.errors.mayHaveChangedHosts(error)) {
            // Connector/J fails over on any such error, and is read-only from then on.
            pooled.doom(CloseReason.BROKEN);
        }
        if (!pooled.session().readOnly(wanted) && context.errors.suggestsDemotion(error)) {
            upkeep.role.doubt();
        }
        return false;
    }

    /** Retires a connection that an earlier borrow left in a state with no way back. */
    boolean retireUnfit(PooledConnection pooled, long lease, SQLException error) {
        String why = "its session could not be restored: " + Failures.describe(error);
        return upkeep.closer.revoke(pooled, lease, CloseReason.DIRTY, why, error);
    }

    /** Ends the loan at once: a driver that reconnects by itself would let the rest of a lost transaction commit. */
    boolean broke(PooledConnection pooled, long lease, SQLException error) {
        context.suspectWave("a connection broke");
        return upkeep.closer.revoke(pooled, lease, CloseReason.BROKEN, "it broke: " + Failures.describe(error), error);
    }
}
