package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.sessions.Borrows.borrow;
import static dev.pulsepool.sessions.Borrows.commitAfter;
import static dev.pulsepool.sessions.Borrows.unlessRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PoolStartException;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;

/** The pool changes nothing behind the driver: not what it read at connect, and not one of its several sessions. */
class DriverKnowsItsSessionTest {

    private static final List<String> SWITCHING = List.of("replication", "loadbalance");

    // A driver that picks one of two hosts at random misses one in all of these about once in 10^9 runs.
    private static final int TRANSACTIONS = 30;

    private static Pools inTheServersZone(Stage stage) {
        return stage.pools()
                .property("connectionTimeZone", "SERVER")
                .property("forceConnectionTimeZoneToSession", "false")
                .property("preserveInstants", "true");
    }

    @ParameterizedTest
    @EachFlavor
    void instantIsKeptInTheConfiguredZone(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.connectorJ(flavor)) {
            Keepsakes keepsakes = new Keepsakes(stage);
            stage.createIdleProcedure();
            inTheServersZone(stage).sessionVariable("time_zone", "+02:00").onBoth(pool -> {
                borrow(pool, keepsakes::assertKeptBy);
                execute(pool, "CALL nothing()");
                borrow(pool, keepsakes::assertKeptBy);
                assertThat(query(pool, "SELECT @@time_zone")).isEqualTo("+02:00");
            });
        }
    }

    /** This driver reads the server's zone before it applies its own sessionVariables, so there is no control. */
    @Test
    void mariaDbDriverKeepsTheInstantInTheConfiguredZoneOrThePoolRefuses() throws Exception {
        try (Stage stage = Stage.on(JdbcFlavor.MARIADB)) {
            Keepsakes keepsakes = new Keepsakes(stage);
            try {
                inTheServersZone(stage).sessionVariable("time_zone", "+02:00").onPulse(pool -> {
                    borrow(pool, keepsakes::assertKeptBy);
                    assertThat(query(pool, "SELECT @@time_zone")).isEqualTo("+02:00");
                });
            } catch (SQLException | PoolConfigurationException | PoolStartException refusal) {
                assertThat(refusal).hasMessageContaining("time_zone");
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void instantIsKeptInABorrowsOwnZoneOrTheBorrowIsRefused(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.direct(flavor)) {
            Keepsakes keepsakes = new Keepsakes(stage);
            Map<String, Pools> setUps = new LinkedHashMap<>(Map.of("default settings", stage.pools()));
            if (!stage.postgres) {
                setUps.put(
                        "the server's zone",
                        inTheServersZone(stage).property("sessionVariables", "time_zone='+00:00'"));
            }
            Cases.each(setUps, pools -> {
                try (PulseDataSource pool = pools.pulse().build()) {
                    unlessRefused(pool, stage.postgres ? "TimeZone" : "time_zone", "+02:00", keepsakes::assertKeptBy);
                    borrow(pool, keepsakes::assertKeptBy);
                }
            });
        }
    }

    @ParameterizedTest
    @EachFlavor
    void generatedKeysFollowTheConfiguredIncrement(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            execute(stage.observer, "CREATE TABLE numbered (id INT AUTO_INCREMENT PRIMARY KEY)");
            stage.pools()
                    .property("returnMultiValuesGeneratedIds", "true")
                    .sessionVariable("auto_increment_increment", "5")
                    .onBoth(pool -> borrow(pool, DriverKnowsItsSessionTest::assertGeneratedKeysAreTheRows));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void generatedKeysFollowABorrowsIncrementOrTheBorrowIsRefused(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor);
                PulseDataSource pool = stage.poolOfOne()
                        .driverProperty("returnMultiValuesGeneratedIds", "true")
                        .build()) {
            execute(stage.observer, "CREATE TABLE numbered (id INT AUTO_INCREMENT PRIMARY KEY)");
            unlessRefused(
                    pool, "auto_increment_increment", "5", DriverKnowsItsSessionTest::assertGeneratedKeysAreTheRows);
            borrow(pool, DriverKnowsItsSessionTest::assertGeneratedKeysAreTheRows);

            execute(pool, "SET auto_increment_increment = 3");
            borrow(pool, DriverKnowsItsSessionTest::assertGeneratedKeysAreTheRows);
        }
    }

    /** The server reports only the first key; the driver computes the others. */
    private static void assertGeneratedKeysAreTheRows(Connection connection) throws SQLException {
        execute(connection, "DELETE FROM numbered");
        List<String> reported = new ArrayList<>();
        try (Statement insert = connection.createStatement()) {
            insert.executeUpdate("INSERT INTO numbered VALUES (NULL), (NULL), (NULL)", Statement.RETURN_GENERATED_KEYS);
            try (ResultSet keys = insert.getGeneratedKeys()) {
                while (keys.next()) {
                    reported.add(keys.getString(1));
                }
            }
        }
        assertThat(String.join(",", reported))
                .isEqualTo(query(connection, "SELECT GROUP_CONCAT(id ORDER BY id) FROM numbered"));
    }

    /** After a streamed result, Connector/J sets the timeout back to what it read at connect. */
    @ParameterizedTest
    @EachFlavor
    void writeTimeoutOutlastsAStreamedResult(JdbcFlavor flavor) throws Exception {
        Borrows.Use streamAndCheck = connection -> {
            try (Statement select = connection.createStatement()) {
                select.setFetchSize(Integer.MIN_VALUE);
                select.executeQuery("SELECT 1").close();
            }
            assertThat(query(connection, "SELECT @@net_write_timeout")).isEqualTo("123");
        };
        try (Stage stage = Stage.connectorJ(flavor);
                PulseDataSource pool = stage.poolOfOne().build()) {
            stage.pools().sessionVariable("net_write_timeout", "123").onBoth(other -> borrow(other, streamAndCheck));
            unlessRefused(pool, "net_write_timeout", "123", streamAndCheck);
        }
    }

    @ParameterizedTest
    @EachFlavor
    void sessionVariablesJoinTheDriversOwnAndKeepTheirPunctuation(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.direct(flavor)) {
            stage.createIdleProcedure();
            // PostgreSQL's driver sends the last three by itself, and would overrule them.
            Map<String, String> variables = stage.postgres
                    ? Map.of(
                            "search_path", "\"a b\", public",
                            "my.own", "-c x=1 \\ 'é'",
                            "TimeZone", "Asia/Tokyo",
                            "application_name", "mine",
                            "extra_float_digits", "1")
                    : Map.of(
                            "sql_mode",
                            "STRICT_TRANS_TABLES,NO_ZERO_DATE",
                            "time_zone",
                            "+02:00",
                            "lc_time_names",
                            "de_DE");
            String own = stage.postgres ? "options=-c%20geqo_effort=7" : "sessionVariables=div_precision_increment=7";
            Pools pools = stage.pools().url(stage.database.url(flavor) + "&" + own);
            variables.forEach(pools::sessionVariable);
            pools.onPulse(pool -> {
                for (int round = 0; round < 2; round++) {
                    Cases.each(
                            List.copyOf(variables.keySet()),
                            name -> assertThat(query(pool, stage.show(name))).isEqualTo(variables.get(name)));
                    assertThat(query(pool, stage.show(stage.postgres ? "geqo_effort" : "div_precision_increment")))
                            .isEqualTo("7");
                    execute(pool, "CALL nothing()");
                }
            });
        }
    }

    @ParameterizedTest
    @EachFlavor
    void everyHostHasTheSessionVariables(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            stage.createIdleProcedure();
            Cases.each(
                    SWITCHING,
                    kind -> inTheServersZone(stage)
                            .url(stage.url(kind, stage.relay(), stage.relay()))
                            .sessionVariable("time_zone", "+09:00")
                            .onBoth(pool -> {
                                for (int round = 0; round < 2; round++) {
                                    borrow(
                                            pool,
                                            c -> assertThat(onEveryHost(c, "@@time_zone"))
                                                    .containsOnly("+09:00"));
                                    execute(pool, "CALL nothing()");
                                }
                            }));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void variableForOneBorrowIsRefusedWhereEachTransactionPicksItsHost(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.connectorJ(flavor);
                PulseDataSource pool = stage.poolOfOne()
                        .url(stage.url("loadbalance", stage.relay(), stage.relay()))
                        .build()) {
            assertThatThrownBy(() -> pool.getConnectionFor(null, Map.of("lock_wait_timeout", "77"))
                            .close())
                    .isInstanceOf(SQLException.class)
                    .hasMessageContaining("lock_wait_timeout");
            borrow(pool, c -> assertThat(onEveryHost(c, "@@lock_wait_timeout")).doesNotContain("77"));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void variableForOneBorrowIsOnEveryHostOrRefused(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            Cases.each(List.of("", "replication", "loadbalance"), kind -> {
                try (PulseDataSource pool = stage.poolOfOne()
                        .url(stage.url(kind, stage.relay(), stage.relay()))
                        .build()) {
                    unlessRefused(
                            pool,
                            "lock_wait_timeout",
                            "77",
                            c -> assertThat(onEveryHost(c, "@@lock_wait_timeout"))
                                    .containsOnly("77"));
                    borrow(
                            pool,
                            c -> assertThat(onEveryHost(c, "@@lock_wait_timeout"))
                                    .doesNotContain("77"));
                }
            });
        }
    }

    @ParameterizedTest
    @EachFlavor
    void whatABorrowerSetIsGoneFromEveryHost(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            Cases.each(
                    SWITCHING,
                    kind -> stage.pools()
                            .url(stage.url(kind, stage.relay(), stage.relay()))
                            .onPulse(pool -> {
                                borrow(
                                        pool,
                                        c -> assertThat(onEveryHost(c, "@v := 'left'"))
                                                .containsOnly("left"));
                                borrow(
                                        pool,
                                        c -> assertThat(onEveryHost(c, "@v")).containsOnlyNulls());
                            }));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void databaseOfOneBorrowIsOnEveryHostAndThenOnNone(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            String tenant = stage.secondPlace();
            Cases.each(SWITCHING, kind -> {
                try (PulseDataSource pool = stage.poolOfOne()
                        .url(stage.url(kind, stage.relay(), stage.relay()))
                        .build()) {
                    try (Connection connection = pool.getConnectionFor(tenant, Map.of())) {
                        assertThat(onEveryHost(connection, "DATABASE()")).containsOnly(tenant);
                    }
                    borrow(pool, c -> assertThat(onEveryHost(c, "DATABASE()")).containsOnly(stage.database.name()));
                }
            });
        }
    }

    /** A replication URL changes hosts with the read-only mode, and a load-balanced one at each commit. */
    private static Set<String> onEveryHost(Connection connection, String expression) throws SQLException {
        Set<String> answers = new HashSet<>();
        for (int i = 0; i < TRANSACTIONS; i++) {
            connection.setReadOnly(i % 2 == 0);
            commitAfter(connection, c -> answers.add(query(c, "SELECT " + expression)));
        }
        return answers;
    }

    @ParameterizedTest
    @EachFlavor
    void variablesOutlastTheDriversReconnect(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            FaultRelay relay = stage.relay();
            String url = flavor == JdbcFlavor.MARIADB
                    ? stage.url("sequential", relay, relay)
                    : stage.url("", relay) + "&autoReconnect=true";
            Borrows.Use cutAndAsk = connection -> {
                relay.cutAll();
                assertThat(answersAfterACut(connection, "SELECT @@lock_wait_timeout"))
                        .isSubsetOf("77");
            };
            Map<String, Pools.Check> ways = Map.of(
                    "session-variables",
                            pool -> {
                                borrow(pool, cutAndAsk);
                                assertThat(query(pool, "SELECT @@lock_wait_timeout"))
                                        .isEqualTo("77");
                            },
                    "getConnectionFor",
                            pool -> unlessRefused(
                                    pool.unwrap(PulseDataSource.class), "lock_wait_timeout", "77", cutAndAsk));
            Cases.each(
                    List.copyOf(ways.keySet()),
                    way -> stage.pools()
                            .url(url)
                            .sessionVariable("lock_wait_timeout", way.equals("session-variables") ? "77" : "66")
                            .onPulse(ways.get(way)));
        }
    }

    private static List<String> answersAfterACut(Connection connection, String sql) {
        List<String> answers = new ArrayList<>();
        for (int attempt = 0; attempt < 3; attempt++) {
            try {
                answers.add(query(connection, sql));
            } catch (SQLException expected) {
                // The pool may end the borrow. It must not let it go on in a session that lacks the variable.
            }
        }
        return answers;
    }

    @ParameterizedTest
    @EachFlavor
    void zoneThatContradictsTheOneThatTheDriverForcesFailsTheStart(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            Pools forcing = stage.pools()
                    .property("connectionTimeZone", "+02:00")
                    .property("forceConnectionTimeZoneToSession", "true");
            assertThatThrownBy(() -> forcing.pulse()
                            .sessionVariable("time_zone", "+09:00")
                            .build()
                            .close())
                    .hasMessageContaining("session-variables.time_zone")
                    .hasMessageContaining("another zone");
            try (PulseDataSource pool =
                    forcing.pulse().sessionVariable("time_zone", "+02:00").build()) {
                assertThat(query(pool, stage.show("time_zone"))).isEqualTo("+02:00");
            }
        }
    }
}
