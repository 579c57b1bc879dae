package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Borrowing by database and variables. The tenant is a database, or a schema on PostgreSQL. */
@ParameterizedClass
@EachFlavor
class BorrowForTest {

    private final JdbcFlavor flavor;
    private final boolean postgres;
    private final String first;
    private final String second;
    private Wire wire;
    private TestDatabase tenantDatabase;
    private String tenant;
    private Connection other;

    BorrowForTest(JdbcFlavor flavor) {
        this.flavor = flavor;
        postgres = flavor.isPostgres();
        first = postgres ? "lock_timeout" : "lock_wait_timeout";
        second = postgres ? "statement_timeout" : "net_read_timeout";
    }

    @BeforeEach
    void createDatabases() throws SQLException {
        wire = new Wire(flavor);
        tenantDatabase = postgres ? null : Sessions.secondDatabase(wire.database);
        tenant = postgres ? "tenant" : tenantDatabase.name();
        other = wire.database.connect(flavor);
        execute(other, "CREATE SCHEMA IF NOT EXISTS " + tenant);
        execute(other, "CREATE TABLE t (v INT)", "CREATE TABLE " + tenant + ".t (v BIGINT)");
    }

    @AfterEach
    void dropDatabases() throws SQLException {
        if (wire != null) {
            other.close();
            wire.close();
        }
        if (tenantDatabase != null) {
            tenantDatabase.close();
        }
    }

    private Connection forTenant(PulseDataSource pool, Map<String, String> variables) throws SQLException {
        if (!postgres) {
            return pool.getConnectionFor(tenant, variables);
        }
        Map<String, String> withPath = new HashMap<>(variables);
        withPath.put("search_path", tenant);
        return pool.getConnectionFor(null, withPath);
    }

    private long tripsFor(PulseDataSource pool, Map<String, String> variables) throws SQLException {
        return wire.tripsOf(() -> forTenant(pool, variables).close());
    }

    private String valueOf(Connection connection, String name) throws SQLException {
        return query(connection, (postgres ? "SHOW " : "SELECT @@") + name);
    }

    @Test
    void onlyTheDifferenceIsSentAndVariablesShareOneTrip() throws Exception {
        Sessions.assumeOwnSession(flavor);
        try (PulseDataSource pool = wire.poolOfOne().build()) {
            String original;
            try (Connection connection = pool.getConnection()) {
                original = valueOf(connection, second);
            }
            // The first use of a variable also reads its way back, and checks that.
            tripsFor(pool, Map.of(first, "1", second, "2"));
            query(pool, "SELECT 1");

            assertThat(tripsFor(pool, Map.of(first, "54321", second, "54322"))).isEqualTo(postgres ? 1 : 2);
            assertThat(tripsFor(pool, Map.of(first, "54323"))).isEqualTo(1);
            try (Connection connection = forTenant(pool, Map.of(first, "54323"))) {
                assertThat(valueOf(connection, first)).startsWith("54323");
                assertThat(valueOf(connection, second)).isEqualTo(original);
            }
        }
    }

    @Test
    void askingAgainIsFreeAndAPlainBorrowerSeesNoneOfIt() throws Exception {
        Sessions.assumeOwnSession(flavor);
        Map<String, String> variables = postgres
                ? Map.of(first, "54321", "TimeZone", "Asia/Tokyo", "application_name", "it's \\ mine")
                : Map.of(
                        first,
                        "54321",
                        "lc_time_names",
                        "de_DE",
                        "sql_mode",
                        "",
                        "character_set_connection",
                        "utf8mb4");
        PulseDataSource.Builder builder = wire.poolOfOne()
                .driverProperty("connectionCollation", "utf8mb4_bin")
                .sessionVariable(first, "12345");
        try (PulseDataSource pool = builder.build()) {
            Map<String, String> fresh = Sessions.state(pool, flavor);
            forTenant(pool, variables).close();

            assertThat(tripsFor(pool, variables)).isZero();
            try (Connection connection = forTenant(pool, variables)) {
                connection.setAutoCommit(false);
                execute(connection, "INSERT INTO t VALUES (1)");
                connection.commit();
                connection.setAutoCommit(true);
            }
            assertThat(tripsFor(pool, variables)).isZero();

            execute(pool, "INSERT INTO t VALUES (2)");
            assertThat(query(other, "SELECT SUM(v) FROM " + tenant + ".t")).isEqualTo("1");
            assertThat(query(other, "SELECT SUM(v) FROM t")).isEqualTo("2");
            assertThat(Sessions.state(pool, flavor)).containsAllEntriesOf(fresh);
            assertThat(pool.statistics().opened()).isEqualTo(1);
        }
    }

