package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.sessions.Borrows.borrow;
import static dev.pulsepool.sessions.Borrows.readOnlyTransaction;
import static dev.pulsepool.sessions.Borrows.transaction;
import static dev.pulsepool.testkit.JdbcFlavor.POSTGRESQL;
import static java.sql.Connection.TRANSACTION_READ_COMMITTED;
import static java.sql.Connection.TRANSACTION_REPEATABLE_READ;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;

/** The server runs in the mode that the borrower asked for, also where the session changed without the pool's doing. */
class ModeAskedForIsInForceTest {

    private static final String INSERT = "INSERT INTO t VALUES (1)";
    private static final List<String> CLEANED =
            List.of("SET @v = 1", "CALL nothing()", "CREATE TEMPORARY TABLE scratch (v INT)");

    /** Judges by what the transaction sees, as the server's variable need not describe one that has begun. */
    private static void assertLevel(Stage stage, Connection connection, int level) throws SQLException {
        String before = query(connection, "SELECT COUNT(*) FROM t");
        execute(stage.observer, INSERT);
        boolean repeatable = query(connection, "SELECT COUNT(*) FROM t").equals(before);
        assertThat(repeatable ? TRANSACTION_REPEATABLE_READ : TRANSACTION_READ_COMMITTED)
                .as("the isolation level in force")
                .isEqualTo(level);
    }

    private static void assertEachLevelIsGiven(Stage stage, DataSource pool, int first) throws SQLException {
        for (int level : new int[] {first, TRANSACTION_READ_COMMITTED, TRANSACTION_REPEATABLE_READ}) {
            transaction(pool, level, connection -> assertLevel(stage, connection, level));
        }
        borrow(pool, connection -> {
            int claimed = connection.getTransactionIsolation();
            Borrows.commitAfter(connection, c -> assertLevel(stage, c, claimed));
        });
    }

