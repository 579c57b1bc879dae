package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.poolOn;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.PgBouncer;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;

/** Whatever a borrower does to a pool of one, the next finds a session like a new one, on the same connection. */
@ParameterizedClass
@EachFlavor
class CleanSessionTest {

    private static final String AWKWARD_TEXT = "žluťoučký 🐎 'q' \"d\" \\ \\' 漢字";

    private final JdbcFlavor flavor;
    private final boolean postgres;
    private TestDatabase database;

    CleanSessionTest(JdbcFlavor flavor) {
        this.flavor = flavor;
        this.postgres = flavor.isPostgres();
    }

    private interface Misdeed {
        void by(Connection connection) throws SQLException;
    }

    @BeforeEach
    void createDatabase() throws SQLException {
        database = flavor.server().createDatabase();
        String role = "r_" + database.name();
        flavor.server().execute("CREATE ROLE " + role, "GRANT " + role + " TO " + database.user());
        try (Connection connection = database.connect(flavor)) {
            execute(connection, "CREATE TABLE t (v VARCHAR(100))");
            execute(
                    connection,
                    postgres
                            ? "CREATE PROCEDURE meddle() LANGUAGE sql AS $$ SELECT set_config('work_mem', '9MB', false) $$"
                            : "CREATE PROCEDURE meddle() BEGIN SET @leak = 1; SET SESSION wait_timeout = 99; END");
        }
    }

    @AfterEach
    void dropDatabase() {
        if (database != null) {
            database.close();
            flavor.server().execute("DROP ROLE r_" + database.name());
        }
    }

    private PulseDataSource.Builder poolOfOne() {
        return poolOn(database, flavor).maxSize(1).driverProperty("allowMultiQueries", "true");
    }

    private Map<String, Misdeed> throughJdbc() {
        Map<String, Misdeed> misdeeds = new LinkedHashMap<>();
        misdeeds.put("open transaction", c -> {
            c.setAutoCommit(false);
            execute(c, "INSERT INTO t VALUES ('open')");
        });
        misdeeds.put("isolation", c -> {
            c.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
            query(c, "SELECT 1");
        });
        misdeeds.put("read-only", c -> {
            c.setReadOnly(true);
            query(c, "SELECT 1");
        });
        misdeeds.put("catalog and schema", c -> {
            c.setCatalog("information_schema");
            c.setSchema("information_schema");
        });
        misdeeds.put("unwrapped", c -> {
            Connection inner = (Connection) c.unwrap(Sessions.driversType(flavor));
            inner.setTransactionIsolation(Connection.TRANSACTION_READ_UNCOMMITTED);
            inner.setAutoCommit(false);
            execute(inner, "INSERT INTO t VALUES ('unwrapped')");
        });
        sql(misdeeds, "START TRANSACTION", "INSERT INTO t VALUES ('begun')");
        sql(misdeeds, "SET SESSION " + (postgres ? "CHARACTERISTICS AS " : "") + "TRANSACTION READ ONLY");
        if (!postgres) {
            sql(misdeeds, "SET autocommit = 0", "INSERT INTO t VALUES ('manual')");
            sql(misdeeds, "use information_schema");
            sql(misdeeds, "SET TRANSACTION READ ONLY");
        }
        return misdeeds;
    }

    private Map<String, Misdeed> all() {
        Map<String, Misdeed> misdeeds = throughJdbc();
        String setting =
                postgres ? "sEt work_mem = '7MB'" : "sEt SESSION sort_buffer_size = 32768, time_zone = '+03:00'";
        sql(misdeeds, setting);
        sql(misdeeds, "SELECT 1; " + setting);
        sql(misdeeds, "SET ROLE r_" + database.name());
        sql(misdeeds, "CREATE TEMPORARY TABLE t (v VARCHAR(100))", "INSERT INTO t VALUES ('temporary')");
        sql(misdeeds, "CALL meddle()");
        misdeeds.put("batch", c -> {
            try (Statement statement = c.createStatement()) {
                statement.addBatch("DELETE FROM t");
                statement.addBatch(setting);
                statement.executeBatch();
            }
        });
        misdeeds.put("callable", c -> {
            try (CallableStatement call = c.prepareCall(postgres ? "CALL meddle()" : "{call meddle()}")) {
                call.execute();
            }
        });
        if (postgres) {
            sql(misdeeds, "SELECT set_config('search_path', 'pg_catalog', false)");
            sql(misdeeds, "SET application_name = 'other'", "SET extra_float_digits = 0");
            sql(misdeeds, "DO $$ BEGIN SET TIME ZONE 'Asia/Tokyo'; END $$");
        } else {
            sql(misdeeds, "SELECT @leak := 1");
            sql(misdeeds, "SELECT 1 INTO @leak");
            sql(misdeeds, "/*!40101 SET sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES' */");
            sql(misdeeds, "SET collation_connection = latin1_bin", "SET completion_type = 'CHAIN'");
            sql(misdeeds, "LOCK TABLES t READ");
        }
        return misdeeds;
    }

