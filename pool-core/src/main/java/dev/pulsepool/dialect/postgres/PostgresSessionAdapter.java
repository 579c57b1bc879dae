package dev.pulsepool.dialect.postgres;

import static dev.pulsepool.dialect.postgres.PostgresSettings.ISOLATION;
import static dev.pulsepool.dialect.postgres.PostgresSettings.ROLE;
import static dev.pulsepool.dialect.postgres.PostgresSettings.SEARCH_PATH;
import static dev.pulsepool.dialect.postgres.PostgresSettings.STANDARD_STRINGS;

import dev.pulsepool.dialect.Baseline;
import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.dialect.GeneratedIds;
import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.SessionAdapter;
import dev.pulsepool.dialect.SessionSetup;
import dev.pulsepool.dialect.Traits;
import dev.pulsepool.dialect.TransactionState;
import dev.pulsepool.dialect.WaysBack;
import dev.pulsepool.dialect.WaysBack.Proof;
import dev.pulsepool.dialect.postgres.PostgresSettings.Reading;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.Scanner;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps a PostgreSQL session clean, with DISCARD ALL and the settings that it had after its set-up. */
final class PostgresSessionAdapter extends SessionAdapter {

    private static final Set<String> DRIVERS_OWN =
            Set.of("client_encoding", STANDARD_STRINGS, "backslash_quote", "datestyle", "session_authorization");
    private static final Effects OF_SET_SCHEMA = Effects.of(0, Set.of(SEARCH_PATH));
    private static final Effects OF_SET_CLIENT_INFO = Effects.of(0, Set.of("application_name"));

    private final Traits traits;
    private final Scanner scanner;
    private final WaysBack waysBack;
    private final @Nullable PgJdbc driver;
    private final PostgresSettings settings;
    private final Map<String, @Nullable String> configured = new LinkedHashMap<>();
    private final List<String> customNames;

    // Null if the server would not tell, and then there is no reset.
    private @Nullable Reading afterSetUp;
    private boolean readOnly;
    private @Nullable Integer isolationToRepeat;

    PostgresSessionAdapter(
            Connection connection, SessionSetup setup, Traits traits, Scanner scanner, WaysBack waysBack) {
        super(connection, setup);
        this.traits = traits;
        this.scanner = scanner;
        this.waysBack = waysBack;
        this.driver = PgJdbc.under(connection);
        this.settings = new PostgresSettings(connection);
        setup.settings()
                .sessionVariables()
                .forEach((name, value) -> configured.put(name.toLowerCase(Locale.ROOT), value));
        customNames = Stream.concat(configured.keySet().stream(), setup.effects().variables().stream())
                .filter(PostgresSettings::isCustom)
                .distinct()
                .toList();
    }

    @Override
    public @Nullable GeneratedIds generatedIds() {
        return driver == null || traits.shared() ? null : () -> Queries.execute(connection, "DISCARD SEQUENCES");
    }

    @Override
    public Baseline start() throws SQLException {
        PoolSettings pool = setup.settings();
        setup.makeWritable(connection);
        runSetup(false);
        Integer level = pool.isolation();
        // A shared session gets the level only if it must, for statements outside a transaction.
        if (level != null && !(traits.shared() && connection.getTransactionIsolation() == level)) {
            connection.setTransactionIsolation(level);
            isolationToRepeat = level;
        }
        readOnly = pool.readOnly();
        connection.setReadOnly(readOnly);
        try {
            afterSetUp = settings.read(customNames);
        } catch (SQLException e) {
            Queries.tolerate(e, connection, "its settings");
            if (traits.resets()) {
                waysBack.resetIsUnavailable("the server does not show its settings");
            }
        }
        Reading read = afterSetUp;
        boolean holds = level != null || (read != null && read.own().containsKey(ISOLATION));
        if (read != null) {
            scanner.learn(new Syntax(false, "off".equals(read.values().get(STANDARD_STRINGS)), true));
        }
        int isolation = level != null ? level : connection.getTransactionIsolation();
        return new Baseline(pool.autoCommit(), readOnly, isolation, holds && !traits.shared(), connection.getCatalog());
    }

