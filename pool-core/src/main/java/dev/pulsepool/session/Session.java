package dev.pulsepool.session;

import dev.pulsepool.dialect.GeneratedIds;
import dev.pulsepool.dialect.Position;
import dev.pulsepool.dialect.SessionAdapter;
import dev.pulsepool.dialect.Traits;
import dev.pulsepool.dialect.TransactionState;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.socket.CountingSocket;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.tracing.Untraced;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * What one connection's session is known to have. A handle brings its {@link WantedState}, and only the difference is
 * ever sent.
 *
 * <p>Not thread-safe. It belongs to whoever owns the connection's slot, and the slot's transitions publish it.
 * Invariant: the session differs from what its borrower wants only while no transaction and no statement is open, so
 * sending the difference never commits anything and is never refused for its timing.
 */
public final class Session {

    private static final OwnId NOBODY = new OwnId();

    private final Connection connection;
    private final boolean defers;
    private final boolean trustsCalls;
    private final boolean runsInitSql;
    private final @Nullable CountingSocket socket;
    private final @Nullable SharedIsolation sharedIsolation;
    // Whether each piece of work needs more than a note.
    private final boolean attentive;

    final SessionAdapter adapter;
    final Traits traits;
    final SessionModes modes;
    final SessionVariables variables;
    final Footprint footprint;
    final TransactionRecord transaction;

    // The database was asked for with the borrow, so the next borrow may well want it too.
    private boolean placed;

    private boolean driverTrusted;

    private final @Nullable GeneratedIds generatedIds;

    // Under hold=transaction: who ran the last statement, or null if nobody has since the connect or a reset.
    @Nullable
    OwnId lastUser;

    // Why its handle keeps it between statements, if it does so for a reason of its own.
    private @Nullable String keptFor;

    // The only state here that another thread may change: see inFlight().
    private final AtomicInteger callsInFlight = new AtomicInteger();

    // Derived from the state above by changed(), so that the common path reads one flag for each question.
    private boolean atBaseline;
    private boolean recorded;
    private boolean spotless;

    /** Sets a new connection, which is in auto-commit mode, up for its first borrower. */
    public Session(
            Connection connection,
            SessionAdapter adapter,
            Traits traits,
            PoolSettings settings,
            @Nullable CountingSocket socket)
            throws SQLException {
        this.connection = connection;
        this.adapter = adapter;
        this.traits = traits;
        this.defers = traits.defers();
        this.trustsCalls = settings.sessionTrustCalls();
        this.runsInitSql = !settings.initSql().isEmpty();
        this.socket = socket;
        modes = new SessionModes(connection, adapter, adapter.start());
        variables = new SessionVariables(adapter, traits, settings.sessionVariables());
        footprint = new Footprint(connection, adapter);
        transaction = new TransactionRecord(connection, adapter, modes, footprint);
        sharedIsolation =
                adapter.isolatesEachTransaction() ? new SharedIsolation(adapter, modes, footprint, transaction) : null;
        attentive = traits.routed() || sharedIsolation != null;
        generatedIds = adapter.generatedIds();
        modes.apply(WantedState.NOTHING);
        forgetBorrower();
    }

    public Connection connection() {
        return connection;
    }

    private static WantedState orNothing(@Nullable WantedState wanted) {
        return wanted != null ? wanted : WantedState.NOTHING;
    }

    private void changed() {
        atBaseline = !differsFrom(WantedState.NOTHING);
        recorded = defers && !footprint.effects.hasAny(Footprint.SPOILS_RECORD);
        spotless = footprint.isEmpty() && !isDueAtOnce() && (variables.inPlace().isEmpty() || isPlaceRestorable());
    }

    boolean isPlaceRestorable() {
        return variables.inPlace().stream().allMatch(adapter::canRestore);
    }

    // What the borrower is told

    /** Whether getters may answer from the record, and a commit with nothing to commit may be skipped. */
    public boolean isRecorded() {
        return recorded;
    }