    private static void sql(Map<String, Misdeed> misdeeds, String... statements) {
        misdeeds.put(statements[0], connection -> execute(connection, statements));
    }

    private void assertNothingLeaks(PulseDataSource.Builder builder, Map<String, Misdeed> misdeeds) throws Exception {
        try (PulseDataSource pool = builder.build();
                Connection other = database.connect(flavor)) {
            String id = Sessions.id(pool, flavor);
            Map<String, String> fresh = Sessions.state(pool, flavor);
            for (Map.Entry<String, Misdeed> misdeed : misdeeds.entrySet()) {
                try (Connection connection = pool.getConnection()) {
                    misdeed.getValue().by(connection);
                }
                String after = "after " + misdeed.getKey();
                storeAwkwardText(pool);
                assertThat(query(other, "SELECT COUNT(*) FROM t")).as(after).isEqualTo("1");
                assertThat(query(other, "SELECT v FROM t")).as(after).isEqualTo(AWKWARD_TEXT);
                assertThat(Sessions.state(pool, flavor)).as(after).containsAllEntriesOf(fresh);
                assertThat(Sessions.id(pool, flavor)).as(after).isEqualTo(id);
                execute(other, "DELETE FROM t");
            }
        }
    }

    private static void storeAwkwardText(PulseDataSource pool) throws SQLException {
        try (Connection connection = pool.getConnection();
                PreparedStatement insert = connection.prepareStatement("INSERT INTO t VALUES (?)")) {
            insert.setString(1, AWKWARD_TEXT);
            insert.executeUpdate();
            if (!connection.getAutoCommit()) {
                connection.commit();
            }
        }
    }

    @Test
    void nothingLeaksOnDefaultSettings() throws Exception {
        Sessions.assumeOwnSession(flavor);
        assertNothingLeaks(poolOfOne(), all());
    }

    @Test
    void setUpAndCachedServerStatementsSurviveCleaning() throws Exception {
        Sessions.assumeOwnSession(flavor);
        PulseDataSource.Builder builder = poolOfOne()
                .autoCommit(false)
                .isolation(postgres ? "REPEATABLE_READ" : "READ_COMMITTED")
                .statementCacheSize(10)
                .driverProperty("useServerPrepStmts", "true")
                .driverProperty("prepareThreshold", "1")
                .driverProperty("connectionTimeZone", "+05:00")
                .driverProperty("forceConnectionTimeZoneToSession", "true")
                .sessionVariable(postgres ? "lock_timeout" : "lock_wait_timeout", "4321")
                .initSql(postgres ? "SET statement_timeout = 55555" : "SET @leak = 'own', div_precision_increment = 7");
        assertNothingLeaks(builder, all());
    }

    @Test
    void nothingLeaksWithoutDeferral() throws Exception {
        Sessions.assumeOwnSession(flavor);
        assertNothingLeaks(poolOfOne().sessionDefer(false), all());
    }

    @Test
    void withoutResetTransactionsAndJdbcStateAreStillRestored() throws Exception {
        Sessions.assumeOwnSession(flavor);
        assertNothingLeaks(poolOfOne().sessionReset("never"), throughJdbc());
        assertNothingLeaks(poolOfOne().proxy(true), throughJdbc());
    }

    @Test
    void behindPgBouncerTransactionsAndJdbcStateAreRestored() throws Exception {
        assumeTrue(flavor == JdbcFlavor.POSTGRESQL, "The test starts a PgBouncer of its own");
        // With one server session, whatever is left in it shows.
        try (PgBouncer bouncer = PgBouncer.before(database, "default_pool_size=1")) {
            assertNothingLeaks(poolOfOne().url(bouncer.url()), throughJdbc());
        }
    }

    @Test
    void withoutResetVariablesStay() throws Exception {
        Sessions.assumeOwnSession(flavor);
        try (PulseDataSource pool = poolOfOne().sessionReset("never").build()) {
            execute(pool, postgres ? "SET my.flag = 'kept'" : "SET @flag = 'kept'");
            assertThat(query(pool, postgres ? "SHOW my.flag" : "SELECT @flag")).isEqualTo("kept");
        }
    }