    private void runSetup(boolean afterReset) throws SQLException {
        setup.applyPlace(connection);
        settings.write(configured);
        if (setup.runInitSql(connection, afterReset)) {
            endAnyTransaction(true);
        }
    }

    @Override
    public boolean knowsDriver() {
        return driver != null && !traits.routed();
    }

    @Override
    public Map<String, @Nullable Object> driverSettings() throws SQLException {
        return driver == null ? super.driverSettings() : driver.settings();
    }

    @Override
    public void restoreDriverSetting(String name, @Nullable Object value) throws SQLException {
        if (driver != null) {
            driver.restore(name, value);
        }
    }

    @Override
    public boolean beginsTransactionsUnasked() {
        return true;
    }

    @Override
    public TransactionState transactionState() throws SQLException {
        return driver == null || traits.routed() ? TransactionState.UNKNOWN : driver.transactionState();
    }

    @Override
    public void endAnyTransaction(boolean commit) throws SQLException {
        // With auto-commit off the driver goes by the server's own word, and sends nothing if no transaction is open.
        boolean autoCommit = connection.getAutoCommit();
        connection.setAutoCommit(false);
        super.endAnyTransaction(commit);
        connection.setAutoCommit(autoCommit);
    }

    @Override
    public boolean isolatesEachTransaction() {
        return traits.shared() && knowsDriver();
    }

    @Override
    public void isolateTransaction(int level) throws SQLException {
        // The server takes no level after a savepoint, and with autosave the driver up to 42.7.8 at least sets one.
        PgJdbc pgJdbc = Objects.requireNonNull(driver);
        Object autosave = pgJdbc.suspendAutosave();
        try {
            super.isolateTransaction(level);
        } finally {
            pgJdbc.resumeAutosave(autosave);
        }
    }

    @Override
    public @Nullable Integer isolationToRepeat() {
        return isolationToRepeat;
    }

    @Override
    public boolean canReset() {
        return afterSetUp != null && waysBack.ofReset() != Proof.UNAVAILABLE;
    }

    @Override
    public boolean reset(boolean atHome, Runnable unlocked) throws SQLException {
        Reading wanted = afterSetUp;
        Proof proof = waysBack.ofReset();
        if (wanted == null || proof == Proof.WRONG || !isOnFirstSession()) {
            return false;
        }
        connection.setAutoCommit(true);
        connection.setReadOnly(readOnly && !setup.repeats());
        if (!discardAll(proof)) {
            return false;
        }
        unlocked.run();
        if (driver != null) {
            driver.dropNotifications();
        }
        if (setup.repeats()) {
            runSetup(true);
            connection.setReadOnly(readOnly);
        }
        // The path is always named, so that the driver notices if the next borrower sets the one that the last one had.
        Map<String, @Nullable String> lost = new LinkedHashMap<>();
        lost.put(SEARCH_PATH, null);
        lost.putAll(wanted.own());
        settings.write(lost);
        return proof == Proof.PROVEN || verifyReset(wanted);
    }

    private boolean isOnFirstSession() {
        return driver == null || driver.isUnder(connection);
    }

    private boolean discardAll(Proof proof) throws SQLException {
        try {
            Queries.execute(connection, "DISCARD ALL");
            return true;
        } catch (SQLException e) {
            if (proof != Proof.UNTRIED || !ErrorRules.stateOf(e).matches("0A...|42...")) {
                throw e;
            }
            waysBack.resetIsUnavailable("the server refuses DISCARD ALL");
            return false;
        }
    }

    private boolean verifyReset(Reading wanted) throws SQLException {
        Map<String, String> now = settings.read(customNames).own();
        Set<String> names = new TreeSet<>(now.keySet());
        names.addAll(wanted.own().keySet());
        names.removeIf(name -> Objects.equals(now.get(name), wanted.own().get(name)));
        if (names.isEmpty()) {
            waysBack.resetProved();
        } else {
            waysBack.resetWentWrong(String.join(", ", names) + " differs");
        }
        return names.isEmpty();
    }