    /** Whether a change can wait, provided that no statement is open. */
    public boolean canDefer() {
        return recorded && !transaction.isOpen();
    }

    /** Whether a change of isolation can wait although others cannot. */
    public boolean defersIsolation() throws SQLException {
        return sharedIsolation != null && sharedIsolation.canWait();
    }

    public boolean autoCommit(@Nullable WantedState wanted) {
        return modes.autoCommit(orNothing(wanted));
    }

    public boolean readOnly(@Nullable WantedState wanted) {
        return modes.readOnly(orNothing(wanted));
    }

    /** Null if the driver has to be asked. In a failed transaction PostgreSQL's then throws, as it should. */
    public @Nullable Integer knownIsolation(@Nullable WantedState wanted) throws SQLException {
        if (sharedIsolation != null) {
            return sharedIsolation.canWait() ? sharedIsolation.level(orNothing(wanted)) : null;
        }
        return canDefer() ? modes.isolation(orNothing(wanted)) : null;
    }

    /** Asks the driver. Nothing is pending. */
    public int readIsolation() throws SQLException {
        int level = connection.getTransactionIsolation();
        if (!transaction.isOpen() && footprint.effects.isEmpty() && !traits.shared()) {
            modes.noteUnsetIsolation(level);
        }
        return level;
    }

    /** Whether {@link #catalog} is the answer. While the way there is pending, asking the driver would force it. */
    public boolean knowsCatalog(@Nullable WantedState wanted) {
        return recorded || modes.catalogDiffers(orNothing(wanted));
    }

    public @Nullable String catalog(@Nullable WantedState wanted) {
        return modes.catalog(orNothing(wanted));
    }

    /** Whether going to this catalog is not expected to fail. */
    public boolean isKnownCatalog(@Nullable String catalog) {
        return modes.isKnownCatalog(catalog);
    }

    public boolean knowsDriver() {
        return adapter.knowsDriver();
    }

    public boolean reusesStatements() {
        return adapter.reusesStatements();
    }

    /** Whether the driver could file a statement under another database than the one that the server bound it to. */
    public boolean mayMisfileStatements() {
        return footprint.movedBySql;
    }

    // Sending the difference

    public boolean isPending(@Nullable WantedState wanted) {
        return wanted == null ? !atBaseline : differsFrom(wanted);
    }

    private boolean differsFrom(WantedState wanted) {
        return modes.differ(wanted) || modes.catalogDiffers(wanted) || variables.differ(wanted.variables);
    }

    /** Sends what differs. */
    public void apply(@Nullable WantedState wanted) throws SQLException {
        try (Untraced ignored = Untraced.ownWork()) {
            applyPlace(orNothing(wanted));
            modes.apply(orNothing(wanted));
        } finally {
            changed();
        }
    }

    /** Checks a borrow's request for a database and variables, and returns it. */
    public WantedState request(@Nullable String database, Map<String, String> asked) throws SQLException {
        if (database != null && database.isEmpty()) {
            throw new SQLException("The database's name is empty; null stands for the pool's own", "HY024");
        }
        WantedState wanted = new WantedState();
        wanted.variables = variables.check(asked);
        wanted.catalog = database;
        return wanted;
    }

    /** Sends such a request, and leaves the modes for the first statement. */
    public void place(WantedState wanted) throws SQLException {
        try (Untraced ignored = Untraced.ownWork()) {
            applyPlace(wanted);
            placed = true;
        } finally {
            changed();
        }
    }

    private void applyPlace(WantedState wanted) throws SQLException {
        if (transaction.hasHiddenWork()) {
            // Only a closed result's metadata can have begun it, and the driver would refuse every change in it.
            connection.rollback();
        }
        modes.applyCatalog(wanted);
        if (variables.differ(wanted.variables) && !sendVariables(wanted.variables)) {
            if (!traits.resets() || !adapter.canReset() || !resetBeforeUse()) {
                throw new CannotRestore("A variable that an earlier borrower set cannot be put back", false);
            }
            modes.applyCatalog(wanted);
            variables.apply(wanted.variables);
        }
    }

