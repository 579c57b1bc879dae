package dev.pulsepool.session;

import dev.pulsepool.dialect.SessionKeeper;
import dev.pulsepool.dialect.Traits;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * One connection's session: what the borrower wants, and what the server has. Only the difference is ever sent.
 *
 * <p>Not thread-safe. It belongs to whoever owns the connection's slot, and the slot's transitions publish it.
 * Invariant: wanted and actual differ only while no transaction and no statement is open, so sending the difference
 * never commits anything and is never refused for its timing.
 */
public final class Session {

    private final Connection connection;
    private final SessionKeeper keeper;
    private final boolean defers;
    private final Map<String, String> configuredVariables;

    final Modes initial = new Modes();
    final Modes wanted = new Modes();
    final Modes actual = new Modes();
    final Map<RareState, RareState.Undo> undo = new EnumMap<>(RareState.class);

    // Work may have been done since the last commit or rollback, with auto-commit off.
    boolean inTransaction;

    // What happened behind the handle's back in this loan. If anything did, the record above cannot be believed.
    int effects;

    // This borrow asked for a database and variables.
    boolean placed;
    // The borrower holds column metadata that can begin a transaction unseen, so the return has to ask the driver.
    private boolean metadataOut;

    // The only state here that another thread may touch: see inFlight().
    private final AtomicInteger callsInFlight = new AtomicInteger();

    // The schema that borrowers start with, read when the first one asks.
    private boolean initialSchemaKnown;
    private @Nullable String initialSchema;

    // Derived from the state above by changed(), so that the common path reads one flag.
    private boolean pending;
    private boolean pristine = true;

    /** Sets a new connection, which is in auto-commit mode, up for its first borrower. */
    public Session(Connection connection, SessionKeeper keeper, Traits traits, PoolSettings settings)
            throws SQLException {
        this.connection = connection;
        this.keeper = keeper;
        this.defers = traits.defers();
        this.configuredVariables = settings.sessionVariables();
        SessionSetup.apply(connection, keeper, settings);
        if (!connection.getAutoCommit()) {
            connection.commit();
        }
        keeper.setUpDone();
        actual.read(connection);
        initial.copy(actual);
        initial.autoCommit = settings.autoCommit();
        wanted.copy(initial);
        changed();
        keeper.trustDriversRecord(defers);
        flush();
    }

    public Connection connection() {
        return connection;
    }

    SessionKeeper keeper() {
        return keeper;
    }

    void changed() {
        pending = !wanted.sameAs(actual);
        pristine = effects == Effects.NONE && undo.isEmpty() && !placed && !metadataOut && wanted.sameAs(initial);
    }

    /** Whether getters may answer from the record, and a commit with nothing to commit may be skipped. */
    public boolean isRecorded() {
        return defers && effects == Effects.NONE;
    }

    /** Whether a change can wait, provided that no statement is open. */
    public boolean canDefer() {
        return isRecorded() && !inTransaction;
    }

    /** Whether the next borrower can have the session as it is. */
    public boolean isClean() {
        return pristine && !inTransaction && !hasCallInFlight();
    }