    @Test
    void resetAlwaysCleansWhatTheScanCannotSee() throws Exception {
        Sessions.assumeOwnSession(flavor);
        String create = postgres
                ? "CREATE FUNCTION hidden() RETURNS text LANGUAGE sql AS $$ SELECT set_config('work_mem', '9MB', false) $$"
                : "CREATE FUNCTION hidden() RETURNS INT NO SQL BEGIN SET @leak = 1; RETURN 1; END";
        // With its binary log on, MySQL lets only an administrator create a function.
        try (Connection connection =
                postgres ? database.connect(flavor) : flavor.server().adminConnection()) {
            connection.setCatalog(database.name());
            execute(connection, create);
        }
        Misdeed hidden = connection -> query(connection, "SELECT hidden()");
        assertNothingLeaks(poolOfOne().sessionReset("always"), Map.of("a function", hidden));
    }

    @Test
    void sessionLockIsFreeWhenCloseReturns() throws Exception {
        Sessions.assumeOwnSession(flavor);
        String take = postgres ? "SELECT pg_try_advisory_lock(7)::int" : "SELECT GET_LOCK(DATABASE(), 0)";
        try (PulseDataSource pool = poolOfOne().build();
                Connection other = database.connect(flavor)) {
            try (Connection connection = pool.getConnection()) {
                assertThat(query(connection, take)).isEqualTo("1");
                assertThat(query(other, take)).isEqualTo("0");
            }
            assertThat(query(other, take)).isEqualTo("1");
        }
    }

    @Test
    void initSqlThatDoesMoreThanSetRunsAgainAfterAReset() throws Exception {
        Sessions.assumeOwnSession(flavor);
        String init = "CREATE TEMPORARY TABLE scratch (v INT)";
        try (PulseDataSource pool = poolOfOne().initSql(init).build()) {
            String id = Sessions.id(pool, flavor);
            execute(pool, "INSERT INTO scratch VALUES (1)", "CALL meddle()");

            assertThat(query(pool, "SELECT COUNT(*) FROM scratch")).isEqualTo("0");
            assertThat(Sessions.id(pool, flavor)).isEqualTo(id);
            assertThat(pool.statistics().closed(CloseReason.DIRTY)).isZero();
        }
    }

    @Test
    void initSqlThatWritesIsNotRepeatedByAReset() throws Exception {
        try (PulseDataSource pool = poolOfOne()
                .heartbeatEnabled(false)
                .initSql("INSERT INTO t VALUES (lower('LOGIN'))", "SELECT abs(1)")
                .build()) {
            execute(pool, "CALL meddle()");
            execute(pool, "CALL meddle()");

            assertThat(query(pool, "SELECT COUNT(*) FROM t")).isEqualTo("1");
        }
    }

    @Test
    void serverEnforcesDeferredReadOnly() throws Exception {
        try (PulseDataSource pool = poolOfOne().build();
                Connection connection = pool.getConnection()) {
            connection.setReadOnly(true);
            connection.setAutoCommit(false);
            try (Statement statement = connection.createStatement()) {
                // A query, so that no driver refuses it by itself.
                assertThatThrownBy(() -> {
                            try (ResultSet rows = statement.executeQuery("SELECT v FROM t FOR UPDATE")) {
                                rows.next();
                            }
                        })
                        .isInstanceOfSatisfying(
                                SQLException.class,
                                e -> assertThat(e.getSQLState()).isEqualTo("25006"));
            }
        }
    }

    /** LOAD DATA reads its file in that character set. */
    @Test
    void databasesOwnCharacterSetSurvivesAReset() throws Exception {
        assumeFalse(postgres, "PostgreSQL keeps it outside the session");
        flavor.server().execute("ALTER DATABASE " + database.name() + " CHARACTER SET koi8r");
        String noDatabase = flavor.url(flavor.server().host(), flavor.server().port(), "", false);
        for (PulseDataSource.Builder builder :
                List.of(poolOfOne(), poolOfOne().url(noDatabase).catalog(database.name()))) {
            try (PulseDataSource pool = builder.build()) {
                String id = Sessions.id(pool, flavor);
                execute(pool, "SET @leak = 1");

                assertThat(query(pool, "SELECT @@character_set_database")).isEqualTo("koi8r");
                assertThat(Sessions.id(pool, flavor)).isEqualTo(id);
            }
        }
    }

    @Test
    void replacingTheCurrentDatabaseLeavesTheNextBorrowerInIt() throws Exception {
        assumeFalse(postgres || flavor == JdbcFlavor.MYSQL, "Only MariaDB has the statement");
        try (PulseDataSource pool = poolOfOne().build()) {
            execute(pool, "CREATE OR REPLACE DATABASE " + database.name());

            assertThat(query(pool, "SELECT DATABASE()")).isEqualTo(database.name());
        }
    }
}
