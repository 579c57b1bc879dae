package dev.pulsepool.session;

import dev.pulsepool.dialect.SessionAdapter;
import dev.pulsepool.dialect.TransactionState;
import dev.pulsepool.dialect.scan.Effects;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * Isolation on a session that a proxy shares. A level set for the session may land in a stranger's, and be missing from
 * the next transaction; so each transaction gets its own.
 */
final class SharedIsolation {

    /** After these the pool cannot tell where a transaction begins, or which level the borrower wants for it. */
    private static final int LOST_TRACK = Effects.MODES | Effects.UNWRAPPED;

    private final SessionAdapter adapter;
    private final SessionModes modes;
    private final Footprint footprint;
    private final TransactionRecord transaction;

    SharedIsolation(SessionAdapter adapter, SessionModes modes, Footprint footprint, TransactionRecord transaction) {
        this.transaction = transaction;
        this.adapter = adapter;
        this.modes = modes;
        this.footprint = footprint;
    }

    /** Whether a level can wait for the next transaction. */
    boolean canWait() throws SQLException {
        return !footprint.effects.hasAny(LOST_TRACK) && adapter.transactionState() == TransactionState.NONE;
    }

    @Nullable
    Integer level(WantedState wanted) {
        return wanted.isolation != null ? wanted.isolation : adapter.isolationToRepeat();
    }

    /** @param runs whether something is about to run, and not only to be prepared */
    void beforeWork(WantedState wanted, boolean runs) throws SQLException {
        Integer level = level(wanted);
        if (level == null || footprint.effects.hasAny(Effects.MODES)) {
            return;
        }
        if (footprint.effects.hasAny(Effects.UNWRAPPED)) {
            // An unwrap inside a transaction could not do this.
            setForSession(wanted);
            return;
        }
        TransactionState state = adapter.transactionState();
        if (modes.autoCommit) {
            if (runs) {
                setForSession(wanted);
            }
        } else if (state == TransactionState.NONE || (state == TransactionState.OPEN && !transaction.isolated)) {
            // If the driver has begun by itself and it is too late, the server refuses. That beats the wrong level.
            adapter.isolateTransaction(level);
            transaction.isolated = true;
        }
    }

    /** For work that has no transaction to carry the level. It is what any pool does, and the return undoes it. */
    void setForSession(WantedState wanted) throws SQLException {
        Integer level = wanted.isolation;
        if (level != null && !modes.hasIsolation(level) && adapter.transactionState() == TransactionState.NONE) {
            modes.sendIsolation(level);
        }
    }
}
