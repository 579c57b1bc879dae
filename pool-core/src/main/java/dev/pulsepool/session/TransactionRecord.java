package dev.pulsepool.session;

import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.SessionAdapter;
import dev.pulsepool.dialect.TransactionState;
import dev.pulsepool.dialect.scan.Effects;
import java.sql.Connection;
import java.sql.SQLException;

/** Whether a session may have a transaction open, from the calls that were made on it and the server's answers. */
final class TransactionRecord {

    private final Connection connection;
    private final SessionAdapter adapter;
    private final SessionModes modes;
    private final Footprint footprint;

    // Work may have been done since the last commit or rollback, with auto-commit off.
    private boolean open;

    // The same in any mode, until the server says that no transaction is open. It matters only after effects.
    private boolean worked;

    // A call has failed in auto-commit mode, and no answer since has shown that it left no transaction open.
    private boolean callFailed;

    // What the server's last answer showed, where SQL may have begun or ended a transaction. Only for reports.
    private TransactionState answered = TransactionState.UNKNOWN;

    /** A statement with effects has run in the open transaction. Kept for routing drivers only. */
    boolean changedSession;

    /** It has been given its own isolation level. Kept for shared sessions only. */
    boolean isolated;

    TransactionRecord(Connection connection, SessionAdapter adapter, SessionModes modes, Footprint footprint) {
        this.connection = connection;
        this.adapter = adapter;
        this.modes = modes;
        this.footprint = footprint;
    }

    boolean isOpen() {
        return open;
    }

    boolean seemsOpen() {
        TransactionState state = answered;
        return state == TransactionState.UNKNOWN ? open : isOpen(state);
    }

    void working() {
        worked = true;
        if (!modes.autoCommit) {
            open = true;
        }
    }

    /** Notes what has happened outside an execution, such as a transaction that the driver began for a stream. */
    void noticeHiddenWork() throws SQLException {
        open = open || hasHiddenWork();
        // A streamed call's last answer comes after its execution, and a driver that goes by the answers knows it.
        if (footprint.effects.hasAny(Effects.CALL | Effects.TRANSACTION)
                && connection.getAutoCommit() != modes.autoCommit) {
            footprint.add(Effects.MODES);
        }
    }

    boolean hasHiddenWork() throws SQLException {
        return !modes.autoCommit && adapter.beginsTransactionsUnasked() && isOpen(adapter.transactionState());
    }

    private static boolean isOpen(TransactionState state) {
        return state == TransactionState.OPEN || state == TransactionState.FAILED;
    }

    /** Takes in what the server's answer to a statement that succeeded shows. That costs no round trip. */
    void readStatus() throws SQLException {
        answered = adapter.transactionState();
        worked = answered != TransactionState.NONE;
        callFailed &= worked;
        if (adapter.contradictsAutoCommit(modes.autoCommit)) {
            footprint.add(Effects.MODES);
        }
    }

    void noteFailedCall() {
        callFailed |= modes.autoCommit;
    }

    /** Whether a failure has left a transaction that must not be committed for its borrower. */
    boolean hasFailed() throws SQLException {
        if (!callFailed) {
            return adapter.transactionState() == TransactionState.FAILED;
        }
        // An error does not tell whether a transaction is open. Any other answer does.
        Queries.execute(connection, "SELECT 1");
        return isOpen(adapter.transactionState());
    }

    /** Whether the borrower may have left work uncommitted. */
    boolean mayHaveWork() {
        Effects effects = footprint.settledEffects();
        if (open || !effects.hasAny(Footprint.SPOILS_RECORD)) {
            return open;
        }
        try {
            TransactionState state = adapter.transactionState();
            if (state != TransactionState.UNKNOWN) {
                return isOpen(state);
            }
        } catch (SQLException unreadable) {
            return true;
        }
        return (worked && effects.hasAny(Footprint.BYPASSES_AUTO_COMMIT))
                || (effects.hasAny(Effects.ESCAPED) && !modes.autoCommit)
                || effects.hasAny(Effects.UNSEEN);
    }

    /** Ends the transaction, and begins no other. */
    void end(boolean commit) throws SQLException {
        if (footprint.effects.hasAny(Footprint.BYPASSES_AUTO_COMMIT) || adapter.chainsTransactions()) {
            adapter.endAnyTransaction(commit);
            readStatus();
        } else if (commit) {
            connection.commit();
        } else {
            connection.rollback();
        }
        ended(false);
    }

    /** @param chained whether the next has begun at once */
    void ended(boolean chained) {
        open = chained;
        if (answered != TransactionState.UNKNOWN) {
            answered = TransactionState.UNKNOWN;
        }
        worked = false;
        callFailed = false;
        changedSession = false;
        isolated = false;
    }
}
