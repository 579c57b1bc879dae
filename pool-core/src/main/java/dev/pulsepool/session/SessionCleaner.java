package dev.pulsepool.session;

import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes a returned session ready for the next borrower, with no more than its borrower has given cause for. */
public final class SessionCleaner {

    private static final Logger LOG = LoggerFactory.getLogger(SessionCleaner.class);

    private static final int LOCKS_AND_TABLES = Effects.LOCK | Effects.TEMPORARY_TABLE;

    /** How much a session needs besides the end of its transaction. */
    private enum Measure {
        /** Nothing that cannot wait for the next borrower's first statement. */
        NONE,
        MODES,
        RESET,
        REPLACE
    }

    private final String poolName;
    private final boolean always;
    private final CleaningWatch watch;
    private final AtomicBoolean warnedOfLeftovers = new AtomicBoolean();

    public SessionCleaner(String poolName, PoolSettings settings, CleaningWatch watch) {
        this.poolName = poolName;
        this.always = settings.sessionReset().equals("always");
        this.watch = watch;
    }

    /** Whether a session that was used can go to the next borrower as it is. */
    public boolean needsNoCleaning(Session session) {
        return session.isClean() && !(always && session.traits.resets());
    }

    private Measure measureFor(Session session) {
        Effects effects = session.footprint.settledEffects();
        if (effects.hasAny(Effects.PERMANENT)) {
            return Measure.REPLACE;
        }
        if (session.traits.resets()) {
            if ((always || effects.hasAny(Effects.OPAQUE)) && session.adapter.canReset()) {
                return Measure.RESET;
            }
            // Without a reset, a mere doubt is not worth a login: any other pool leaves it alone too.
            if (effects.hasAny(Effects.LEFTOVERS) || !canUndoVariables(session)) {
                return session.adapter.canReset() ? Measure.RESET : Measure.REPLACE;
            }
            if (effects.hasAny(Effects.CALL)) {
                // Nobody has vouched for it, and the record of the modes has to stay true.
                return Measure.MODES;
            }
        }
        return effects.hasAny(Effects.MODES | blindSpots(session)) ? Measure.MODES : Measure.NONE;
    }

    /** What may have changed the modes or the database unnoticed. In a shared session only evidence counts. */
    private static int blindSpots(Session session) {
        return session.traits.shared() ? Effects.UNSEEN : Effects.UNSEEN | Effects.UNKNOWN;
    }

    private static boolean canUndoVariables(Session session) {
        // Each is asked, so that the adapter hears of all of them.
        long lacking = session.footprint.effects.variables().stream()
                .filter(name -> !session.adapter.canRestore(name))
                .count();
        return lacking == 0 && session.isPlaceRestorable();
    }

    /** Cleans the session if that sends nothing. If not, {@link #clean} has to follow. */
    public boolean tryCleanWithoutServer(Session session) {
        try {
            session.noticeHiddenWork();
            if (session.hasCallInFlight()
                    || measureFor(session) != Measure.NONE
                    || needsRollback(session)
                    || !rareStateIsUnchanged(session)) {
                return false;
            }
            leaveForLater(session, false);
            return !session.isDueAtOnce();
        } catch (SQLException unreadable) {
            return false;
        }
    }

    private static boolean needsRollback(Session session) {
        return session.mayHaveWork() || session.footprint.effects.hasAny(Effects.NEXT_TRANSACTION);
    }

    private static boolean rareStateIsUnchanged(Session session) throws SQLException {
        for (Map.Entry<RareState, @Nullable Object> before : session.footprint.remembered.entrySet()) {
            if (!session.adapter.knowsDriver()
                    || !Objects.equals(
                            before.getValue(), before.getKey().read(session.connection(), session.adapter))) {
                return false;
            }
        }
        return true;
    }

    /** Closes what the borrower left open. Whatever that sends is the pool's own doing. */
    public void close(Session session, List<? extends AutoCloseable> leftovers) throws Exception {
        session.footprint.settledEffects();
        session.footprint.unwrapWatch = null;
        for (AutoCloseable leftover : leftovers) {
            leftover.close();
        }
    }

    /** Commits what the borrower left open. */
    public void commit(Session session) throws SQLException {
        if (session.transaction.hasFailed()) {
            throw new SQLException(
                    "commit-on-return could not commit: a statement had failed, so the transaction is rolled back.",
                    "25P02");
        }
        session.transaction.end(true);
    }

