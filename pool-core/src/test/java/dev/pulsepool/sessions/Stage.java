package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.sql.DataSource;

/** A database for one test, with a connection that watches it. Closing undoes what the test did to the server. */
final class Stage implements AutoCloseable {

    final JdbcFlavor flavor;
    final boolean postgres;
    final TestDatabase database;
    final Connection observer;
    private final Deque<Runnable> undo = new ArrayDeque<>();

    Stage(JdbcFlavor flavor, TestServer server) throws SQLException {
        this.flavor = flavor;
        postgres = flavor.isPostgres();
        database = server.createDatabase();
        observer = database.connect(flavor);
        execute(observer, "CREATE TABLE t (v INT)");
    }

    static Stage on(JdbcFlavor flavor) throws SQLException {
        return new Stage(flavor, flavor.server());
    }

    /** For promises that hold only where a connection has a server session to itself. */
    static Stage direct(JdbcFlavor flavor) throws SQLException {
        assumeFalse(flavor == JdbcFlavor.PGBOUNCER, "Its sessions are shared");
        return on(flavor);
    }

    static Stage mySqlFamily(JdbcFlavor flavor) throws SQLException {
        assumeFalse(flavor.isPostgres(), "Only MySQL and MariaDB have this");
        return on(flavor);
    }

    static Stage connectorJ(JdbcFlavor flavor) throws SQLException {
        assumeTrue(flavor == JdbcFlavor.CONNECTOR_J || flavor == JdbcFlavor.MYSQL, "Only Connector/J has this");
        return on(flavor);
    }

    Pools pools() {
        return new Pools(database, database.url(flavor));
    }

    PulseDataSource.Builder poolOfOne() {
        return pools().pulse();
    }

    /** A URL for these hosts. The kind is empty, or a driver's word such as {@code loadbalance}. */
    String url(String kind, FaultRelay... hosts) {
        String list = Stream.of(hosts).map(h -> h.host() + ":" + h.port()).collect(Collectors.joining(","));
        return database.url(flavor).replaceFirst("://[^/]+", (kind.isEmpty() ? "" : ":" + kind) + "://" + list);
    }

    FaultRelay relay() {
        FaultRelay relay = FaultRelay.to(database.server());
        undo.push(relay::close);
        return relay;
    }

    /** Another place with a table {@code t}: a database, or a schema on PostgreSQL. */
    String secondPlace() throws SQLException {
        if (postgres) {
            execute(observer, "CREATE SCHEMA away", "CREATE TABLE away.t (v INT)");
            return "away";
        }
        TestDatabase second = Sessions.secondDatabase(database);
        undo.push(second::close);
        admin("CREATE TABLE " + second.name() + ".t (v INT)");
        return second.name();
    }

    /** A role without privileges that the user may take. */
    String role() {
        String role = "r_" + database.name();
        admin("CREATE ROLE " + role, "GRANT " + role + " TO " + database.user());
        undo.push(() -> admin("DROP ROLE " + role));
        return role;
    }

    /** Makes the procedure {@code nothing()}. A pool cannot know that it does nothing. */
    void createIdleProcedure() throws SQLException {
        execute(observer, "CREATE PROCEDURE nothing() " + (postgres ? "LANGUAGE sql AS 'SELECT 1'" : "BEGIN END"));
    }

    /** Changes a default of the whole server until the stage closes. The value is SQL. */
    void setGlobal(String name, String value) throws SQLException {
        if (postgres) {
            undo.push(() -> reload("ALTER SYSTEM RESET " + name));
            reload("ALTER SYSTEM SET " + name + " = " + value);
        } else {
            String before = query(observer, "SELECT @@GLOBAL." + name);
            String literal = before.matches("\\d+") ? before : "'" + before.replace("'", "''") + "'";
            undo.push(() -> admin("SET GLOBAL " + name + " = " + literal));
            admin("SET GLOBAL " + name + " = " + value);
        }
    }

    private void reload(String change) {
        String before = configurationTime();
        admin(change, "SELECT pg_reload_conf()");
        await().pollDelay(Duration.ZERO)
                .atMost(Duration.ofMinutes(1))
                .until(() -> !configurationTime().equals(before));
    }

    private String configurationTime() {
        try (Connection admin = database.server().adminConnection()) {
            return query(admin, "SELECT pg_conf_load_time()");
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    void admin(String... statements) {
        database.server().execute(statements);
    }

    /** The query for a session variable. */
    String show(String name) {
        return (postgres ? "SHOW " : "SELECT @@SESSION.") + name;
    }

    String id(DataSource pool) throws SQLException {
        return query(pool, postgres ? "SELECT pg_backend_pid()" : "SELECT CONNECTION_ID()");
    }

    /** The committed rows of {@code t}. */
    int rows() throws SQLException {
        return Integer.parseInt(query(observer, "SELECT COUNT(*) FROM t"));
    }

    @Override
    public void close() throws SQLException {
        try (database;
                observer) {
            while (!undo.isEmpty()) {
                undo.pop().run();
            }
        }
    }
}