    @Override
    public boolean restoreModes(Baseline baseline) throws SQLException {
        connection.setAutoCommit(true);
        connection.setReadOnly(readOnly);
        if (afterSetUp == null) {
            return super.restoreModes(baseline);
        }
        if (traits.shared()) {
            settings.writeWhereDifferent(originalsOf(PostgresSettings.MODES));
        } else {
            settings.write(originalsOf(PostgresSettings.MODES));
        }
        return isOnFirstSession();
    }

    @Override
    public boolean restoreCatalog(@Nullable String catalog, boolean doubted) {
        // A session never leaves its database.
        return true;
    }

    @Override
    public @Nullable Effects effectsOfSetSchema() {
        return afterSetUp == null ? null : OF_SET_SCHEMA;
    }

    @Override
    public @Nullable Effects effectsOfSetClientInfo() {
        return afterSetUp == null ? null : OF_SET_CLIENT_INFO;
    }

    @Override
    public boolean checkVariable(String name, String value) throws SQLException {
        if (DRIVERS_OWN.contains(name)) {
            throw refused(name, "the driver escapes, encodes or logs in by it");
        }
        if (name.matches("(default_)?transaction_(isolation|read_only|deferrable)")) {
            throw refused(name, "transactions are set through the connection's own methods");
        }
        if (traits.shared() && !SharedSessions.keeps(name)) {
            throw refused(
                    name,
                    "behind a proxy the next transaction may run in another server session, and other clients would"
                            + " get the value. Use SET LOCAL in the transaction, or set proxy=false if each client has"
                            + " a server session of its own.");
        }
        return true;
    }

    @Override
    public boolean canRestore(String name) {
        Reading read = afterSetUp;
        if (read == null || name.equals("idle_session_timeout") || name.equals("seed")) {
            // The first would end the session while it waits to be put back.
            return false;
        }
        boolean mayBeHidden = PostgresSettings.isCustom(name) && setup.repeats();
        return read.values().containsKey(name) || (!mayBeHidden && waysBack.mayUndo(name));
    }

    /** A RESET in a shared session would lead to the proxy's values, and not to this client's. */
    private Map<String, @Nullable String> originalsOf(Collection<String> names) {
        Reading read = Objects.requireNonNull(afterSetUp);
        Map<String, @Nullable String> originals = new LinkedHashMap<>();
        // The role first, since it decides what else may be set.
        Stream.concat(Stream.of(ROLE).filter(names::contains), names.stream())
                .forEach(name -> originals.put(name, (traits.shared() ? read.values() : read.own()).get(name)));
        return originals;
    }

    @Override
    public boolean setVariables(Set<String> restored, Map<String, String> values) throws SQLException {
        // A setting made in a transaction would go with its rollback.
        boolean autoCommit = connection.getAutoCommit();
        connection.setAutoCommit(true);
        try {
            Map<String, @Nullable String> changes = originalsOf(restored);
            if (!isOnFirstSession()) {
                return false;
            }
            if (!traits.shared() && waysBack.anyUntried(restored)) {
                settings.write(changes);
                if (!verifyUndo(changes)) {
                    return false;
                }
                changes.clear();
            }
            changes.keySet().removeAll(values.keySet());
            changes.putAll(values);
            settings.write(changes);
            return true;
        } finally {
            if (!connection.isClosed()) {
                connection.setAutoCommit(autoCommit);
            }
        }
    }

    private boolean verifyUndo(Map<String, @Nullable String> originals) throws SQLException {
        Map<String, String> now = settings.read(customNames).own();
        List<String> wrong = originals.keySet().stream()
                .filter(name -> !Objects.equals(now.get(name), originals.get(name)))
                .toList();
        waysBack.undoWentWrong(wrong, "it reads otherwise afterwards");
        waysBack.settle(originals.keySet(), Proof.PROVEN);
        return wrong.isEmpty();
    }
}