    @Test
    void behindAProxyTheReturnLeavesNoVariableInTheSession() throws Exception {
        Map<String, String> variables = postgres ? Map.of("TimeZone", "Asia/Tokyo") : Map.of(first, "54321");
        try (PulseDataSource pool = wire.poolOfOne().proxy(true).build()) {
            Map<String, String> fresh = Sessions.state(pool, flavor);
            pool.getConnectionFor(null, variables).close();

            assertThat(wire.tripsOf(() -> pool.getConnectionFor(null, variables).close()))
                    .isEqualTo(2);
            assertThat(wire.tripsOf(() -> query(pool, "SELECT 1"))).isEqualTo(1);
            assertThat(Sessions.state(pool, flavor)).containsAllEntriesOf(fresh);
        }
    }

    @Test
    void plainBorrowersAmongTenantsDoNotCostALoginEach() throws Exception {
        assumeFalse(postgres, "A PostgreSQL session is always in a database");
        String url = flavor.url(wire.relay.host(), wire.relay.port(), "", false);
        try (PulseDataSource pool = wire.poolOfOne().url(url).build()) {
            for (int round = 0; round < 20; round++) {
                forTenant(pool, Map.of()).close();
                assertThatThrownBy(() -> execute(pool, "INSERT INTO t VALUES (1)"))
                        .isInstanceOf(SQLException.class);
            }

            assertThat(query(other, "SELECT COUNT(*) FROM " + tenant + ".t")).isEqualTo("0");
            assertThat(pool.statistics().opened()).isEqualTo(6);
            assertThat(pool.findings()).singleElement().asString().contains("information_schema", "catalog");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"auto", "never", "always"})
    void requestHoldsAfterRollbackAndAfterSqlChangedTheSameThings(String reset) throws Exception {
        Sessions.assumeOwnSession(flavor);
        try (PulseDataSource pool =
                wire.poolOfOne().autoCommit(false).sessionReset(reset).build()) {
            for (int round = 0; round < 2; round++) {
                try (Connection connection = forTenant(pool, Map.of(first, "54321"))) {
                    query(connection, "SELECT 1");
                    connection.rollback();
                    assertThat(valueOf(connection, first)).startsWith("54321");
                    execute(connection, "INSERT INTO t VALUES (1)", "SET " + first + " = 7");
                    execute(connection, postgres ? "SET search_path = public" : "USE " + wire.database.name());
                    connection.commit();
                }
            }
            assertThat(query(other, "SELECT SUM(v) FROM " + tenant + ".t")).isEqualTo("2");
            assertThat(query(pool, "SELECT COUNT(*) FROM t")).isEqualTo("0");
        }
    }

    @Test
    void statementsCachedOnTheServerFollowTheTenant() throws Exception {
        Sessions.assumeOwnSession(flavor);
        execute(other, "INSERT INTO t VALUES (1)", "INSERT INTO " + tenant + ".t VALUES (2)");
        PulseDataSource.Builder builder = wire.poolOfOne()
                .autoCommit(false)
                .statementCacheSize(10)
                .driverProperty("useServerPrepStmts", "true")
                .driverProperty("prepareThreshold", "1");
        try (PulseDataSource pool = builder.build()) {
            for (int round = 0; round < 2; round++) {
                assertThat(readPrepared(pool.getConnection())).isEqualTo(1);
                assertThat(readPrepared(forTenant(pool, Map.of()))).isEqualTo(2);
                assertThat(readPrepared(pool.getConnection())).isEqualTo(1);
                Connection moved = pool.getConnection();
                moved.setCatalog(tenant);
                moved.setSchema(tenant);
                assertThat(readPrepared(moved)).isEqualTo(2);
            }
            for (int round = 0; postgres && round < 2; round++) {
                assertThat(readPrepared(pool.getConnection())).isEqualTo(1);
                Connection moved = pool.getConnection();
                execute(moved, "SET search_path = " + tenant);
                assertThat(readPrepared(moved)).isEqualTo(2);
            }
        }
    }