    /** Whether the borrower may have left work uncommitted. */
    public boolean mayHaveWork() {
        return inTransaction || Effects.bypassAutoCommit(effects) || (effects != Effects.NONE && !actual.autoCommit);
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

    public boolean isPending() {
        return pending;
    }

    /** Sends what differs. */
    public void flush() throws SQLException {
        if (pending) {
            if (!actual.autoCommit && keeper.driverReportsTransaction()) {
                // Only a closed result's metadata can have begun it, and the driver would refuse every change in it.
                connection.rollback();
            }
            flushPlace();
            flushTransactionModes();
        }
    }

    /** Sends the catalog and the variables, where they differ. */
    public void flushPlace() throws SQLException {
        if (!Objects.equals(wanted.catalog, actual.catalog)) {
            flushCatalog();
        }
        if (!wanted.variables.equals(actual.variables)) {
            try {
                Variables.send(actual.variables, wanted.variables, keeper);
            } catch (SQLException e) {
                throw wanted.variables.isEmpty() ? new NoWayBack(e) : e;
            }
            actual.variables = wanted.variables;
        }
        changed();
    }

    private void flushCatalog() throws SQLException {
        String catalog = wanted.catalog;
        if (catalog == null || catalog.isEmpty()) {
            throw new NoWayBack(new SQLException("No statement leads back to a session without a database"));
        }
        try {
            connection.setCatalog(catalog);
        } catch (SQLException e) {
            throw catalog.equals(initial.catalog) ? new NoWayBack(e) : e;
        }
        if (!catalog.equalsIgnoreCase(connection.getCatalog())) {
            // Some drivers ignore the call, and the borrower's writes would then go to the wrong database.
            throw new SQLException(
                    "The driver cannot change a connection's database. On PostgreSQL ask for the variable search_path.",
                    "0A000");
        }
        actual.catalog = catalog;
    }

    void flushTransactionModes() throws SQLException {
        if (wanted.isolation != actual.isolation) {
            connection.setTransactionIsolation(wanted.isolation);
            actual.isolation = wanted.isolation;
        }
        if (wanted.readOnly != actual.readOnly) {
            connection.setReadOnly(wanted.readOnly);
            actual.readOnly = wanted.readOnly;
        }
        if (wanted.autoCommit != actual.autoCommit) {
            connection.setAutoCommit(wanted.autoCommit);
            actual.autoCommit = wanted.autoCommit;
        }
        changed();
    }

    void forgetBorrower() {
        effects = Effects.NONE;
        placed = false;
        metadataOut = false;
        wanted.copy(initial);
        changed();
    }

    /** Asks for a database and variables, on a session that its borrower has not used yet. */
    public void wantPlace(@Nullable String database, Map<String, String> variables) throws SQLException {
        if (database != null && database.isEmpty()) {
            throw new SQLException("The database's name is empty; null stands for the pool's own", "HY024");
        }
        wanted.variables = Variables.check(variables, configuredVariables, keeper);
        wanted.catalog = database != null ? database : initial.catalog;
        placed = true;
        changed();
    }

    /** Notes a call that may open a transaction. Nothing is pending. */
    public void working() {
        if (!actual.autoCommit) {
            inTransaction = true;
        }
    }

    /** Notes a transaction that the driver began by itself for an open statement, as for a stream parameter. */
    public void noticeHiddenWork() {
        if (!inTransaction && !actual.autoCommit && keeper.driverReportsTransaction()) {
            inTransaction = true;
        }
    }

    /** Notes that the borrower gets the driver's column metadata, which works on after its statement is closed. */
    public void givingMetadata() {
        if (keeper.columnMetadataRunsQueries()) {
            metadataOut = true;
            pristine = false;
        }
    }

    public void transactionEnded() {
        inTransaction = false;
    }

    /** Notes {@link Effects} before they can happen. Nothing is pending, and from here on nothing will be. */
    public void affect(int more) {
        int all = Effects.add(effects, more);
        if (all != effects) {
            effects = all;
            pristine = false;
            if (Effects.bypassAutoCommit(more)) {
                keeper.trustDriversRecord(false);
            }
        }
    }

    /** Notes that rare state is about to change. Nothing is pending. */
    public void remember(RareState state) throws SQLException {
        if (!undo.containsKey(state)) {
            undo.put(state, state.remember(connection, keeper));
            pristine = false;
        }
    }

    /** What a borrower has asked for, to be taken to another connection. */
    public record Wishes(
            boolean autoCommit,
            boolean readOnly,
            int isolation,
            @Nullable String catalog,
            Map<String, String> variables,
            boolean placed) {}

    public Wishes wishes() {
        return new Wishes(
                wanted.autoCommit, wanted.readOnly, wanted.isolation, wanted.catalog, wanted.variables, placed);
    }

    public void want(Wishes wishes) {
        wanted.autoCommit = wishes.autoCommit();
        wanted.readOnly = wishes.readOnly();
        wanted.isolation = wishes.isolation();
        wanted.catalog = wishes.catalog();
        wanted.variables = wishes.variables();
        placed = wishes.placed();
        changed();
    }

    /** With auto-commit off the driver has to be asked, since its query may begin a transaction or fail in one. */
    public boolean knowsSchema() {
        return initialSchemaKnown && wanted.autoCommit && hasInitialSchema();
    }

    private boolean hasInitialSchema() {
        return isRecorded()
                && !undo.containsKey(RareState.SCHEMA)
                && wanted.variables.isEmpty()
                && Objects.equals(wanted.catalog, initial.catalog);
    }

    public @Nullable String schema() {
        return initialSchema;
    }

    /** Asks the driver for the schema. Nothing is pending. */
    public @Nullable String readSchema() throws SQLException {
        working();
        String schema = connection.getSchema();
        if (hasInitialSchema()) {
            initialSchema = schema;
            initialSchemaKnown = true;
        }
        return schema;
    }

    /** Whether the connection is in this catalog or started in it, so that going there is not expected to fail. */
    public boolean isKnownCatalog(@Nullable String catalog) {
        return catalog != null
                && !catalog.isEmpty()
                && (catalog.equals(actual.catalog) || catalog.equals(initial.catalog));
    }

    public void wantCatalog(String catalog) {
        wanted.catalog = catalog;
        changed();
    }

    public boolean autoCommit() {
        return wanted.autoCommit;
    }

    public boolean readOnly() {
        return wanted.readOnly;
    }

    public int isolation() {
        return wanted.isolation;
    }

    public @Nullable String catalog() {
        return wanted.catalog;
    }

    public void wantAutoCommit(boolean autoCommit) {
        wanted.autoCommit = autoCommit;
        changed();
    }

    public void wantReadOnly(boolean readOnly) {
        wanted.readOnly = readOnly;
        changed();
    }

    public void wantIsolation(int isolation) {
        wanted.isolation = isolation;
        changed();
    }

    // The senders pass a change straight to the driver. Nothing is pending. A change that fails is not recorded.

    public void sendAutoCommit(boolean autoCommit) throws SQLException {
        connection.setAutoCommit(autoCommit);
        if (autoCommit) {
            inTransaction = false;
        }
        actual.autoCommit = autoCommit;
        wantAutoCommit(autoCommit);
    }

    public void sendReadOnly(boolean readOnly) throws SQLException {
        connection.setReadOnly(readOnly);
        actual.readOnly = readOnly;
        wantReadOnly(readOnly);
    }

    public void sendIsolation(int isolation) throws SQLException {
        connection.setTransactionIsolation(isolation);
        actual.isolation = isolation;
        wantIsolation(isolation);
    }

    public void sendCatalog(String catalog) throws SQLException {
        connection.setCatalog(catalog);
        // Some drivers ignore the call, and some servers fold the name's case.
        actual.catalog = connection.getCatalog();
        wanted.catalog = actual.catalog;
        changed();
    }

    /** Ends the transaction that a statement of the pool's own began, if it began one. */
    public void endOwnWork() throws SQLException {
        if (!actual.autoCommit) {
            connection.rollback();
        }
    }
}