    private boolean resetBeforeUse() throws CannotRestore {
        try {
            return reset(() -> {});
        } catch (SQLException halfDone) {
            throw new CannotRestore(halfDone);
        }
    }

    private boolean sendVariables(Map<String, String> wanted) throws SQLException {
        try {
            return variables.apply(wanted);
        } catch (SQLException e) {
            if (connection.isClosed()) {
                throw e;
            }
            // A statement that sets several changes none if one fails, so the fault may be the way back's or the
            // request's.
            if (!wanted.isEmpty() && (!variables.differ(Map.of()) || sendVariables(Map.of()))) {
                return variables.apply(wanted);
            }
            return false;
        }
    }

    /** Stands in for no database by one in which an unqualified name finds nobody's data. False if there is none. */
    public boolean park() throws SQLException {
        boolean parked = adapter.park();
        if (parked) {
            modes.noteHome();
            changed();
        }
        return parked;
    }

    /** Brings the session to what every borrower starts with, except that it stays in a database if it had none. */
    public void restoreForOwnSql() throws SQLException {
        if (!atBaseline) {
            WantedState wanted = new WantedState();
            wanted.anyCatalog = !modes.hasHome();
            apply(wanted);
        }
    }

    /** Ends the transaction that a statement of the pool's own began, if it began one. */
    public void endOwnWork() throws SQLException {
        if (!modes.autoCommit) {
            transaction.end(false);
        }
    }

    // These pass a change straight to the driver. Nothing else is pending.

    public void sendAutoCommit(WantedState wanted, boolean on) throws SQLException {
        modes.sendAutoCommit(on);
        wanted.autoCommit = on;
        if (on && transaction.isOpen()) {
            transaction.ended(false);
        }
        changed();
    }

    public void sendReadOnly(WantedState wanted, boolean on) throws SQLException {
        modes.sendReadOnly(on);
        wanted.readOnly = on;
        changed();
    }

    public void sendIsolation(WantedState wanted, int level) throws SQLException {
        modes.sendIsolation(level);
        wanted.isolation = level;
        changed();
    }

    public void sendCatalog(WantedState wanted, String catalog) throws SQLException {
        String now = modes.sendCatalog(catalog);
        // Some drivers ignore the call, and some servers fold the name's case.
        if (now != null && now.equalsIgnoreCase(catalog)) {
            wanted.catalog = now;
        }
        placed = false;
        changed();
    }

    // What the borrower does. Nothing is pending in any of these.

    /**
     * Notes a call that may open a transaction.
     *
     * @param runs false if it only makes a statement
     */
    public void working(@Nullable WantedState wanted, boolean runs) throws SQLException {
        if (attentive) {
            attend(orNothing(wanted), runs);
        }
        transaction.working();
    }

    private void attend(WantedState wanted, boolean runs) throws SQLException {
        if (sharedIsolation != null) {
            sharedIsolation.beforeWork(wanted, runs);
            changed();
        }
        if (traits.routed()) {
            // A driver may replay an open transaction on a new session.
            adapter.followRoute(transaction.changedSession, false);
        }
    }

    /** Notes a statement's {@link Effects} before they can happen. */
    public void affect(Effects more, @Nullable String sql) {
        boolean trusted = trustsCalls && more.hasAny(Effects.CALL);
        // One that fails halfway can still leave its transaction open.
        Effects counted =
                trusted ? Effects.of((more.kinds() & ~Effects.CALL) | Effects.TRANSACTION, more.variables()) : more;
        footprint.add(counted, sql);
        footprint.movedBySql |= more.hasAny(Effects.DATABASE);
        changed();
    }

    /** Whether {@link #executed} has anything to do. */
    public boolean hasEffects() {
        return !footprint.effects.isEmpty();
    }

