package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PoolStartException;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;

/** What session-variables and init-sql give every borrower, on a new session and on one that was reset. */
@ParameterizedClass
@EachFlavor
class SessionSetUpTest {

    private static final String QUOTES = "a\\b \\' ' '' \" \\\" ` é ü \\";

    private final JdbcFlavor flavor;
    private final boolean postgres;
    private Wire wire;
    private Connection other;

    SessionSetUpTest(JdbcFlavor flavor) {
        this.flavor = flavor;
        this.postgres = flavor.isPostgres();
    }

    private interface Check {
        void on(PulseDataSource pool) throws SQLException;
    }

    @BeforeEach
    void createDatabase() throws SQLException {
        wire = new Wire(flavor);
        other = wire.database.connect(flavor);
        execute(other, "CREATE TABLE t (v VARCHAR(100))" + (postgres ? "" : " CHARACTER SET utf8mb4"));
    }

    @AfterEach
    void dropDatabase() throws SQLException {
        if (wire != null) {
            other.close();
            wire.close();
        }
    }

    private void beforeAndAfterReset(PulseDataSource.Builder builder, Check check) throws SQLException {
        try (PulseDataSource pool = builder.build()) {
            String id = Sessions.id(pool, flavor);
            check.on(pool);
            execute(pool, postgres ? "RESET ALL" : "SET sql_mode = '', character_set_results = utf8mb4");
            check.on(pool);
            assertThat(Sessions.id(pool, flavor)).isEqualTo(id);
        }
    }

    private void assertStoredIntact(PulseDataSource pool, String text) throws SQLException {
        try (Connection connection = pool.getConnection();
                PreparedStatement insert = connection.prepareStatement("INSERT INTO t VALUES (?)")) {
            insert.setString(1, text);
            insert.executeUpdate();
        }
        assertThat(query(other, "SELECT v FROM t")).isEqualTo(text);
        assertThat(query(pool, "SELECT v FROM t")).isEqualTo(text);
        execute(other, "DELETE FROM t");
    }

    @Test
    void allVariablesTravelInOneStatement() throws Exception {
        Sessions.assumeOwnSession(flavor);
        List<String> names = postgres
                ? List.of("lock_timeout", "statement_timeout", "my.own")
                : List.of("lock_wait_timeout", "net_read_timeout", "group_concat_max_len");
        PulseDataSource.Builder three = wire.poolOfOne();
        names.forEach(name -> three.sessionVariable(name, "54321"));

        // The MariaDB driver adds them to a statement of its own.
        int more = flavor == JdbcFlavor.MARIADB ? 0 : 1;
        assertThat(tripsToStart(three)).isEqualTo(tripsToStart(wire.poolOfOne()) + more);
        beforeAndAfterReset(three, pool -> {
            for (String name : names) {
                assertThat(query(pool, (postgres ? "SHOW " : "SELECT @@") + name))
                        .startsWith("54321");
            }
        });
    }

    private long tripsToStart(PulseDataSource.Builder builder) throws SQLException {
        try (PulseDataSource pool = builder.build()) {
            pool.getConnection().close();
            List<Long> trips = wire.relay.roundTripsPerConnection();
            return trips.get(trips.size() - 1);
        }
    }

    @Test
    void hostileValueStaysData() throws Exception {
        Sessions.assumeOwnSession(flavor);
        String hostile = "x\\', @broke = 'out'; DROP TABLE t; -- \" /*! é";
        PulseDataSource.Builder builder = wire.poolOfOne().driverProperty("allowMultiQueries", "true");
        if (flavor == JdbcFlavor.MYSQL) {
            // No variable that an ordinary user may set there takes free text.
            assertThatThrownBy(builder.sessionVariable("time_zone", hostile)::build)
                    .hasStackTraceContaining("time zone");
        } else {
            String name = postgres ? "my.own" : "default_master_connection";
            beforeAndAfterReset(
                    builder.sessionVariable(name, hostile),
                    pool -> assertThat(query(pool, (postgres ? "SHOW " : "SELECT @@") + name))
                            .isEqualTo(hostile));
        }
        assertThat(query(other, "SELECT COUNT(*) FROM t")).isEqualTo("0");
    }

    @Test
    void driverEscapesByTheConfiguredMode() throws Exception {
        Sessions.assumeOwnSession(flavor);
        String name = postgres ? "standard_conforming_strings" : "sql_mode";
        for (String mode : postgres
                ? List.of("off")
                : List.of("NO_BACKSLASH_ESCAPES", "ANSI_QUOTES", "ANSI_QUOTES,NO_BACKSLASH_ESCAPES")) {
            PulseDataSource.Builder builder =
                    wire.poolOfOne().sessionVariable(name, mode).driverProperty("preferQueryMode", "simple");
            beforeAndAfterReset(builder, pool -> {
                assertThat(query(pool, (postgres ? "SHOW " : "SELECT @@") + name))
                        .isEqualTo(mode);
                assertStoredIntact(pool, QUOTES + " 漢🐎");
            });
        }
    }

