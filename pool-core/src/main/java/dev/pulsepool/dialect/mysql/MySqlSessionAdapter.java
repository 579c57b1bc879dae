package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.Baseline;
import dev.pulsepool.dialect.DriverObject;
import dev.pulsepool.dialect.GeneratedIds;
import dev.pulsepool.dialect.Position;
import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.SessionAdapter;
import dev.pulsepool.dialect.Traits;
import dev.pulsepool.dialect.TransactionState;
import dev.pulsepool.dialect.WaysBack.Proof;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Keeps a MySQL or MariaDB connection clean, on whichever server sessions its driver has used for a borrow. */
final class MySqlSessionAdapter extends SessionAdapter {

    private static final Effects OF_CHOOSING_A_DATABASE = Effects.of(Effects.DATABASE);

    private final MySqlShared shared;
    private final Traits traits;
    private final MySqlDriver driver;
    private final MySqlSetup mySqlSetup;

    // Set by start(). The session is null if the server would not show it, and then there is no way back but JDBC's.
    private @Nullable ServerSession session;
    private @Nullable VariableUndo undo;
    private @Nullable Route route;
    private @Nullable SessionRestorer restorer;
    private @Nullable Boolean schemaIsDatabase;
    private @Nullable CommitReports commitReports;
    private boolean reusesStatements;
    private boolean chains;
    private boolean proceduresReadIds;

    MySqlSessionAdapter(Connection connection, MySqlShared shared) throws SQLException {
        super(connection, shared.setup());
        this.shared = shared;
        this.traits = shared.traits();
        this.driver = MySqlDriver.probe(connection);
        this.mySqlSetup = new MySqlSetup(shared, connection);
    }

    @Override
    public @Nullable GeneratedIds generatedIds() {
        boolean direct = !traits.routed() && connection.getClass() == driver.connection.getClass();
        return driver.isKnown() && !traits.shared()
                ? new MySqlIds(connection, driver, direct, proceduresReadIds)
                : null;
    }

    @Override
    public Baseline start() throws SQLException {
        MySqlDriver active = driver.active();
        return active.alone(() -> start(active));
    }

    private Baseline start(MySqlDriver active) throws SQLException {
        PoolSettings settings = setup.settings();
        MySqlIdentity identity = mySqlSetup.run(active);
        if (!settings.replicas().isEmpty() && !traits.routed() && !traits.shared()) {
            // Before the session is read, so that a reset brings it back.
            commitReports = CommitReports.start(active);
        }
        proceduresReadIds =
                settings.hold().equals("transaction") && !traits.shared() && MySqlIds.findReaders(connection);
        boolean readOnly = settings.readOnly() || (!traits.routed() && driver.readOnly());
        // Asking also brings the driver's own record up to date.
        int isolation = connection.getTransactionIsolation();
        if (!settings.autoCommit()) {
            connection.setAutoCommit(false);
        }
        ServerSession first = identity == null ? null : readSession(active, identity);
        if (first != null && first.isReadOnlyOnServer() && !readOnly && !traits.routed()) {
            // The MariaDB driver does not know, and would not send a borrower's setReadOnly(false).
            connection.setReadOnly(true);
            readOnly = true;
            first = readSession(active, first.identity());
        }
        if (first != null) {
            adopt(first);
        }
        endOwnTransaction();
        active.useOwnRecord(null);
        if (traits.defers()) {
            // No change of auto-commit follows that would end the transaction after all. The pool skips empty ones.
            active.endEveryTransaction();
        }
        schemaIsDatabase = driver.schemaIsDatabase();
        reusesStatements = driver.reusesStatements();
        Baseline baseline = new Baseline(
                settings.autoCommit(),
                readOnly,
                isolation,
                !traits.routed() && !traits.shared(),
                connection.getCatalog());
        restorer = first == null ? null : new SessionRestorer(shared, mySqlSetup, connection, first, route, baseline);
        return baseline;
    }

    private @Nullable ServerSession readSession(MySqlDriver active, MySqlIdentity identity) throws SQLException {
        shared.scanner().learn(identity.syntax());
        chains = identity.chainsTransactions();
        try {
            return new ServerSession(shared, active, identity);
        } catch (SQLException e) {
            Queries.tolerate(e, connection, "its session's variables");
            return null;
        }
    }

    private void adopt(ServerSession first) throws SQLException {
        session = first;
        if (traits.routed()) {
            route = (traits.shared() || !driver.isKnown()) ? null : new Route(shared, mySqlSetup, connection, first);
        } else {
            undo = new VariableUndo(shared, first);
            undo.readKnownOriginals();
        }
    }

    @Override
    public void trustDriversRecord(boolean trusted) throws SQLException {
        if (!traits.routed()) {
            driver.useOwnRecord((trusted && driver.mayUseOwnRecord()) ? true : null);
        }
    }

    @Override
    public boolean knowsDriver() {
        return driver.isKnown() && !traits.routed();
    }

    @Override
    public boolean driversReadOnly() throws SQLException {
        return driver.readOnly();
    }

    @Override
    public Map<String, @Nullable Object> driverSettings() throws SQLException {
        return driver.settings();
    }

    @Override
    public void restoreDriverSetting(String name, @Nullable Object value) throws SQLException {
        driver.restoreSetting(name, value);
    }

    @Override
    public boolean reusesStatements() {
        return reusesStatements;
    }