    /** Takes in what the server's answer to a statement shows, for free. It never fails the statement. */
    public void executed(Effects its, boolean succeeded) {
        try {
            if (traits.routed() && !its.isEmpty()) {
                transaction.changedSession = transaction.isOpen();
                adapter.followRoute(true, false);
            }
            if (footprint.effects.hasAny(Footprint.BYPASSES_AUTO_COMMIT)) {
                trustDriver(false);
                if (succeeded) {
                    transaction.readStatus();
                } else if (its.hasAny(Effects.CALL | Effects.UNKNOWN)) {
                    transaction.noteFailedCall();
                }
            }
        } catch (SQLException unreadable) {
            affect(Effects.of(Effects.PERMANENT), null);
        }
    }

    private void trustDriver(boolean trusted) throws SQLException {
        if (driverTrusted != trusted) {
            adapter.trustDriversRecord(trusted);
            driverTrusted = trusted;
        }
    }

    /** Notes that the borrower gets one of the driver's own objects. Returns the watch on it, if there can be one. */
    public @Nullable UnwrapWatch unwrapping(@Nullable WantedState wanted) throws SQLException {
        if (footprint.effects.hasAny(Effects.UNWRAPPED)) {
            return footprint.unwrapWatch;
        }
        if (sharedIsolation != null) {
            sharedIsolation.setForSession(orNothing(wanted));
        }
        if (traits.routed()) {
            adapter.followRoute(false, false);
        }
        trustDriver(false);
        try (Untraced ignored = Untraced.ownWork()) {
            footprint.unwrapping(socket);
        } finally {
            changed();
        }
        return footprint.unwrapWatch;
    }

    /** Notes that rare state is about to change. */
    public void remember(RareState state) throws SQLException {
        try (Untraced ignored = Untraced.ownWork()) {
            footprint.remember(state);
        }
        changed();
    }

    /** Notes that the borrower gets the driver's column metadata, which works on after its statement is closed. */
    public void givingMetadata() {
        if (adapter.beginsTransactionsUnasked()) {
            footprint.metadataOut = true;
            spotless = false;
        }
    }

    /** Notes a transaction that the driver began by itself, as for a stream parameter. */
    public void noticeHiddenWork() throws SQLException {
        transaction.noticeHiddenWork();
    }

    /** Before a commit or a rollback by the driver's own method, while a statement is open. */
    public void endingBeforeResults() throws SQLException {
        if (transaction.isOpen()) {
            adapter.assumeTransaction();
        }
    }

    /** Notes a commit or a rollback by the driver's own method. */
    public void transactionEnded() {
        // This may be the first answer that shows what a failed or streamed call has done to auto-commit.
        executed(Effects.NONE, true);
        transaction.ended(adapter.chainsTransactions());
    }

    /** The position that the driver got with the commit just now, or null. */
    public @Nullable Position reportedCommit() {
        try {
            return adapter.reportedCommit();
        } catch (SQLException | RuntimeException unreadable) {
            // The commit has succeeded, and the primary can be asked instead.
            return null;
        }
    }

    /**
     * Counts a call that begins (1) or ends (-1) and must not outlast its loan: a {@code cancel}, or one that writes to
     * this record afterwards. A session that is returned during one is never lent again. For any thread.
     */
    public void inFlight(int change) {
        callsInFlight.addAndGet(change);
    }

    boolean hasCallInFlight() {
        return callsInFlight.get() != 0;
    }

    // Changing hands between transactions. Other threads may ask, and get an answer that is a moment old.

    public @Nullable GeneratedIds generatedIds() {
        return generatedIds;
    }

    /** Whether the borrower could go on as well in another session, provided that it has no statement open. */
    public boolean canChangeHands() {
        return generatedIds != null && !transaction.isOpen() && Pins.of(footprint) == null;
    }