    @ParameterizedTest
    @EachFlavor
    void levelIsGivenAfterTheGlobalOneChanged(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            stage.createIdleProcedure();
            Cases.each(
                    CLEANED,
                    sql -> stage.pools().onBoth(pool -> {
                        transaction(pool, TRANSACTION_REPEATABLE_READ, c -> query(c, "SELECT 1"));
                        stage.setGlobal("transaction_isolation", "'READ-COMMITTED'");
                        try {
                            execute(pool, sql);
                            assertEachLevelIsGiven(stage, pool, TRANSACTION_REPEATABLE_READ);
                        } finally {
                            stage.setGlobal("transaction_isolation", "'REPEATABLE-READ'");
                        }
                    }));
        }
    }

    /** PostgreSQL hands a new default to the sessions that are open. */
    @Test
    void levelIsGivenAfterPostgresReloadedItsDefault() throws Exception {
        String name = "default_transaction_isolation";
        try (Stage stage = Stage.on(POSTGRESQL)) {
            stage.pools().onBoth(pool -> {
                transaction(pool, TRANSACTION_READ_COMMITTED, c -> query(c, "SELECT 1"));
                stage.setGlobal(name, "'repeatable read'");
                try {
                    assertEachLevelIsGiven(stage, pool, TRANSACTION_READ_COMMITTED);
                } finally {
                    stage.setGlobal(name, "'read committed'");
                }
            });
        }
    }

    @ParameterizedTest
    @EachFlavor
    void writesAreKeptAfterOtherGlobalsChanged(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            stage.createIdleProcedure();
            Keepsakes keepsakes = new Keepsakes(stage);
            Map<String, String> globals = Map.of(
                    "autocommit", "0",
                    "transaction_read_only", "1",
                    "sql_mode", "'NO_BACKSLASH_ESCAPES'",
                    "time_zone", "'+05:45'");
            Cases.each(
                    List.copyOf(globals.keySet()),
                    name -> stage.pools().onBoth(pool -> {
                        String before = query(stage.observer, "SELECT @@GLOBAL." + name);
                        borrow(pool, keepsakes::assertKeptBy);
                        stage.setGlobal(name, globals.get(name));
                        try {
                            execute(pool, "CALL nothing()");
                            borrow(pool, keepsakes::assertKeptBy);
                        } finally {
                            stage.setGlobal(name, Pools.literal(before));
                        }
                    }));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void chainedTransactionPassesNoModeToTheNextBorrower(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            Pools.Check check = pool -> {
                int before = stage.rows();
                readOnlyTransaction(pool, c -> query(c, "SELECT COUNT(*) FROM t"));
                borrow(pool, connection -> Borrows.commitAfter(connection, c -> execute(c, INSERT)));
                readOnlyTransaction(pool, c -> query(c, "SELECT COUNT(*) FROM t"));
                execute(pool, INSERT);
                assertThat(stage.rows()).isEqualTo(before + 2);
                assertEachLevelIsGiven(stage, pool, TRANSACTION_REPEATABLE_READ);
            };
            Cases.each(List.of("session-variables", "init-sql", "global"), source -> {
                Pools pools = stage.pools();
                switch (source) {
                    case "session-variables" -> pools.sessionVariable("completion_type", "CHAIN");
                    case "init-sql" -> pools.initSql("SET completion_type = 'CHAIN'");
                    default -> stage.setGlobal("completion_type", "'CHAIN'");
                }
                pools.onBoth(check);
            });
        }
    }

    @ParameterizedTest
    @EachFlavor
    void transactionChainedBySqlEndsWithTheBorrow(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.on(flavor)) {
            Cases.each(
                    List.of("COMMIT AND CHAIN", "ROLLBACK AND CHAIN"),
                    end -> stage.pools().onPulse(pool -> {
                        int before = stage.rows();
                        execute(pool, "START TRANSACTION READ ONLY", end);
                        execute(pool, INSERT);
                        assertThat(stage.rows()).isEqualTo(before + 1);
                    }));
        }
    }

    /** The other drivers drop this call themselves, as they take the session for writable. */
    @ParameterizedTest
    @EachFlavor
    void sessionThatIsReadOnlyFromTheConnectCanBeMadeWritable(JdbcFlavor flavor) throws Exception {
        String readOnly = "SET SESSION TRANSACTION READ ONLY";
        try (Stage stage = Stage.connectorJ(flavor)) {
            Cases.each(List.of("sessionVariables", "init-sql", "init_connect"), source -> {
                Pools pools = stage.pools();
                switch (source) {
                    case "sessionVariables" -> pools.property("sessionVariables", "transaction_read_only=1");
                    case "init-sql" -> pools.initSql(readOnly);
                    default -> stage.setGlobal("init_connect", Pools.literal(readOnly));
                }
                pools.onBoth(pool -> {
                    int before = stage.rows();
                    for (int round = 0; round < 2; round++) {
                        borrow(pool, connection -> {
                            connection.setReadOnly(false);
                            execute(connection, INSERT);
                        });
                    }
                    assertThat(stage.rows()).isEqualTo(before + 2);
                });
            });
        }
    }

    @ParameterizedTest
    @EachFlavor
    void checkRunsOnARestoredSession(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.direct(flavor)) {
            String away = stage.secondPlace();
            execute(stage.observer, "CREATE TABLE checks (n INT)", "INSERT INTO checks VALUES (0)");
            Map<String, Pools.Check> borrows = new LinkedHashMap<>();
            borrows.put("a read-only transaction", pool -> readOnlyTransaction(pool, c -> query(c, "SELECT 1")));
            borrows.put(
                    "setCatalog, setSchema",
                    pool -> borrow(pool, connection -> {
                        connection.setCatalog(away);
                        connection.setSchema(away);
                        query(connection, "SELECT 1");
                    }));
            borrows.put(
                    "getConnectionFor",
                    pool -> pool.unwrap(PulseDataSource.class)
                            .getConnectionFor(
                                    stage.postgres ? null : away,
                                    stage.postgres ? Map.of("search_path", away) : Map.of())
                            .close());
            for (String check : List.of("SELECT n FROM checks FOR UPDATE", "UPDATE checks SET n = n + 1")) {
                Cases.each(borrows, before -> {
                    try (PulseDataSource pool = stage.poolOfOne()
                            .validationQuery(check)
                            .validationInterval(Duration.ofMillis(1))
                            .validationTimeout(Duration.ofSeconds(9))
                            .build()) {
                        String id = stage.id(pool);
                        before.on(pool);
                        // Only a connection that has been idle is checked.
                        Thread.sleep(20);
                        assertThat(stage.id(pool))
                                .as("the connection after " + check)
                                .isEqualTo(id);
                    }
                });
            }
            assertThat(query(stage.observer, "SELECT n FROM checks"))
                    .as("checks that ran")
                    .isNotEqualTo("0");
        }
    }

    /** Connector/J makes a connection read-only for as long as it is on a host other than the first. */
    @ParameterizedTest
    @EachFlavor
    void writesWorkOnceTheDriverIsBackOnTheFirstHost(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.connectorJ(flavor)) {
            FaultRelay first = stage.relay();
            Pools pools =
                    stage.pools().url(stage.url("", first, stage.relay())).property("queriesBeforeRetrySource", "3");
            Pools.Check check = pool -> {
                borrow(
                        pool,
                        connection -> assertThat(connection.isReadOnly())
                                .as("failed over")
                                .isTrue());
                first.restore();
                for (int i = 0; i < 10; i++) {
                    query(pool, "SELECT 1");
                }
                assertThat(first.openClientSockets())
                        .as("connections to the first host")
                        .isPositive();

                int before = stage.rows();
                execute(pool, INSERT);
                readOnlyTransaction(pool, c -> query(c, "SELECT 1"));
                execute(pool, INSERT);
                assertThat(stage.rows()).isEqualTo(before + 2);
            };
            first.resetNew();
            pools.onControl(check);
            first.resetNew();
            pools.onPulse(check);
        }
    }

    @ParameterizedTest
    @EachFlavor
    void modesThatAProcedureSetEndWithTheBorrow(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.direct(flavor)) {
            execute(
                    stage.observer,
                    stage.postgres
                            ? "CREATE PROCEDURE meddle() LANGUAGE sql AS $$ SET default_transaction_isolation ="
                                    + " 'repeatable read'; SET default_transaction_read_only = on $$"
                            : "CREATE PROCEDURE meddle() BEGIN SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED,"
                                    + " READ ONLY; SET autocommit = 0; START TRANSACTION; END");
            stage.pools().onPulse(pool -> {
                for (int level : new int[] {TRANSACTION_READ_COMMITTED, TRANSACTION_REPEATABLE_READ}) {
                    execute(pool, "CALL meddle()");
                    assertEachLevelIsGiven(stage, pool, level);

                    int before = stage.rows();
                    execute(pool, "CALL meddle()");
                    execute(pool, INSERT);
                    assertThat(stage.rows()).isEqualTo(before + 1);
                }
            });
        }
    }

    @Test
    void schemaIsTheOneThatTheServerComputesNow() throws Exception {
        try (Stage stage = Stage.on(POSTGRESQL)) {
            String user = stage.database.user();
            stage.pools().onBoth(pool -> {
                borrow(pool, connection -> assertThat(connection.getSchema()).isEqualTo("public"));
                // The default path begins with the user's own schema, if there is one.
                execute(stage.observer, "CREATE SCHEMA " + user);
                borrow(pool, connection -> {
                    assertThat(connection.getSchema()).isEqualTo(user);
                    connection.setSchema("public");
                    assertThat(query(connection, "SELECT current_schema()")).isEqualTo("public");
                });
                execute(stage.observer, "DROP SCHEMA " + user);
            });
        }
    }
}
