package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.sessions.Borrows.borrow;
import static dev.pulsepool.testkit.JdbcFlavor.POSTGRESQL;
import static org.assertj.core.api.Assertions.assertThat;

import com.mysql.cj.conf.PropertyKey;
import com.mysql.cj.jdbc.JdbcConnection;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.sessions.Borrows.Use;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.postgresql.PGConnection;
import org.postgresql.jdbc.AutoSave;

/** What a borrower leaves inside the driver does not reach the next one. A new connection is the measure. */
class DriverStateEndsWithTheBorrowTest {

    private static final String SELECT = "SELECT CONCAT('row ', v) FROM t WHERE v > ? ORDER BY v";
    private static final String THREE_ROWS = "INSERT INTO t VALUES (1), (2), (3)";

    private interface Tuning {
        void of(PreparedStatement statement) throws SQLException;
    }

    private static Pools caching(Stage stage) {
        return stage.pools()
                .property("useServerPrepStmts", "true")
                .property("cachePrepStmts", "true")
                .property("prepareThreshold", "1");
    }

    private static List<String> rowsOf(ResultSet result) throws SQLException {
        try (result) {
            List<String> rows = new ArrayList<>();
            while (result.next()) {
                rows.add(result.getString(1));
            }
            return rows;
        }
    }

    @ParameterizedTest
    @EachFlavor
    void cachedStatementComesWithoutItsLastUsersLimits(JdbcFlavor flavor) throws Exception {
        Map<String, Tuning> tunings = new LinkedHashMap<>();
        tunings.put("setMaxRows", s -> s.setMaxRows(1));
        if (!flavor.isPostgres()) {
            tunings.put("setLargeMaxRows", s -> s.setLargeMaxRows(1));
        }
        tunings.put("setMaxFieldSize", s -> s.setMaxFieldSize(2));
        tunings.put("setQueryTimeout", s -> s.setQueryTimeout(77));
        tunings.put("setFetchSize", s -> s.setFetchSize(2));
        tunings.put("closeOnCompletion", Statement::closeOnCompletion);
        try (Stage stage = Stage.direct(flavor)) {
            execute(stage.observer, THREE_ROWS);
            Cases.each(
                    tunings,
                    tuning -> caching(stage).onPulse(pool -> {
                        List<Object> fresh = statementState(pool);
                        for (boolean closesIt : new boolean[] {true, false}) {
                            borrow(pool, connection -> {
                                PreparedStatement select = connection.prepareStatement(SELECT);
                                tuning.of(select);
                                select.setInt(1, 0);
                                select.executeQuery();
                                if (closesIt) {
                                    select.close();
                                }
                            });
                            assertThat(statementState(pool)).isEqualTo(fresh);
                        }
                    }));
        }
    }

    private static List<Object> statementState(DataSource pool) throws SQLException {
        try (Connection connection = pool.getConnection();
                PreparedStatement select = connection.prepareStatement(SELECT)) {
            select.setInt(1, 0);
            return List.of(
                    select.getMaxRows(),
                    select.getMaxFieldSize(),
                    select.getQueryTimeout(),
                    select.getFetchSize(),
                    select.isCloseOnCompletion(),
                    rowsOf(select.executeQuery()));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void batchThatWasNeverRunIsNotRunByTheNextBorrower(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.direct(flavor)) {
            caching(stage).onPulse(pool -> {
                for (int value = 1; value <= 2; value++) {
                    try (Connection connection = pool.getConnection();
                            PreparedStatement insert = connection.prepareStatement("INSERT INTO t VALUES (?)")) {
                        insert.setInt(1, value);
                        insert.addBatch();
                        if (value == 2) {
                            insert.executeBatch();
                        }
                    }
                }
            });
            assertThat(query(stage.observer, "SELECT SUM(v) FROM t")).isEqualTo("2");
        }
    }

    /** Connector/J keeps the limit in a session variable, and remembers what it last sent. */
    @ParameterizedTest
    @EachFlavor
    void eachBorrowerGetsItsOwnRowLimitAcrossACleaning(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.direct(flavor)) {
            stage.createIdleProcedure();
            execute(stage.observer, THREE_ROWS);
            stage.pools().onBoth(pool -> {
                for (int limit : new int[] {1, 1, 0, 2, 0}) {
                    try (Connection connection = pool.getConnection();
                            Statement statement = connection.createStatement()) {
                        statement.setMaxRows(limit);
                        assertThat(rowsOf(statement.executeQuery("SELECT v FROM t")))
                                .hasSize(limit == 0 ? 3 : limit);
                        statement.execute("CALL nothing()");
                    }
                }
            });
        }
    }

