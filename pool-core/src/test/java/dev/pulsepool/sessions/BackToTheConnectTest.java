package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.sessions.Borrows.borrow;
import static dev.pulsepool.testkit.JdbcFlavor.POSTGRESQL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.sessions.Borrows.Use;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.OracleMySql;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;

/** A session goes back to what it was at the connect, which is not always what the server calls its default. */
class BackToTheConnectTest {

    private static final String AT_CONNECT = "@who='app',@number=7,div_precision_increment=7";
    private static final String WHO = "SELECT CONCAT_WS('/', @who, COLLATION(@who), @number, @number / 2, @other,"
            + " @@div_precision_increment)";

    // Each needs another depth of cleaning.
    private static final List<String> CHANGES = List.of(
            "SET @other = 1",
            "SET @who = 'borrower', @number = 'text'",
            "SELECT @WHO := NULL",
            "SET div_precision_increment = 2",
            "CALL nothing()",
            "CREATE TEMPORARY TABLE scratch (v INT)");

    @ParameterizedTest
    @EachFlavor
    void checksThatOneBorrowSwitchedOffGuardTheNext(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            execute(
                    stage.observer,
                    "CREATE TABLE parent (id INT PRIMARY KEY)",
                    "CREATE TABLE child (parent INT, FOREIGN KEY (parent) REFERENCES parent (id))");
            Map<String, PulseDataSource.Builder> pools = Map.of(
                    "default settings", stage.poolOfOne(),
                    "session.reset=never", stage.poolOfOne().sessionReset("never"),
                    "init-sql", stage.poolOfOne().initSql("SET @v = 1"));
            Cases.each(pools, builder -> {
                try (PulseDataSource pool = builder.build()) {
                    try (Connection loader =
                            pool.getConnectionFor(null, Map.of("foreign_key_checks", "0", "unique_checks", "0"))) {
                        execute(loader, "INSERT INTO child VALUES (1)");
                    }
                    assertChecksAreOn(pool);
                }
            });
            stage.pools().onPulse(pool -> {
                execute(pool, "SET foreign_key_checks = 0, unique_checks = 0");
                assertChecksAreOn(pool);
            });
        }
    }

    private static void assertChecksAreOn(DataSource pool) throws SQLException {
        assertThatThrownBy(() -> execute(pool, "INSERT INTO child VALUES (2)")).hasMessageContaining("foreign key");
        assertThat(query(pool, "SELECT @@unique_checks")).isEqualTo("1");
    }

    @ParameterizedTest
    @EachFlavor
    void whatInitConnectSetSurvivesEveryBorrower(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            stage.setGlobal("init_connect", Pools.literal("SET " + AT_CONNECT));
            assertConnectStateSurvives(stage, stage.pools());
        }
    }

    @ParameterizedTest
    @EachFlavor
    void whatTheDriversSessionVariablesSetSurvivesEveryBorrower(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            assertConnectStateSurvives(stage, stage.pools().property("sessionVariables", AT_CONNECT));
        }
    }

    @Test
    void whatTheMariaDbDriversInitSqlSetSurvivesEveryBorrower() throws Exception {
        try (Stage stage = Stage.on(JdbcFlavor.MARIADB)) {
            assertConnectStateSurvives(stage, stage.pools().property("initSql", "SET " + AT_CONNECT));
        }
    }

    private static void assertConnectStateSurvives(Stage stage, Pools pools) throws Exception {
        stage.createIdleProcedure();
        pools.onControl(pool -> {
            execute(pool, "CALL nothing()");
            assertThat(query(pool, WHO)).startsWith("app/").endsWith("/7");
        });
        Map<String, Pools.Check> changes = new LinkedHashMap<>();
        CHANGES.forEach(sql -> changes.put(sql, pool -> execute(pool, sql)));
        changes.put(
                "getConnectionFor",
                pool -> pool.unwrap(PulseDataSource.class)
                        .getConnectionFor(null, Map.of("div_precision_increment", "3"))
                        .close());
        Cases.each(
                changes,
                change -> pools.onPulse(pool -> {
                    String atConnect = query(pool, WHO);
                    // A pool may check a way back the first time, and trust it afterwards.
                    for (int round = 0; round < 2; round++) {
                        change.on(pool);
                        assertThat(query(pool, WHO)).isEqualTo(atConnect);
                    }
                }));
    }

    @ParameterizedTest
    @EachFlavor
    void userVariablesKeepTheirTypeAndEveryByte(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            stage.createIdleProcedure();
            stage.setGlobal(
                    "init_connect",
                    Pools.literal("SET @bytes = X'00FF27', @exact = 1.50, @approximate = 1e-1,"
                            + " @latin = _latin1 X'E9' COLLATE latin1_bin, @long = REPEAT('x', 5000)"));
            String values = "SELECT CONCAT_WS('/', HEX(@bytes), CHARSET(@bytes), @exact, @approximate * 3,"
                    + " HEX(@latin), COLLATION(@latin), LENGTH(@long))";
            String overwrite = "SET @bytes = 1, @exact = 1, @approximate = 1, @latin = 1, @long = 1";
            Cases.each(
                    List.of(overwrite, "CALL nothing()"),
                    sql -> stage.pools().onPulse(pool -> {
                        String atConnect = query(pool, values);
                        execute(pool, sql);
                        assertThat(query(pool, values))
                                .startsWith("00FF27/binary/1.5")
                                .isEqualTo(atConnect);
                    }));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void variableThatAnotherOneSetGoesBackWithIt(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            // No value here is the one that its partner implies.
            Pools pools = stage.pools()
                    .initSql("SET collation_connection = utf8mb4_bin, collation_server = utf8mb4_unicode_ci,"
                            + " max_join_size = 1000000, sql_big_selects = 1");
            List<String> changes = List.of(
                    "SET max_join_size = 2000000",
                    "SET character_set_connection = latin1",
                    "SET character_set_server = latin1",
                    "SET collation_server = latin1_bin",
                    "SET NAMES utf8mb4",
                    "SET CHARACTER SET utf8mb4",
                    "USE information_schema");
            Cases.each(
                    changes,
                    sql -> pools.onPulse(pool -> assertNextBorrowerSeesNothing(stage, pool, c -> execute(c, sql))));
            pools.onPulse(pool -> {
                pool.unwrap(PulseDataSource.class)
                        .getConnectionFor(null, Map.of("max_join_size", "2000000"))
                        .close();
                assertThat(query(pool, "SELECT @@sql_big_selects")).isEqualTo("1");
            });
        }
    }

    private static void assertNextBorrowerSeesNothing(Stage stage, DataSource pool, Use use) throws SQLException {
        Map<String, String> fresh = Sessions.state(pool, stage.flavor);
        fresh.remove("pseudo_thread_id");
        borrow(pool, use);
        Map<String, String> changed = Sessions.state(pool, stage.flavor);
        changed.keySet().retainAll(fresh.keySet());
        changed.entrySet().removeAll(fresh.entrySet());
        assertThat(changed).as("what differs from the connect").isEmpty();
    }

    @Test
    void localSettingIsNeverTakenForTheSessionsOwn() throws Exception {
        try (Stage stage = Stage.on(POSTGRESQL)) {
            String tenant = stage.secondPlace();
            List<String> locals = List.of(
                    "SET LOCAL search_path = " + tenant, "SELECT set_config('search_path', '" + tenant + "', true)");
            Cases.each(
                    locals,
                    local -> stage.pools().onBoth(pool -> {
                        borrow(pool, connection -> {
                            connection.setAutoCommit(false);
                            execute(connection, local);
                            connection.setSchema("public");
                            connection.rollback();
                        });
                        assertThat(query(pool, "SELECT current_schema()")).isEqualTo("public");
                        assertThat(query(pool, "SHOW search_path")).isEqualTo("\"$user\", public");
                    }));
        }
    }

    @Test
    void postgresSettingsGoBackHoweverTheTransactionEnds() throws Exception {
        try (Stage stage = Stage.on(POSTGRESQL)) {
            String tenant = stage.secondPlace();
            stage.admin("ALTER ROLE " + stage.database.user() + " SET search_path = public, \"Odd, name\"");
            Map<String, Use> changes = new LinkedHashMap<>();
            changes.put("SET LOCAL, setSchema", c -> {
                execute(c, "SET LOCAL search_path = " + tenant);
                c.setSchema("pg_catalog");
            });
            changes.put("SET LOCAL, setClientInfo", c -> {
                execute(c, "SET LOCAL application_name = 'local'");
                c.setClientInfo("ApplicationName", "borrower");
            });
            changes.put("SET LOCAL, SET", c -> execute(c, "SET LOCAL work_mem = '7MB'", "SET work_mem = '8MB'"));
            changes.put("what the driver set", c -> execute(c, "RESET application_name", "SET extra_float_digits = 0"));
            changes.put("what init-sql set", c -> execute(c, "RESET lock_timeout"));
            changes.put("other spellings", c -> execute(c, "SET TIME ZONE 'Asia/Tokyo'", "SET SCHEMA 'away'"));
            changes.put("RESET ALL", c -> execute(c, "RESET ALL"));
            Pools pools = stage.pools().initSql("SET lock_timeout = 54321");
            Cases.each(
                    changes,
                    change -> pools.onPulse(pool -> {
                        for (Use end : List.<Use>of(Connection::commit, Connection::rollback, c -> {})) {
                            assertNextBorrowerSeesNothing(stage, pool, connection -> {
                                connection.setAutoCommit(false);
                                change.of(connection);
                                end.of(connection);
                            });
                        }
                    }));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void privilegesOutlastABorrowersRole(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.direct(flavor)) {
            assertWritesAfterARole(stage);
        }
    }

    /** Early releases of 8.0 recompute the database's privileges only at a USE. This is the oldest to be had. */
    @Test
    @Tag("long")
    void privilegesOutlastABorrowersRoleOnAnEarlyMySql8() throws Exception {
        try (TestServer server = OracleMySql.launchVersion("8.0.19");
                Stage stage = new Stage(JdbcFlavor.MYSQL, server)) {
            assertWritesAfterARole(stage);
        }
    }

    private static void assertWritesAfterARole(Stage stage) throws Exception {
        String role = stage.role();
        stage.pools().onPulse(pool -> {
            for (int round = 0; round < 2; round++) {
                assertNextBorrowerSeesNothing(stage, pool, connection -> execute(connection, "SET ROLE " + role));
                execute(pool, "INSERT INTO t VALUES (1)");
            }
        });
        assertThat(stage.rows()).isEqualTo(2);
    }

    @ParameterizedTest
    @EachFlavor
    void defaultRoleComesBack(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.direct(flavor)) {
            String role = stage.role();
            String user = stage.database.user();
            stage.admin(
                    stage.postgres
                            ? "ALTER ROLE " + user + " SET role = " + role
                            : "SET DEFAULT ROLE " + role + (flavor == JdbcFlavor.MYSQL ? " TO " : " FOR ") + user);
            stage.createIdleProcedure();
            String current = stage.postgres ? "SELECT current_user" : "SELECT CURRENT_ROLE()";
            Cases.each(
                    List.of("SET ROLE NONE", "CALL nothing()"),
                    sql -> stage.pools().onPulse(pool -> {
                        execute(pool, sql);
                        assertThat(query(pool, current)).contains(role);
                    }));
        }
    }

    /** Up to 8.1, Connector/J's own reset is a new login. */
    @ParameterizedTest
    @EachFlavor
    void connectionOutlivesItsPassword(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.direct(flavor)) {
            stage.createIdleProcedure();
            TestDatabase database = stage.database;
            String set = stage.postgres ? "SET work_mem = '7MB'" : "SET @v = 1";
            Cases.each(
                    List.of(set, "CALL nothing()"),
                    sql -> stage.pools().onBoth(pool -> {
                        String id = stage.id(pool);
                        database.server().setPassword(database.user(), "changed");
                        try {
                            execute(pool, sql);
                            assertThat(stage.id(pool)).isEqualTo(id);
                        } finally {
                            database.server().setPassword(database.user(), database.password());
                        }
                    }));
        }
    }
}
