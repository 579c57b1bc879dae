package dev.pulsepool.dialect;

import dev.pulsepool.dialect.scan.Scanner;
import dev.pulsepool.dialect.scan.Syntax;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a MySQL or MariaDB session clean. The server's reset does most of it; this repairs what that loses or keeps. */
final class MySqlKeeper extends SessionKeeper {

    private static final Logger LOG = LoggerFactory.getLogger(MySqlKeeper.class);

    /** What all connections of a pool share. Without a baseline, sessions are never reset. */
    record Shared(MySqlVariables variables, @Nullable MySqlBaseline baseline, Scanner scanner, boolean hasInitSql) {}

    private final Shared shared;
    private final MySqlDriverHooks driver;

    // The session as the driver left it at connect. Null if the server would not tell, and then there is no reset.
    private @Nullable MySqlIdentity atConnect;
    private @Nullable Map<String, String> baseline;
    private boolean readOnlyAtConnect;
    private int isolationAtConnect;

    // The session after its first set-up, which every reset has to reach again.
    private @Nullable MySqlIdentity afterSetUp;

    // What the variables that borrows asked for were before, as SQL. The server's list of variables bounds it.
    private final Map<String, String> originals = new HashMap<>();

    MySqlKeeper(Connection connection, Shared shared) throws SQLException {
        super(connection);
        this.shared = shared;
        this.driver = new MySqlDriverHooks(connection);
        driver.useLocalSessionState(false);
        try {
            atConnect = MySqlIdentity.read(connection);
            if (shared.baseline() != null) {
                driver.useLocalSessionState(true);
                readOnlyAtConnect = connection.isReadOnly();
                isolationAtConnect = connection.getTransactionIsolation();
                baseline = shared.baseline().read(connection);
            }
        } catch (SQLException e) {
            if (connection.isClosed()) {
                throw e;
            }
            LOG.debug("The server does not show its session state, so changed sessions will be replaced", e);
        }
        driver.useLocalSessionState(false);
    }

    @Override
    public void applyConfiguredVariables() throws SQLException {
        Map<String, String> configured = shared.variables().configured();
        if (!configured.isEmpty()) {
            Queries.execute(connection, MySqlVariables.set(literalsFor(configured)));
        }
    }

    private static Map<String, String> literalsFor(Map<String, String> values) {
        Map<String, String> literals = new LinkedHashMap<>();
        values.forEach((name, value) -> literals.put(name, MySqlVariables.literalFor(value)));
        return literals;
    }

    @Override
    public void setUpDone() throws SQLException {
        if (atConnect == null) {
            return;
        }
        MySqlIdentity now = MySqlIdentity.read(connection);
        if (afterSetUp != null && !now.equals(afterSetUp)) {
            throw new SQLException("The reset session differs from a new one: " + now + ", not " + afterSetUp);
        }
        afterSetUp = now;
        now.checkDriverCanFollow(atConnect, driver.escapesByModeAtConnect());
        shared.scanner().learn(now.syntax());
        // The drivers may not notice what init-sql does to these, and the pool's record comes from the driver's.
        if (!now.autoCommit()) {
            Queries.execute(connection, "SET autocommit = 1");
        }
        if (shared.hasInitSql()) {
            if (now.database() != null) {
                connection.setCatalog(now.database());
            }
            connection.setReadOnly(connection.isReadOnly() || isReadOnlySession());
            connection.getTransactionIsolation();
        }
    }

