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
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Keeps a MySQL or MariaDB connection clean, on whichever server sessions its driver has used for a borrow. */
final class MySqlSessionAdapter extends SessionAdapter {

    // Spelled out, since completion_type can make the plain ones begin a transaction or end the session.
    static final String COMMIT = "COMMIT AND NO CHAIN NO RELEASE";
    private static final String ROLLBACK = "ROLLBACK AND NO CHAIN NO RELEASE";

    private static final Effects OF_CHOOSING_A_DATABASE = Effects.of(Effects.DATABASE);

    private final MySqlShared shared;
    private final Traits traits;
    private final MySqlDriver driver;
    private final MySqlSetup mySqlSetup;

    // Set by start(). The session is null if the server would not show it, and then there is no way back but JDBC's.
    private @Nullable ServerSession session;
    private @Nullable VariableUndo undo;
    private @Nullable Route route;
    private @Nullable Baseline baseline;
    private @Nullable Boolean schemaIsDatabase;
    private @Nullable CommitReports commitReports;
    private boolean reusesStatements;
    private boolean chains;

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
        return driver.isKnown() && !traits.shared() ? new MySqlIds(connection, driver, direct) : null;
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
        if (!settings.autoCommit() && active.transactionState() == TransactionState.OPEN) {
            endAnyTransaction(false);
        }
        active.useOwnRecord(null);
        schemaIsDatabase = driver.schemaIsDatabase();
        reusesStatements = driver.reusesStatements();
        baseline = new Baseline(
                settings.autoCommit(),
                readOnly,
                isolation,
                !traits.routed() && !traits.shared(),
                connection.getCatalog());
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
            // Those of an untried way back cost a listing of all variables, so they wait if a reset will give the
            // chance.
            Proof reset = shared.waysBack().ofReset();
            boolean lastChance =
                    !driver.isKnown() || first.hasHiddenState() || reset == Proof.WRONG || reset == Proof.UNAVAILABLE;
            undo.readOriginals(shared.waysBack().undoableVariables().stream()
                    .filter(name -> lastChance
                            || MySqlSql.isUserVariable(name)
                            || shared.waysBack().ofVariable(name) == Proof.PROVEN)
                    .toList());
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
        Queries.execute(connection, commit ? COMMIT : ROLLBACK);
        if (traits.routed()) {
            // A routing driver keeps its own record of the transaction, to replay it or to stay on its host.
            super.endAnyTransaction(commit);
            if (chains) {
                Queries.execute(connection, ROLLBACK);
            }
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

    /** The sessions that this borrow has used. Null if one of them is out of reach. */
    private @Nullable List<ServerSession> usedSessions() throws SQLException {
        if (route != null) {
            return route.used();
        }
        // A wrapper may have put another connection in its place.
        MySqlDriver now = driver.isKnown() ? MySqlDriver.under(connection).active() : driver;
        return session != null && session.is(now.sessionKey()) ? List.of(session) : null;
    }

    @Override
    public boolean reset(boolean atHome, Runnable unlocked) throws SQLException {
        List<ServerSession> used = usedSessions();
        if (used == null || shared.waysBack().ofReset() == Proof.WRONG) {
            return false;
        }
        for (ServerSession one : used) {
            Runnable whenCleared = one == used.get(used.size() - 1) ? unlocked : () -> {};
            if (!one.driver().alone(() -> reset(one, atHome && route == null, whenCleared))) {
                return false;
            }
        }
        resendModes();
        return true;
    }

    private boolean reset(ServerSession one, boolean atHome, Runnable whenCleared) throws SQLException {
        if (one.hasHiddenState() || !one.clear()) {
            return false;
        }
        whenCleared.run();
        try {
            if (!one.restore(atHome)) {
                return false;
            }
        } catch (SQLException e) {
            if (connection.isClosed() || shared.waysBack().ofReset() != Proof.UNTRIED) {
                throw e;
            }
            shared.waysBack().resetWentWrong("error " + e.getErrorCode() + " in setting its variables again");
            return false;
        }
        if (setup.repeats() && one == session) {
            String home = one.identity().database();
            if (!atHome && home != null) {
                one.use(home);
            }
            mySqlSetup.repeat(one);
            if (!one.restoreModes() || !one.restore(atHome)) {
                return false;
            }
        }
        leadHome(one);
        return one.verifyReset(atHome);
    }

    @Override
    public boolean restoreModes(Baseline wanted) throws SQLException {
        if (session == null || (traits.routed() && route == null)) {
            return super.restoreModes(wanted);
        }
        List<ServerSession> used = usedSessions();
        if (used == null) {
            return false;
        }
        for (ServerSession one : used) {
            if (!one.driver().alone(() -> restoreModes(one))) {
                return false;
            }
        }
        resendModes();
        return true;
    }

    private boolean restoreModes(ServerSession one) throws SQLException {
        boolean reached = one.restoreModes();
        if (reached) {
            leadHome(one);
        }
        return reached;
    }

    /** A later change of database would reach only one of a routed connection's hosts. */
    private void leadHome(ServerSession one) throws SQLException {
        String home = homeDatabase();
        if (route != null && home != null) {
            one.use(home);
        }
    }

    /** Each host's session is now as it was found, which may have been in the middle of a borrow with other modes. */
    private void resendModes() throws SQLException {
        if (route != null && baseline != null) {
            connection.setReadOnly(baseline.readOnly());
            connection.setTransactionIsolation(baseline.isolation());
            connection.setAutoCommit(baseline.autoCommit());
        }
    }

    private @Nullable String homeDatabase() {
        if (session != null) {
            return session.identity().database();
        }
        String catalog = baseline == null ? null : baseline.catalog();
        return catalog == null || catalog.isEmpty() ? null : catalog;
    }

    @Override
    public boolean restoreCatalog(@Nullable String catalog, boolean doubted) throws SQLException {
        String home = homeDatabase();
        if (home == null) {
            return doubted && MySqlSql.select(connection, "DATABASE()", row -> row.getString(1) == null);
        }
        goTo(home, doubted);
        return true;
    }

    private void goTo(String database, boolean doubted) throws SQLException {
        String believed = Boolean.TRUE.equals(schemaIsDatabase) ? connection.getSchema() : connection.getCatalog();
        if (doubted && database.equals(believed)) {
            // The driver would skip it.
            Queries.execute(connection, "USE " + MySqlSql.quoteName(database));
        } else {
            chooseDatabase(connection, database);
        }
    }

    @Override
    public void setCatalog(String catalog, boolean doubted) throws SQLException {
        if (doubted
                && Objects.equals(catalog, connection.getCatalog())
                && !Objects.toString(catalog, "").isEmpty()) {
            goTo(catalog, true);
        } else {
            connection.setCatalog(catalog);
        }
    }

    /** A driver takes one of the two for the database, as its options say, and ignores the other. */
    static void chooseDatabase(Connection connection, String database) throws SQLException {
        connection.setCatalog(database);
        if (!database.equalsIgnoreCase(connection.getCatalog())) {
            connection.setSchema(database);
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
            if (!connection.getAutoCommit() && transactionState() == TransactionState.OPEN) {
                endAnyTransaction(false);
            }
        }
    }

    @Override
    public boolean setVariables(Set<String> restored, Map<String, String> values) throws SQLException {
        boolean checks = shared.waysBack().anyUntried(restored);
        boolean done = undo != null && usedSessions() != null && undo.set(restored, values);
        if (checks && !connection.getAutoCommit() && transactionState() == TransactionState.OPEN) {
            endAnyTransaction(false);
        }
        return done;
    }
}