    @ParameterizedTest
    @EachFlavor
    void rowLimitOfTheUrlOrTheSessionDoesNotCutThePoolsOwnQueriesShort(JdbcFlavor flavor) throws Exception {
        String view = "SELECT CONCAT_WS('/', @@sql_mode, @@time_zone, @@character_set_client, @@collation_connection,"
                + " @@character_set_results, @@wait_timeout, @@div_precision_increment, @@lock_wait_timeout,"
                + " @@sql_select_limit, @a, @b)";
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            stage.createIdleProcedure();
            Map<String, Pools> setUps = Map.of(
                    "maxRows", stage.pools().property("maxRows", "1"),
                    "sessionVariables", stage.pools().property("sessionVariables", "sql_select_limit=1"),
                    "session-variables", stage.pools().sessionVariable("sql_select_limit", "1"),
                    "the borrower's own", stage.pools());
            List<String> changes = List.of(
                    "SET lock_wait_timeout = 5, wait_timeout = 555, @a = 5, @b = 5, sql_select_limit = 0",
                    "CALL nothing()");
            Pools.Check restores = pool -> {
                String fresh = query(pool, view);
                for (String sql : changes) {
                    execute(pool, sql);
                    assertThat(query(pool, view)).as("after " + sql).isEqualTo(fresh);
                }
            };
            Cases.each(
                    setUps,
                    pools -> pools.onPulse(pool -> {
                        String id = stage.id(pool);
                        restores.on(pool);
                        assertThat(stage.id(pool)).as("the connection").isEqualTo(id);
                    }));

            // Now there is more than one thing to read at the connect.
            stage.setGlobal(
                    "init_connect", "'SET @a = 1, @b = 2, div_precision_increment = 7, lock_wait_timeout = 77'");
            Cases.each(setUps, pools -> pools.onPulse(restores));
        }
    }

    @Test
    void unreadNotificationIsNotDeliveredToTheNextBorrower() throws Exception {
        try (Stage stage = Stage.on(POSTGRESQL)) {
            Cases.each(
                    List.of("SELECT 1", "UNLISTEN news"),
                    last -> stage.pools().onPulse(pool -> {
                        // A session's own notification arrives with the reply, so it is in the driver's queue by the
                        // return.
                        execute(pool, "LISTEN news", "NOTIFY news, 'early'", last);
                        borrow(pool, connection -> {
                            execute(connection, "NOTIFY news, 'late'");
                            assertThat(connection.unwrap(PGConnection.class).getNotifications())
                                    .isNullOrEmpty();
                        });
                    }));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void jdbcSettingsMadeOnTheDriversOwnObjectAreUndone(JdbcFlavor flavor) throws Exception {
        // With some drivers none of these sends a byte.
        Map<String, Use> changes = new LinkedHashMap<>();
        changes.put("setAutoCommit", c -> c.setAutoCommit(false));
        changes.put("setReadOnly", c -> c.setReadOnly(true));
        changes.put("setNetworkTimeout", c -> c.setNetworkTimeout(Runnable::run, 77_000));
        changes.put("setHoldability", c -> c.setHoldability(ResultSet.HOLD_CURSORS_OVER_COMMIT));
        changes.put("setClientInfo", c -> c.setClientInfo("ApplicationName", "borrower"));
        try (Stage stage = Stage.direct(flavor)) {
            Cases.each(
                    changes,
                    change -> stage.pools().onPulse(pool -> {
                        List<Object> fresh = jdbcState(pool, flavor);
                        borrow(pool, c -> change.of((Connection) c.unwrap(Sessions.driversType(flavor))));
                        int before = stage.rows();
                        execute(pool, "INSERT INTO t VALUES (1)");
                        assertThat(stage.rows()).isEqualTo(before + 1);
                        assertThat(jdbcState(pool, flavor)).isEqualTo(fresh);
                    }));
        }
    }

    private static List<Object> jdbcState(DataSource pool, JdbcFlavor flavor) throws SQLException {
        try (Connection connection = pool.getConnection()) {
            Connection own = (Connection) connection.unwrap(Sessions.driversType(flavor));
            return Arrays.asList(
                    own.getAutoCommit(),
                    own.isReadOnly(),
                    own.getNetworkTimeout(),
                    own.getHoldability(),
                    own.getClientInfo("ApplicationName"));
        }
    }

    @Test
    void postgresDriversOwnSettingsAreUndone() throws Exception {
        Map<String, Use> changes = Map.of(
                "setDefaultFetchSize", c -> c.unwrap(PGConnection.class).setDefaultFetchSize(7),
                "setPrepareThreshold", c -> c.unwrap(PGConnection.class).setPrepareThreshold(77),
                "setAutosave", c -> c.unwrap(PGConnection.class).setAutosave(AutoSave.ALWAYS),
                "setAdaptiveFetch", c -> c.unwrap(PGConnection.class).setAdaptiveFetch(true));
        try (Stage stage = Stage.on(POSTGRESQL)) {
            Cases.each(
                    changes,
                    change -> stage.pools().onPulse(pool -> {
                        borrow(pool, change);
                        borrow(pool, c -> assertThat(postgresState(c)).isEqualTo(postgresState(stage.observer)));
                    }));
        }
    }

    private static List<Object> postgresState(Connection connection) throws SQLException {
        PGConnection own = connection.unwrap(PGConnection.class);
        return List.of(own.getDefaultFetchSize(), own.getPrepareThreshold(), own.getAutosave(), own.getAdaptiveFetch());
    }

    @ParameterizedTest
    @EachFlavor
    void connectorJsOwnSettingsAreUndone(JdbcFlavor flavor) throws Exception {
        Map<String, Use> changes = Map.of(
                "setStatementComment", c -> c.unwrap(JdbcConnection.class).setStatementComment("borrower"),
                "setSessionMaxRows", c -> c.unwrap(JdbcConnection.class).setSessionMaxRows(1),
                "a property",
                        c -> c.unwrap(JdbcConnection.class)
                                .getPropertySet()
                                .getIntegerProperty(PropertyKey.maxRows)
                                .setValue(1));
        try (Stage stage = Stage.connectorJ(flavor)) {
            execute(stage.observer, THREE_ROWS);
            Cases.each(
                    changes,
                    change -> stage.pools().onPulse(pool -> {
                        List<Object> fresh = statementState(pool);
                        borrow(pool, change);
                        assertThat(statementState(pool)).isEqualTo(fresh);
                        assertThat(query(
                                        pool,
                                        "SELECT info FROM information_schema.processlist WHERE id = CONNECTION_ID()"))
                                .startsWith("SELECT");
                    }));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void driverThatWrapsAnotherIsCleanedLikeThePlainOne(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.direct(flavor);
                PulseDataSource plain = stage.poolOfOne().build()) {
            String name = stage.postgres ? "lock_timeout" : "lock_wait_timeout";
            String original = query(plain, stage.show(name));
            String url = stage.database.url(flavor).replace("jdbc:", "jdbc:p6spy:");
            try (PulseDataSource pool = stage.poolOfOne().url(url).build()) {
                String id = stage.id(pool);
                execute(pool, "SET " + name + " = 54321");
                assertThat(query(pool, stage.show(name))).isEqualTo(original);

                execute(pool, "CREATE TEMPORARY TABLE t (v INT)");
                execute(pool, "INSERT INTO t VALUES (1)");
                assertThat(stage.rows()).isEqualTo(1);

                try (Connection connection = pool.getConnectionFor(null, Map.of(name, "54321"))) {
                    assertThat(query(connection, stage.show(name))).startsWith("54321");
                }
                assertThat(query(pool, stage.show(name))).isEqualTo(original);
                assertThat(stage.id(pool)).isEqualTo(id);
                assertThat(pool.findings()).isEqualTo(plain.findings());
            }
            stage.pools().url(url).sessionVariable(name, "54321").onPulse(pool -> {
                execute(pool, "SET " + name + " = 7");
                assertThat(query(pool, stage.show(name))).startsWith("54321");
            });
        }
    }

    @ParameterizedTest
    @EachFlavor
    void databaseChosenOnTheDriversOwnObjectMisdirectsNoLaterWrite(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor);
                PulseDataSource pool = stage.poolOfOne().build()) {
            String away = stage.secondPlace();
            Borrows.borrow(pool, c -> ((Connection) c.unwrap(Sessions.driversType(flavor))).setCatalog(away));
            try (Connection connection = pool.getConnectionFor(away, Map.of())) {
                execute(connection, "INSERT INTO t VALUES (1)");
            }
            assertThat(stage.rows()).isZero();
        }
    }

    @ParameterizedTest
    @EachFlavor
    void userChangedOnConnectorJsOwnObjectIsNotLentOn(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.connectorJ(flavor);
                TestDatabase other = stage.database.server().createDatabase();
                PulseDataSource pool = stage.poolOfOne().build()) {
            stage.admin("GRANT ALL ON " + stage.database.name() + ".* TO " + other.user());
            String user = query(pool, "SELECT CURRENT_USER()");
            Borrows.borrow(pool, c -> c.unwrap(JdbcConnection.class).changeUser(other.user(), other.password()));
            assertThat(query(pool, "SELECT CURRENT_USER()")).isEqualTo(user);
            assertThat(pool.findings()).noneMatch(finding -> finding.contains("reset"));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void statementPreparedAfterAUseDoesNotWriteThereForTheNextBorrower(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor);
                PulseDataSource pool = stage.poolOfOne()
                        .driverProperty("useServerPrepStmts", "true")
                        .driverProperty("cachePrepStmts", "true")
                        .build()) {
            String away = stage.secondPlace();
            Borrows.Use insert = connection -> {
                try (PreparedStatement statement = connection.prepareStatement("INSERT INTO t VALUES (?)")) {
                    statement.setInt(1, 1);
                    statement.executeUpdate();
                }
            };
            Borrows.borrow(pool, connection -> {
                execute(connection, "USE " + away);
                insert.of(connection);
            });
            Borrows.borrow(pool, insert);
            assertThat(stage.rows()).isOne();
        }
    }
}