    private boolean isReadOnlySession() throws SQLException {
        // Servers have one of these names or both.
        String sql = "SHOW SESSION VARIABLES WHERE Variable_name IN ('transaction_read_only', 'tx_read_only')";
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(sql)) {
            return rows.next() && "ON".equals(rows.getString(2));
        }
    }

    @Override
    public void trustDriversRecord(boolean trusted) {
        driver.useLocalSessionState(trusted);
    }

    @Override
    public void endAnyTransaction(boolean commit) throws SQLException {
        // Spelled out, since a borrower may have changed completion_type.
        Queries.execute(connection, (commit ? "COMMIT" : "ROLLBACK") + " AND NO CHAIN NO RELEASE");
    }

    @Override
    public boolean reset() throws SQLException {
        MySqlIdentity wanted = atConnect;
        if (wanted == null || baseline == null) {
            return false;
        }
        // The reset leaves the drivers' own records alone, so those go back first; only what differs costs a trip.
        driver.useLocalSessionState(true);
        connection.setAutoCommit(true);
        connection.setReadOnly(readOnlyAtConnect);
        connection.setTransactionIsolation(isolationAtConnect);
        if (wanted.database() != null) {
            connection.setCatalog(wanted.database());
        }
        driver.useLocalSessionState(false);
        if (!driver.resetConnection()) {
            return false;
        }
        Map<String, String> lost = new LinkedHashMap<>(baseline);
        lost.put("autocommit", "1");
        Queries.execute(connection, MySqlVariables.set(lost));
        // The database and the role survive a reset.
        MySqlIdentity now = MySqlIdentity.read(connection);
        if (!Objects.equals(now.role(), wanted.role())) {
            Queries.execute(connection, "SET ROLE " + wanted.role());
        }
        if (wanted.database() != null && !wanted.database().equals(now.database())) {
            use(wanted.database());
        } else if (now.database() != null
                && (wanted.database() == null
                        || !Objects.equals(now.databaseCollation(), wanted.databaseCollation()))) {
            // The database's character set does not survive, and LOAD DATA reads its file by it.
            use(now.database());
        }
        return true;
    }

    private void use(String database) throws SQLException {
        Queries.execute(connection, "USE " + MySqlVariables.quoteName(database));
    }

    @Override
    public void force(boolean readOnly, int isolation, @Nullable String catalog) throws SQLException {
        // Through the driver for its record, and as SQL because it may skip what it takes to be so already.
        connection.setAutoCommit(true);
        connection.setReadOnly(readOnly);
        connection.setTransactionIsolation(isolation);
        Queries.execute(connection, "SET autocommit = 1");
        Queries.execute(
                connection,
                "SET SESSION TRANSACTION ISOLATION LEVEL " + levelName(isolation)
                        + (readOnly ? ", READ ONLY" : ", READ WRITE"));
        String database = afterSetUp != null ? afterSetUp.database() : catalog;
        if (database != null && !database.isEmpty()) {
            connection.setCatalog(database);
            use(database);
        } else if (Queries.firstRow(connection, "SELECT DATABASE() IS NOT NULL", row -> row.getBoolean(1))) {
            throw new SQLException("No statement leads back to a session without a database");
        }
    }

    private static String levelName(int isolation) {
        return switch (isolation) {
            case Connection.TRANSACTION_READ_UNCOMMITTED -> "READ UNCOMMITTED";
            case Connection.TRANSACTION_READ_COMMITTED -> "READ COMMITTED";
            case Connection.TRANSACTION_SERIALIZABLE -> "SERIALIZABLE";
            default -> "REPEATABLE READ";
        };
    }

    @Override
    public void checkVariable(String name, String value) throws SQLException {
        if (MySqlVariables.JDBC_MODES.contains(name) || name.equals("completion_type")) {
            throw refused(name, "transactions are set through the connection's own methods");
        }
        if (name.startsWith("session_track_")) {
            throw refused(name, "the driver relies on it");
        }
        if (name.equals("character_set_server") || name.equals("character_set_database")) {
            throw refused(name, "it changes a collation too. Ask for " + name.replace("character_set", "collation"));
        }
        String charset = afterSetUp == null ? null : afterSetUp.clientCharset();
        String lower = value.toLowerCase(Locale.ROOT);
        boolean encodingChanges = switch (name) {
            case MySqlVariables.CLIENT_CHARSET, MySqlVariables.RESULT_CHARSET -> !lower.equals(charset);
            case MySqlVariables.CONNECTION_CHARSET ->
                afterSetUp == null || !lower.equals(afterSetUp.connectionCharset());
            case "collation_connection" -> !lower.startsWith(charset + "_");
            default -> false;
        };
        if (encodingChanges) {
            throw refused(name, "the driver encodes text as " + charset + ". Set it in session-variables.");
        }
        if (name.equals(MySqlVariables.SQL_MODE) && !keepsSyntax(value)) {
            throw refused(
                    name,
                    "it has to be mode names that leave NO_BACKSLASH_ESCAPES and ANSI_QUOTES as they are, since the"
                            + " driver escapes by those. Set them in session-variables.");
        }
    }

    private boolean keepsSyntax(String sqlMode) {
        Syntax present = afterSetUp == null ? null : afterSetUp.syntax();
        return MySqlVariables.MODE_NAMES.matcher(sqlMode).matches()
                && MySqlVariables.syntaxOf(sqlMode).equals(present);
    }

    @Override
    public void setVariables(Map<String, String> values, Set<String> restored) throws SQLException {
        Map<String, String> before = originalsOf(values.keySet());
        Map<String, String> literals = new LinkedHashMap<>();
        restored.forEach(name -> literals.put(name, Objects.requireNonNull(originals.get(name))));
        literals.putAll(literalsFor(values));
        // Only its present value can be asked for, and setting even that would change the collation.
        literals.remove(MySqlVariables.CONNECTION_CHARSET);
        if (!literals.isEmpty()) {
            Queries.execute(connection, MySqlVariables.set(literals));
        }
        originals.putAll(before);
    }

    /** What those of these variables are that are set for the first time. Mostly that is known without asking. */
    private Map<String, String> originalsOf(Set<String> names) throws SQLException {
        List<String> fresh =
                names.stream().filter(name -> !originals.containsKey(name)).toList();
        if (fresh.isEmpty()) {
            return Map.of();
        }
        if (baseline == null || shared.hasInitSql()) {
            return MySqlBaseline.read(connection, fresh);
        }
        Map<String, String> known = new HashMap<>(baseline);
        known.putAll(literalsFor(shared.variables().configured()));
        Map<String, String> found = new HashMap<>();
        fresh.forEach(name -> found.put(name, known.getOrDefault(name, "DEFAULT")));
        return found;
    }
}
