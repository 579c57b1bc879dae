package dev.pulsepool.session;

import dev.pulsepool.dialect.Effects;
import dev.pulsepool.dialect.Traits;
import dev.pulsepool.settings.PoolSettings;
import java.sql.SQLException;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes a returned session ready for the next borrower. One for each pool; it runs on workers. */
public final class SessionCleaner {

    private static final Logger LOG = LoggerFactory.getLogger(SessionCleaner.class);
    private static final Pattern REPEATABLE = Pattern.compile("(?is)\\s*(SET|USE)\\s[^;]*;?\\s*");

    private final String poolName;
    private final Traits traits;
    private final PoolSettings settings;
    private final boolean initSqlRepeatable;
    private final boolean alwaysResets;
    private final AtomicBoolean warnedOfLoss = new AtomicBoolean();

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

    /** Whether {@link #restore} takes round trips that no other session can be waiting for, as it would for a lock. */
    public boolean canFinishAlone(Session session) {
        return !alwaysResets && Effects.needReset(session.effects) && !Effects.mayHoldLocks(session.effects);
    }

    /** Commits what the borrower left open. */
    public void commit(Session session) throws SQLException {
        if (Effects.bypassAutoCommit(session.effects)) {
            session.keeper().commitAnything();
        } else {
            session.connection().commit();
        }
        session.inTransaction = false;
    }

    /** Rolls back what is still open. This comes first: restoring auto-commit would commit it. */
    public void rollBack(Session session) throws SQLException {
        if (Effects.bypassAutoCommit(session.effects) || alwaysResets) {
            session.keeper().rollBackAnything();
        } else if (session.mayHaveWork()) {
            session.connection().rollback();
        }
        session.inTransaction = false;
    }

    /** Undoes every change, or leaves it for the next borrower's first statement. False if that cannot be done. */
    public boolean restore(Session session) throws SQLException {
        if ((session.effects & Effects.PERMANENT) != 0 || session.isCancelling()) {
            return false;
        }
        if (alwaysResets || Effects.needReset(session.effects)) {
            if (!undoUnseenChanges(session)) {
                return false;
            }
        } else {
            undoRareState(session);
        }
        session.effects = Effects.NONE;
        session.wanted.copy(session.initial);
        session.changed();
        if (!Objects.equals(session.actual.catalog, session.initial.catalog) && hasNoCatalog(session.initial)) {
            // No statement leads back to having no database.
            return false;
        }
        if (!traits.defers()) {
            session.flush();
        }
        return true;
    }

    private static boolean hasNoCatalog(Modes modes) {
        return modes.catalog == null || modes.catalog.isEmpty();
    }

    private boolean undoUnseenChanges(Session session) throws SQLException {
        Modes initial = session.initial;
        session.keeper().trustDriversRecord(false);
        session.keeper().force(true, initial.readOnly, initial.isolation, initial.catalog);
        session.actual.copy(initial);
        session.actual.autoCommit = true;
        undoRareState(session);
        if (traits.resets()) {
            warnOfLoss(session.effects);
            if (!initSqlRepeatable || !session.keeper().reset()) {
                return false;
            }
            SessionSetup.apply(session.connection(), session.keeper(), settings);
            session.keeper().setUpDone();
            session.actual.autoCommit = session.connection().getAutoCommit();
        }
        session.actual.catalog = session.connection().getCatalog();
        session.keeper().trustDriversRecord(traits.defers());
        return true;
    }

    private static void undoRareState(Session session) throws SQLException {
        if (session.undo.isEmpty()) {
            return;
        }
        // Some of this is SQL, which a later rollback must not take back.
        if (!session.actual.autoCommit) {
            session.sendAutoCommit(true);
        }
        for (RareState.Undo undo : session.undo.values()) {
            undo.run();
        }
        session.undo.clear();
    }

    private void warnOfLoss(int effects) {
        if ((effects & (Effects.LOCK | Effects.TEMPORARY_TABLE)) != 0 && warnedOfLoss.compareAndSet(false, true)) {
            LOG.warn(
                    "Pool \"{}\": a connection came back after making a temporary table or taking a session lock."
                            + " Whatever is left of them is dropped on return. If a later borrow relies on them, keep"
                            + " the connection until then or set session.reset=never. This is logged once.",
                    poolName);
        }
    }
}
