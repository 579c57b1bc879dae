package dev.pulsepool.dialect;

import dev.pulsepool.dialect.scan.Scanner;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.settings.PoolSettings;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Keeps a PostgreSQL session clean, with DISCARD ALL and the settings that the driver made after its login. */
final class PostgresKeeper extends SessionKeeper {

    private static final String SEARCH_PATH = "search_path";
    private static final String STANDARD_STRINGS = "standard_conforming_strings";
    private static final Set<String> DRIVERS_OWN =
            Set.of("client_encoding", STANDARD_STRINGS, "backslash_quote", "datestyle", "session_authorization");

    private final PoolSettings settings;
    private final boolean readOnlyAtConnect;
    private final Map<String, @Nullable String> baseline = new LinkedHashMap<>();

    // What the variables that borrows have in place were before; null for the server's default.
    private final Map<String, @Nullable String> originals = new HashMap<>();
    private final @Nullable Method transactionState;
    private boolean oddPathChange;

    PostgresKeeper(Connection connection, PoolSettings settings, Scanner scanner) throws SQLException {
        super(connection);
        this.settings = settings;
        readOnlyAtConnect = connection.isReadOnly();
        transactionState = transactionStateOf(connection);
        String sql = "SELECT lower(name), setting, source = 'session' FROM pg_catalog.pg_settings"
                + " WHERE source = 'session' OR name = '" + STANDARD_STRINGS + "'";
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(sql)) {
            while (rows.next()) {
                if (STANDARD_STRINGS.equals(rows.getString(1))) {
                    String configured = configured().getOrDefault(STANDARD_STRINGS, rows.getString(2));
                    scanner.learn(new Syntax(false, "off".equalsIgnoreCase(configured), true));
                }
                if (rows.getBoolean(3)) {
                    baseline.put(rows.getString(1), rows.getString(2));
                }
            }
        }
    }

    private static @Nullable Method transactionStateOf(Connection connection) {
        try {
            return connection.getClass().getMethod("getTransactionState");
        } catch (NoSuchMethodException anotherDriver) {
            return null;
        }
    }

    @Override
    public boolean driverReportsTransaction() {
        return !driversState().equals("IDLE");
    }

    @Override
    public boolean columnMetadataRunsQueries() {
        return true;
    }

    @Override
    public boolean transactionHasFailed() {
        return driversState().equals("FAILED");
    }

    private String driversState() {
        try {
            return transactionState != null && transactionState.invoke(connection) instanceof Enum<?> state
                    ? state.name()
                    : "IDLE";
        } catch (ReflectiveOperationException cannotTell) {
            return "OPEN";
        }
    }

    private Map<String, @Nullable String> configured() {
        Map<String, @Nullable String> variables = new LinkedHashMap<>();
        settings.sessionVariables().forEach((name, value) -> variables.put(name.toLowerCase(Locale.ROOT), value));
        return variables;
    }

    @Override
    public void applyConfiguredVariables() throws SQLException {
        set(configured());
    }

    /** A null value stands for the server's default. */
    private void set(Map<String, @Nullable String> variables) throws SQLException {
        if (variables.isEmpty()) {
            return;
        }
        String calls = String.join(", ", Collections.nCopies(variables.size(), "pg_catalog.set_config(?, ?, false)"));
        String sql = (variables.containsKey(SEARCH_PATH) ? announcePathChange() : "") + "SELECT " + calls;
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            int index = 0;
            for (Map.Entry<String, @Nullable String> variable : variables.entrySet()) {
                statement.setString(++index, variable.getKey());
                statement.setString(++index, variable.getValue());
            }
            statement.execute();
        }
    }

    /**
     * A statement prepared under one search path fails under another whose table has other columns. Before PostgreSQL
     * 18 the driver prepares anew only when it sees a SET of the path whose text differs from the last one.
     */
    private String announcePathChange() {
        oddPathChange = !oddPathChange;
        return "SET search_path " + (oddPathChange ? "TO" : "=") + " DEFAULT; ";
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
    public boolean reset() throws SQLException {
        connection.setAutoCommit(true);
        connection.setReadOnly(readOnlyAtConnect);
        Queries.execute(connection, "DISCARD ALL");
        Map<String, @Nullable String> lost = new LinkedHashMap<>(baseline);
        // So that the driver notices if the next borrower sets the path that the last one had.
        lost.putIfAbsent(SEARCH_PATH, null);
        set(lost);
        originals.clear();
        return true;
    }

    @Override
    public void force(boolean readOnly, int isolation, @Nullable String catalog) throws SQLException {
        super.force(readOnly, isolation, catalog);
        // The driver's record of read-only says nothing of a SET SESSION CHARACTERISTICS.
        set(Collections.singletonMap("default_transaction_read_only", baseline.get("default_transaction_read_only")));
    }

    // setSchema replaces the whole search path, of which getSchema shows one entry.

    @Override
    public @Nullable String rememberSchema() throws SQLException {
        return current(SEARCH_PATH);
    }

    @Override
    public void restoreSchema(@Nullable String searchPath) throws SQLException {
        set(Collections.singletonMap(SEARCH_PATH, searchPath));
    }

    private @Nullable String current(String name) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement("SELECT pg_catalog.current_setting(?, true)")) {
            statement.setString(1, name);
            try (ResultSet rows = statement.executeQuery()) {
                return rows.next() ? rows.getString(1) : null;
            }
        }
    }

    @Override
    public void checkVariable(String name, String value) throws SQLException {
        if (DRIVERS_OWN.contains(name)) {
            throw refused(name, "the driver escapes, encodes or logs in by it");
        }
        if (name.matches("(default_)?transaction_(isolation|read_only|deferrable)")) {
            throw refused(name, "transactions are set through the connection's own methods");
        }
    }

    @Override
    public void setVariables(Map<String, String> values, Set<String> restored) throws SQLException {
        // A setting made in a transaction would go with its rollback.
        boolean autoCommit = connection.getAutoCommit();
        connection.setAutoCommit(true);
        try {
            Map<String, @Nullable String> before = new HashMap<>();
            for (String name : values.keySet()) {
                if (!originals.containsKey(name)) {
                    before.put(name, originalOf(name));
                }
            }
            Map<String, @Nullable String> changes = new LinkedHashMap<>();
            restored.forEach(name -> changes.put(name, originals.get(name)));
            changes.putAll(values);
            set(changes);
            originals.putAll(before);
            originals.keySet().removeAll(restored);
        } finally {
            if (!connection.isClosed()) {
                connection.setAutoCommit(autoCommit);
            }
        }
    }

    private @Nullable String originalOf(String name) throws SQLException {
        boolean setUpMayHaveSetIt =
                !settings.initSql().isEmpty() || (settings.schema() != null && name.equals(SEARCH_PATH));
        return setUpMayHaveSetIt ? current(name) : configured().getOrDefault(name, baseline.get(name));
    }
}