    @Override
    public void followRoute(boolean mayBeChanged, boolean anySession) throws SQLException {
        if (route != null) {
            route.follow(mayBeChanged);
            if (anySession) {
                route.useAll();
            }
        }
    }

    @Override
    public void forgetRoute() {
        if (route != null) {
            route.forgetUse();
        }
    }

    @Override
    public TransactionState transactionState() throws SQLException {
        try {
            return driver.active().transactionState();
        } catch (DriverObject.OutOfReach betweenHosts) {
            return TransactionState.UNKNOWN;
        }
    }

    @Override
    public @Nullable Position reportedCommit() throws SQLException {
        return commitReports == null ? null : commitReports.last();
    }

    @Override
    public void assumeTransaction() throws SQLException {
        // A routing driver would take the flag as leave to replay. There the return's change of auto-commit follows.
        if (!traits.routed()) {
            driver.assumeTransaction();
        }
    }

    @Override
    public boolean chainsTransactions() {
        return chains;
    }

    @Override
    public boolean contradictsAutoCommit(boolean autoCommit) throws SQLException {
        // After a change of host the flags are those of the driver's own last statement, which are as good.
        return driver.active().contradictsAutoCommit(autoCommit);
    }

    @Override
    public void endAnyTransaction(boolean commit) throws SQLException {
        if (!traits.routed()) {
            Queries.execute(connection, commit ? MySqlSql.COMMIT : MySqlSql.ROLLBACK);
            return;
        }
        // The MariaDB driver knows a commit only by this text. If the answer to another is lost, it replays the writes.
        Queries.execute(connection, commit ? "COMMIT" : MySqlSql.ROLLBACK);
        // A routing driver keeps its own record of the transaction, to replay it or to stay on its host.
        super.endAnyTransaction(commit);
        if (chains || transactionState() == TransactionState.OPEN) {
            Queries.execute(connection, MySqlSql.ROLLBACK);
        }
    }

    /** With auto-commit off, even reading variables can begin one. */
    private void endOwnTransaction() throws SQLException {
        if (!connection.getAutoCommit() && transactionState() == TransactionState.OPEN) {
            endAnyTransaction(false);
        }
    }

    @Override
    public boolean canReset() {
        if (session == null || !driver.isKnown()) {
            shared.waysBack()
                    .reportNoReset(
                            session == null
                                    ? "the server does not show its variables"
                                    : "the pool does not know the driver");
            return false;
        }
        return !session.hasHiddenState() && shared.waysBack().ofReset() != Proof.UNAVAILABLE;
    }

    @Override
    public boolean resetRollsBack() {
        return !traits.routed();
    }

    @Override
    public boolean reset(boolean atHome, Runnable unlocked) throws SQLException {
        return restorer != null && restorer.reset(atHome, unlocked);
    }

    @Override
    public boolean restoreModes(Baseline wanted) throws SQLException {
        return (restorer == null || (traits.routed() && route == null))
                ? super.restoreModes(wanted)
                : restorer.restoreModes();
    }

    @Override
    public boolean restoreCatalog(@Nullable String catalog, boolean doubted) throws SQLException {
        String home = session != null ? session.identity().database() : catalog;
        if (home == null || home.isEmpty()) {
            return doubted && MySqlSql.select(connection, "DATABASE()", row -> row.getString(1) == null);
        }
        goTo(home, doubted);
        return true;
    }

    private void goTo(String database, boolean doubted) throws SQLException {
        String believed = Boolean.TRUE.equals(schemaIsDatabase) ? connection.getSchema() : connection.getCatalog();
        if (doubted && database.equals(believed)) {
            // The driver would skip it.
            MySqlSql.use(connection, database);
        } else {
            MySqlDriver.chooseDatabase(connection, database);
        }
    }

    @Override
    public void setCatalog(String catalog, boolean doubted) throws SQLException {
        if (doubted && !Objects.toString(catalog, "").isEmpty() && catalog.equals(connection.getCatalog())) {
            MySqlSql.use(connection, catalog);
        } else {
            connection.setCatalog(catalog);
        }
    }

    @Override
    public boolean park() throws SQLException {
        // Every account may go there, and nobody may write.
        goTo("information_schema", true);
        return true;
    }

    @Override
    public @Nullable Effects effectsOfSetSchema() {
        if (schemaIsDatabase == null) {
            return null;
        }
        return schemaIsDatabase ? OF_CHOOSING_A_DATABASE : Effects.NONE;
    }

    @Override
    public boolean checkVariable(String name, String value) throws SQLException {
        if (session == null) {
            throw refused(name, "the server does not show its variables, so the pool could not put it back");
        }
        VariableRules.checkRequest(name, value, session.identity());
        return !VariableRules.isPresentValue(name, value, session.identity());
    }

    @Override
    public boolean canRestore(String name) {
        return undo != null && undo.canRestore(name);
    }

    @Override
    public boolean lacksOriginal(String name) {
        return undo != null && undo.lacksOriginal(name);
    }

    @Override
    public void readOriginals(Collection<String> names) throws SQLException {
        if (undo != null) {
            undo.readOriginals(names);
            endOwnTransaction();
        }
    }

    @Override
    public boolean setVariables(Set<String> restored, Map<String, String> values) throws SQLException {
        boolean checks = shared.waysBack().anyUntried(restored);
        boolean done = undo != null && restorer != null && restorer.reachesAll() && undo.set(restored, values);
        if (checks) {
            endOwnTransaction();
        }
        return done;
    }
}