    /** What ties the borrower to this session beyond its transaction and its statements, or null. */
    public @Nullable String pinnedBy() {
        String pin = generatedIds == null
                ? "a proxy, or a server or driver that the pool does not know"
                : Pins.of(footprint);
        return pin != null ? pin : keptFor;
    }

    /** Whether the borrower has put something into the session that cannot go with it to another. */
    public boolean isPinned() {
        return Pins.of(footprint) != null;
    }

    /** What the borrower's SQL has done so far. */
    public Effects effects() {
        return footprint.effects;
    }

    public void keepFor(@Nullable String reason) {
        keptFor = reason;
    }

    /** Whether a borrower that wants this would have to send no change of mode or database. */
    public boolean hasModes(WantedState wanted) {
        return !modes.differ(wanted) && !modes.catalogDiffers(wanted);
    }

    // The return

    /** Whether the next borrower can have the session as it is. */
    public boolean isClean() {
        return spotless && !transaction.isOpen() && !hasCallInFlight();
    }

    /** Whether the borrower may have left work uncommitted. */
    public boolean mayHaveWork() {
        return transaction.mayHaveWork();
    }

    /** Whether a failure has left the open transaction with nothing but a rollback. Costs no round trip. */
    public boolean hasFailedTransaction() throws SQLException {
        return adapter.transactionState() == TransactionState.FAILED;
    }

    /** Notes the end of a transaction by the driver's XA resource, which may have switched auto-commit on. */
    public void branchEnded() throws SQLException {
        if (!modes.autoCommit && connection.getAutoCommit()) {
            connection.setAutoCommit(false);
        }
        executed(Effects.NONE, true);
        transaction.ended(false);
    }

    /** For a report from any thread: it only reads the record, so the answer may be a moment old. */
    public boolean seemsInTransaction() {
        return transaction.seemsOpen();
    }

    /** See {@link SessionAdapter#reset}. */
    boolean reset(Runnable unlocked) throws SQLException {
        // Through its own object the driver may have been told of another database, which a reset does not take back.
        boolean atHome = modes.isAtHome() && !footprint.effects.hasAny(Effects.DATABASE | Effects.UNSEEN);
        driverTrusted = false;
        if (!adapter.reset(atHome, unlocked)) {
            return false;
        }
        transaction.ended(false);
        modes.noteRestored();
        variables.noteReset();
        // A reset may have run init-sql again, with whatever ids that generates.
        lastUser = runsInitSql ? NOBODY : null;
        if (!atHome) {
            modes.doubtCatalog();
        }
        trustDriver(defers && !footprint.effects.hasAny(Footprint.BYPASSES_AUTO_COMMIT));
        return true;
    }

    /** See {@link SessionAdapter#restoreModes}. */
    boolean restoreModes() throws SQLException {
        driverTrusted = false;
        boolean restored = adapter.restoreModes(modes.baseline());
        modes.noteRestored();
        if (traits.routed() && !modes.isAtHome()) {
            // Each host's session has been led home, behind the driver.
            modes.doubtCatalog();
        }
        return restored;
    }

    /** Whether something differs that must not wait for the next borrower's first statement. */
    boolean isDueAtOnce() {
        if (defers) {
            return false;
        }
        return modes.differ(WantedState.NOTHING)
                || leavesCatalogAtOnce()
                || (traits.shared() && variables.differ(Map.of()));
    }

    private boolean leavesCatalogAtOnce() {
        return !placed && modes.hasHome() && modes.catalogDiffers(WantedState.NOTHING);
    }

    void sendWhatIsDue() throws SQLException {
        if (isDueAtOnce()) {
            WantedState wanted = new WantedState();
            wanted.anyCatalog = !leavesCatalogAtOnce();
            apply(wanted);
        }
    }

    void forgetBorrower() throws SQLException {
        footprint.clear();
        adapter.forgetRoute();
        transaction.ended(false);
        trustDriver(defers);
        changed();
    }
}
