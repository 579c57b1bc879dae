package dev.pulsepool.session;

import dev.pulsepool.dialect.Traits;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes a returned session ready for the next borrower. One for each pool. */
public final class SessionCleaner {

    private static final Logger LOG = LoggerFactory.getLogger(SessionCleaner.class);
    private static final Pattern REPEATABLE = Pattern.compile("(?is)\\s*(SET|USE)\\b[^;]*;?\\s*");

    private final String poolName;
    private final Traits traits;
    private final PoolSettings settings;
    private final boolean initSqlRepeatable;
    private final boolean alwaysResets;
    private final AtomicBoolean warnedOfLeftovers = new AtomicBoolean();

    public SessionCleaner(String poolName, Traits traits, PoolSettings settings) {
        this.poolName = poolName;
        this.traits = traits;
        this.settings = settings;
        initSqlRepeatable = settings.initSql().stream()
                .allMatch(sql -> REPEATABLE.matcher(sql).matches());
        alwaysResets = traits.resets() && settings.sessionReset().equals("always");
    }

    /** Whether every session that was used is reset, changed or not. */
    public boolean alwaysResets() {
        return alwaysResets;
    }

    /** Cleans the session if that takes no call on the driver, because what is left can wait for the next statement. */
    public boolean tryCleanWithoutDriver(Session session) {
        session.noticeHiddenWork();
        boolean possible = !alwaysResets
                && session.effects == Effects.NONE
                && !session.inTransaction
                && session.undo.isEmpty()
                && !session.hasCallInFlight()
                && (traits.defers() || (session.placed && session.actual.sameTransactionModes(session.initial)));
        if (possible) {
            session.forgetBorrower();
        }
        return possible;
    }

    /** Whether {@link #restore} takes round trips that no other session can be waiting for, as it would for a lock. */
    public boolean canFinishAlone(Session session) {
        return !alwaysResets && Effects.needReset(session.effects) && !Effects.mayHoldLocks(session.effects);
    }

    /** Commits what the borrower left open. */
    public void commit(Session session) throws SQLException {
        if (session.keeper().transactionHasFailed()) {
            throw new SQLException(
                    "commit-on-return could not commit: a statement had failed, so the transaction is rolled back.",
                    "25P02");
        }
        if (Effects.bypassAutoCommit(session.effects)) {
            session.keeper().endAnyTransaction(true);
        } else {
            session.connection().commit();
        }
        session.inTransaction = false;
    }

    /** Rolls back what is still open. This comes first: restoring auto-commit would commit it. */
    public void rollBack(Session session) throws SQLException {
        if (session.hasCallInFlight()) {
            // If that call is a commit and the rollback came first, it would report success for a lost transaction.
            throw new SQLException("Another thread's call is still under way", "HY010");
        }
        session.noticeHiddenWork();
        if (Effects.bypassAutoCommit(session.effects) || alwaysResets) {
            session.keeper().endAnyTransaction(false);
        } else if (session.mayHaveWork()) {
            session.connection().rollback();
        }
        session.inTransaction = false;
    }

    /** Undoes every change, or leaves it for the next borrower's first statement. False if that cannot be done. */
    public boolean restore(Session session) throws SQLException {
        if ((session.effects & Effects.PERMANENT) != 0 || session.hasCallInFlight()) {
            return false;
        }
        if (!alwaysResets && !Effects.needReset(session.effects)) {
            undoRareState(session);
            session.keeper().trustDriversRecord(traits.defers());
        } else if (!traits.resets()) {
            forceModes(session);
        } else if (!reset(session)) {
            return false;
        }
        boolean placed = session.placed;
        session.forgetBorrower();
        if (!traits.defers()) {
            // The next borrow may well ask for the same place again.
            if (!placed) {
                session.flushPlace();
            }
            session.flushTransactionModes();
        }
        return true;
    }

    /** Where there is no reset, at least what JDBC shows is put right. */
    private void forceModes(Session session) throws SQLException {
        Modes initial = session.initial;
        Map<String, String> variables = Variables.doubted(session.actual.variables);
        session.keeper().force(initial.readOnly, initial.isolation, initial.catalog);
        noteInitial(session);
        session.actual.variables = variables;
        undoRareState(session);
    }

    private boolean reset(Session session) throws SQLException {
        warnOfLeftovers(session.effects);
        Connection connection = session.connection();
        session.keeper().trustDriversRecord(false);
        if (!initSqlRepeatable) {
            return false;
        }
        undoRareState(session);
        if (!session.keeper().reset()) {
            return false;
        }
        SessionSetup.apply(connection, session.keeper(), settings);
        session.keeper().setUpDone();
        noteInitial(session);
        return true;
    }

    private void noteInitial(Session session) throws SQLException {
        session.keeper().trustDriversRecord(traits.defers());
        session.actual.copy(session.initial);
        session.actual.autoCommit = session.connection().getAutoCommit();
        session.actual.catalog = session.connection().getCatalog();
    }

    private static void undoRareState(Session session) throws SQLException {
        if (session.undo.isEmpty()) {
            return;
        }
        // Some of this is SQL, which a later rollback must not take back.
        if (!session.connection().getAutoCommit()) {
            session.sendAutoCommit(true);
        }
        for (RareState.Undo undo : session.undo.values()) {
            undo.run();
        }
        session.undo.clear();
    }

    private void warnOfLeftovers(int effects) {
        if (Effects.leaveSomethingBehind(effects) && warnedOfLeftovers.compareAndSet(false, true)) {
            LOG.warn(
                    "Pool \"{}\": a connection came back after making a temporary table or taking a session lock."
                            + " Whatever is left of them is dropped on return. If a later borrow relies on them, keep"
                            + " the connection until then or set session.reset=never. This is logged once.",
                    poolName);
        }
    }
}
