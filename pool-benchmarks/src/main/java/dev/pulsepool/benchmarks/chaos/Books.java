package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.benchmarks.xa.XaDatabase;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A database of accounts and entries, its annex, its user, and the relay in front of it. */
final class Books implements AutoCloseable {
    static final int ACCOUNTS = 200;
    static final long TOTAL = ACCOUNTS * 1_000L;

    // MySQL counts only the sessions that began under some limit.
    private static final int NO_LIMIT = 1_000;

    final JdbcFlavor flavor;
    final TestDatabase database;
    final FaultRelay relay;

    /** Another database on MySQL and another schema on PostgreSQL, with a table of entries of the same name. */
    final String annex;

    private volatile String password;

    Books(JdbcFlavor flavor, TestServer server) throws SQLException {
        this.flavor = flavor;
        database = XaDatabase.create(flavor, server).database();
        password = database.password();
        annex = database.name() + "_annex";
        if (!flavor.isPostgres()) {
            server.execute("GRANT ALL ON " + annex + ".* TO " + database.user());
        }
        liftLimit();
        // No unique key, which would hide a write that is repeated.
        String columns = " (worker INT NOT NULL, n INT NOT NULL, account INT NOT NULL, amount BIGINT NOT NULL)";
        try (Connection connection = connect()) {
            Sql.execute(
                    connection,
                    "CREATE TABLE account (id INT PRIMARY KEY, balance BIGINT NOT NULL)",
                    IntStream.range(0, ACCOUNTS)
                            .mapToObj(id -> "(" + id + ", " + TOTAL / ACCOUNTS + ")")
                            .collect(Collectors.joining(", ", "INSERT INTO account VALUES ", "")),
                    "CREATE TABLE entry" + columns,
                    "CREATE INDEX by_worker ON entry (worker, n)",
                    "CREATE SCHEMA " + annex,
                    "CREATE TABLE " + annex + ".entry" + columns);
        }
        relay = FaultRelay.to(server);
    }

    static String book(int account, int amount) {
        return "UPDATE account SET balance = balance + " + amount + " WHERE id = " + account;
    }

    String url() {
        return database.url(flavor, relay);
    }

    Credentials login() {
        return new Credentials(database.user(), password);
    }

    /** Makes it the password that {@link #login()} gives. The server has been told already. */
    void learn(String newPassword) {
        password = newPassword;
    }

    /** Past the pool and the relay. */
    Connection connect() throws SQLException {
        return connectTo(database.server());
    }

    Connection connectTo(TestServer server) throws SQLException {
        return DriverManager.getConnection(
                flavor.url(server.host(), server.port(), database.name(), false), database.user(), password);
    }

    boolean refusesLogins() {
        return !Tasks.succeeds(() -> connect().close());
    }

    void limit(int connections) {
        String clause = flavor.isPostgres() ? " CONNECTION LIMIT " : " WITH MAX_USER_CONNECTIONS ";
        database.server().execute("ALTER USER " + database.user() + clause + connections);
    }

    void liftLimit() {
        limit(NO_LIMIT);
    }

    /** Locks every account that is free, until the connection rolls back. */
    static void lockAccounts(Connection connection) throws SQLException {
        connection.setAutoCommit(false);
        Sql.execute(connection, "SELECT id FROM account FOR UPDATE SKIP LOCKED");
    }

    /** Whether any session on the server waits for a row. */
    boolean hasLockWaits() throws SQLException {
        String query = flavor.isPostgres()
                ? "SELECT 1 FROM pg_locks WHERE NOT granted"
                : "SHOW GLOBAL STATUS WHERE variable_name = 'Innodb_row_lock_current_waits' AND value > 0";
        return adminFinds(query);
    }

    /** Whether the server has any prepared branch. */
    boolean hasPreparedBranches() throws SQLException {
        return adminFinds(flavor.isPostgres() ? "SELECT 1 FROM pg_prepared_xacts" : "XA RECOVER");
    }

    private boolean adminFinds(String query) throws SQLException {
        try (Connection admin = database.server().adminConnection();
                Statement statement = admin.createStatement();
                ResultSet rows = statement.executeQuery(query)) {
            return rows.next();
        }
    }

    @Override
    public void close() {
        relay.close();
    }
}