    /**
     * Rolls back, and undoes every change or leaves it for the next borrower's first statement.
     *
     * @param harmless run during a reset, once the session holds no transaction and no lock
     * @return false if only a new connection will do
     */
    public boolean clean(Session session, Runnable harmless) throws SQLException {
        if (session.hasCallInFlight()) {
            // If that call is a commit and the rollback came first, it would report success for a lost transaction.
            throw new SQLException("Another thread's call is still under way", "HY010");
        }
        session.noticeHiddenWork();
        Footprint footprint = session.footprint;
        undo(session, RareState.NETWORK_TIMEOUT);
        boolean open = needsRollback(session);
        if (open && !(measureFor(session) == Measure.RESET && session.adapter.resetRollsBack())) {
            // First: restoring auto-commit would commit it.
            session.transaction.end(false);
            open = false;
        }
        if (session.traits.routed() && footprint.effects.hasAny(Effects.UNSEEN)) {
            session.adapter.followRoute(true, true);
        }
        // Another connection may just have found that there is no reset, but nothing less ends an open transaction.
        Measure measure = open ? Measure.RESET : measureFor(session);
        if (measure == Measure.RESET && !open && !footprint.effects.hasAny(Effects.LOCK | Effects.OPAQUE) && !always) {
            harmless.run();
        }
        if (!take(measure, session, harmless) || session.hasCallInFlight()) {
            return false;
        }
        for (RareState state : List.copyOf(footprint.remembered.keySet())) {
            undo(session, state);
        }
        leaveForLater(session, measure == Measure.RESET);
        session.sendWhatIsDue();
        return true;
    }

    private boolean take(Measure measure, Session session, Runnable harmless) throws SQLException {
        Effects effects = session.footprint.effects;
        if (measure == Measure.NONE || measure == Measure.MODES) {
            return measure == Measure.NONE || session.restoreModes();
        }
        warnOfLeftovers(effects);
        if (!always) {
            watch.noteCostlyCleaning(session.footprint.cause(), effects);
        }
        if (measure == Measure.REPLACE || !session.reset(harmless)) {
            return false;
        }
        if (!always && !effects.hasAny(Footprint.COSTLY)) {
            // The session is clean now, so this is the time to read what the next such borrow can be undone to.
            session.adapter.readOriginals(effects.variables());
        }
        return true;
    }

    private static void undo(Session session, RareState state) throws SQLException {
        Map<RareState, @Nullable Object> remembered = session.footprint.remembered;
        if (!remembered.containsKey(state)) {
            return;
        }
        Object before = remembered.remove(state);
        Connection connection = session.connection();
        if (session.adapter.knowsDriver() && Objects.equals(before, state.read(connection, session.adapter))) {
            return;
        }
        // These may be SQL, which a later rollback must not take back.
        if ((state == RareState.SCHEMA || state == RareState.CLIENT_INFO) && !connection.getAutoCommit()) {
            session.modes.sendAutoCommit(true);
        }
        state.write(connection, session.adapter, before);
    }

    /** Moves what is left of the borrow into the session's record. */
    private static void leaveForLater(Session session, boolean wasReset) throws SQLException {
        Footprint footprint = session.footprint;
        Effects effects = footprint.effects;
        if (!wasReset) {
            Set<String> names = new HashSet<>(effects.variables());
            if (!session.traits.resets()) {
                // What SQL set stays, but what a borrow asked for is the pool's own business.
                names.retainAll(session.variables.inPlace());
            }
            names.addAll(footprint.ofSetters.variables());
            if (effects.hasAny(Footprint.COSTLY)) {
                names.addAll(session.variables.inPlace());
            }
            session.variables.noteStale(names);
            if (effects.hasAny(Effects.UNWRAPPED) && session.adapter.knowsDriver()) {
                session.modes.readDriversFlags();
            }
        }
        // A reset proves that the session is in its first database, if it had one.
        boolean proven = wasReset && session.modes.hasHome();
        if (effects.hasAny(Effects.DATABASE) || (!proven && effects.hasAny(blindSpots(session)))) {
            session.modes.doubtCatalog();
        }
        session.forgetBorrower();
    }

    /** Whether a session that should be in no database may be replaced for that, as long as that is rare. */
    public boolean mayReplaceForDatabase() {
        return watch.allowReplacementForDatabase();
    }

    private void warnOfLeftovers(Effects effects) {
        if (effects.hasAny(LOCKS_AND_TABLES)
                && !effects.hasAny(Effects.RELEASE)
                && warnedOfLeftovers.compareAndSet(false, true)) {
            LOG.warn(
                    "Pool \"{}\": a connection came back after making a temporary table or taking a session lock."
                            + " Whatever is left of them is dropped on return. If a later borrow relies on them, keep"
                            + " the connection until then or set session.reset=never. This is logged once.",
                    poolName);
        }
    }
}