    private static long readPrepared(Connection connection) throws SQLException {
        try (connection;
                PreparedStatement select = connection.prepareStatement("SELECT v FROM t");
                ResultSet rows = select.executeQuery()) {
            rows.next();
            return rows.getLong(1);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void withoutADatabaseInTheUrlAPlainBorrowerIsInNone(boolean proxy) throws Exception {
        assumeFalse(postgres, "A PostgreSQL session is always in a database");
        String url = flavor.url(wire.relay.host(), wire.relay.port(), "", false);
        try (PulseDataSource pool = wire.poolOfOne().url(url).proxy(proxy).build()) {
            forTenant(pool, Map.of()).close();
            assertThat(tripsFor(pool, Map.of())).isZero();
            assertThat(query(pool, "SELECT DATABASE()")).isNull();

            forTenant(pool, Map.of()).close();
            try (Connection connection = pool.getConnectionFor(null, Map.of(first, "5"))) {
                assertThat(query(connection, "SELECT DATABASE()")).isNull();
            }
            execute(pool, "USE " + tenant);
            assertThat(query(pool, "SELECT DATABASE()")).isNull();
        }
    }

    @Test
    void requestThatWouldMisleadTheDriverIsRefusedUnsent() throws Exception {
        List<String> refused = postgres
                ? List.of(
                        "client_encoding=latin1",
                        "Standard_Conforming_Strings=off",
                        "DateStyle=German",
                        "default_transaction_isolation=serializable",
                        "a;b=1")
                : List.of(
                        "sql_mode=no_backslash_escapes",
                        "SQL_MODE=ANSI",
                        "sql_mode=1048576",
                        "character_set_client=gbk",
                        "character_set_results=latin1",
                        "collation_connection=latin1_bin",
                        "character_set_server=latin1",
                        "autocommit=0",
                        "time_zone=+02:00",
                        "auto_increment_increment=5",
                        "net_write_timeout=7",
                        "wait_timeout=7",
                        "sql_mode=TIME_TRUNCATE_FRACTIONAL",
                        "a;b=1");
        try (PulseDataSource pool = wire.poolOfOne().build()) {
            pool.getConnection().close();
            for (String request : refused) {
                String[] pair = request.split("=");
                long trips = wire.tripsOf(() -> assertThatThrownBy(() -> forTenant(pool, Map.of(pair[0], pair[1])))
                        .as(request)
                        .isInstanceOfSatisfying(
                                SQLException.class,
                                e -> assertThat(e.getSQLState()).isEqualTo("HY024")));
                assertThat(trips).as(request).isZero();
            }
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void failedRequestCostsNoConnectionAndLeavesNothing(boolean proxy) throws Exception {
        Sessions.assumeOwnSession(flavor);
        assumeFalse(postgres && proxy, "Such requests are refused unsent");
        try (PulseDataSource pool = wire.poolOfOne().proxy(proxy).build()) {
            Map<String, String> fresh = Sessions.state(pool, flavor);
            forTenant(pool, Map.of(second, "54321")).close();

            assertThatThrownBy(() -> pool.getConnectionFor("no`such; DROP TABLE t", Map.of(first, "5")))
                    .hasMessageContaining(postgres ? "search_path" : "no`such; DROP TABLE t");
            assertThatThrownBy(() -> forTenant(pool, Map.of(first, "5", "no_such_variable", "1")))
                    .hasMessageContaining("no_such_variable");
            assertThatThrownBy(() -> forTenant(pool, Map.of(first, "5", second, "1'; DROP TABLE t; --")))
                    .hasMessageContaining(second);

            assertThat(Sessions.state(pool, flavor)).containsAllEntriesOf(fresh);
            assertThat(query(pool, "SELECT COUNT(*) FROM t")).isEqualTo("0");
            assertThat(pool.statistics().opened()).isEqualTo(1);
        }
    }
}