    @Test
    void driverEncodesByTheConfiguredCharacterSetOrTheStartFails() throws Exception {
        PulseDataSource.Builder builder =
                wire.poolOfOne().sessionVariable(postgres ? "client_encoding" : "character_set_client", "latin1");
        switch (flavor) {
            case MARIADB ->
                assertThatThrownBy(builder::build)
                        .isInstanceOf(PoolConfigurationException.class)
                        .hasMessageContaining("speaks only utf8mb4");
            case POSTGRESQL, PGBOUNCER -> assertThatThrownBy(builder::build).hasMessageContaining("client_encoding");
            default ->
                beforeAndAfterReset(builder.sessionVariable("character_set_results", "latin1"), pool -> {
                    assertThat(query(pool, "SELECT @@character_set_client")).isEqualTo("latin1");
                    assertStoredIntact(pool, QUOTES + " €");
                });
        }
    }

    @Test
    void initSqlThatChangesTheCharacterSetFailsTheStart() {
        assertThatThrownBy(wire.poolOfOne().initSql("SET NAMES 'latin1'")::build)
                .isInstanceOf(PoolStartException.class)
                .hasMessageContaining(postgres ? "client_encoding" : "character set");
    }

    @Test
    void initSqlThatChangesEscapingFailsTheStartUnlessTheDriverFollows() throws Exception {
        Sessions.assumeOwnSession(flavor);
        PulseDataSource.Builder builder = wire.poolOfOne()
                .driverProperty("preferQueryMode", "simple")
                .initSql(postgres ? "SET standard_conforming_strings = off" : "SET sql_mode = 'NO_BACKSLASH_ESCAPES'");
        if (postgres || flavor == JdbcFlavor.MARIADB) {
            beforeAndAfterReset(builder, pool -> assertStoredIntact(pool, QUOTES));
        } else {
            assertThatThrownBy(builder::build)
                    .isInstanceOf(PoolStartException.class)
                    .hasMessageContaining("session-variables.sql_mode");
        }
    }

    @Test
    void initSqlMayChooseWhereWritesGo() throws Exception {
        Sessions.assumeOwnSession(flavor);
        try (TestDatabase second = postgres ? null : Sessions.secondDatabase(wire.database)) {
            String place = postgres ? "away" : second.name();
            execute(other, "CREATE SCHEMA IF NOT EXISTS " + place, "CREATE TABLE " + place + ".t (v VARCHAR(9))");
            beforeAndAfterReset(wire.poolOfOne().initSql((postgres ? "SET search_path = " : "USE ") + place), pool -> {
                try (Connection connection = pool.getConnection()) {
                    assertThat(postgres ? connection.getSchema() : connection.getCatalog())
                            .isEqualTo(place);
                    connection.setCatalog(wire.database.name());
                    connection.setSchema("public");
                }
                execute(pool, "INSERT INTO t VALUES ('away')");
            });
            assertThat(query(other, "SELECT COUNT(*) FROM " + place + ".t")).isEqualTo("2");
        }
    }

    @Test
    void initSqlCannotTurnAutoCommitOffBehindTheSetting() throws Exception {
        if (!postgres) {
            beforeAndAfterReset(wire.poolOfOne().initSql("SET autocommit = 0"), pool -> assertStoredIntact(pool, "x"));
        }
        try (PulseDataSource pool =
                wire.poolOfOne().initSql("START TRANSACTION").build()) {
            assertStoredIntact(pool, "x");
        }
    }

    @Test
    void modesFromInitSqlAreWhatEveryBorrowerStartsWith() throws Exception {
        Sessions.assumeOwnSession(flavor);
        String init = "SET SESSION " + (postgres ? "CHARACTERISTICS AS " : "")
                + "TRANSACTION ISOLATION LEVEL SERIALIZABLE, READ ONLY";
        beforeAndAfterReset(wire.poolOfOne().initSql(init), pool -> {
            var fresh = Sessions.state(pool, flavor);
            try (Connection connection = pool.getConnection()) {
                assertThat(connection.getTransactionIsolation()).isEqualTo(Connection.TRANSACTION_SERIALIZABLE);
                connection.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
                connection.setReadOnly(true);
                query(connection, "SELECT 1");
            }
            assertThat(Sessions.state(pool, flavor)).containsAllEntriesOf(fresh);
        });
    }
}
