package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.sessions.Borrows.borrow;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;

/** The first use of a way back is checked. One that goes wrong is reported and avoided, and no other is blamed. */
class WayBackIsCheckedTest {

    // A plain account may not set it.
    private static final String RESTRICTED = "binlog_direct_non_transactional_updates";

    @ParameterizedTest
    @EachFlavor
    void variableWhoseUndoChangesAnotherCostsAResetFromThenOn(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor);
                PulseDataSource pool = stage.poolOfOne()
                        .sessionVariable("collation_server", "utf8mb4_bin")
                        .build()) {
            String id = stage.id(pool);
            for (int round = 0; round < 4; round++) {
                execute(pool, "SET character_set_server = latin1");
                assertThat(query(pool, "SELECT @@collation_server")).isEqualTo("utf8mb4_bin");
            }
            assertThat(stage.id(pool)).isEqualTo(id);
            assertThat(pool.findings())
                    .filteredOn(finding -> finding.contains("character_set_server"))
                    .singleElement()
                    .asString()
                    .contains("collation_server differs", "costs a reset");
        }
    }

    @ParameterizedTest
    @EachFlavor
    void resetThatGoesWrongIsReportedAndReplacedByALogin(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.direct(flavor);
                PulseDataSource pool = poolWhoseResetGoesWrong(stage)) {
            Map<String, String> fresh = Sessions.state(pool, flavor);
            for (int round = 0; round < 2; round++) {
                String id = stage.id(pool);
                execute(pool, "CREATE TEMPORARY TABLE scratch (v INT)");
                assertThat(stage.id(pool)).isNotEqualTo(id);
                String name = stage.postgres ? "work_mem" : RESTRICTED;
                assertThat(Sessions.state(pool, flavor)).containsEntry(name, fresh.get(name));
            }
            assertThat(pool.findings())
                    .filteredOn(finding -> finding.contains("A reset does not lead back"))
                    .hasSize(1);
        }
    }

    @ParameterizedTest
    @EachFlavor
    void variableCostsNoLoginEachOnceTheResetHasGoneWrong(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor);
                PulseDataSource pool = poolWhoseResetGoesWrong(stage)) {
            Set<String> sessions = new HashSet<>();
            for (int round = 0; round < 6; round++) {
                execute(pool, "SET div_precision_increment = 9");
                assertThat(query(pool, "SELECT @@div_precision_increment")).isEqualTo("4");
                sessions.add(stage.id(pool));
            }
            assertThat(sessions).hasSize(1);
        }
    }

    private static PulseDataSource poolWhoseResetGoesWrong(Stage stage) throws SQLException {
        String setUp = stage.database.name() + ".set_up()";
        if (stage.postgres) {
            // It does something else when it runs a second time in one session.
            execute(
                    stage.observer,
                    "CREATE TABLE seen (pid INT PRIMARY KEY)",
                    "CREATE PROCEDURE set_up() LANGUAGE plpgsql AS $$ BEGIN INSERT INTO seen VALUES (pg_backend_pid());"
                            + " EXCEPTION WHEN unique_violation THEN SET work_mem = '77MB'; END $$");
        } else {
            stage.admin("CREATE PROCEDURE " + setUp + " SQL SECURITY DEFINER SET " + RESTRICTED + " = 1");
        }
        return stage.poolOfOne().initSql("CALL set_up()").build();
    }

    @ParameterizedTest
    @EachFlavor
    void variableThatTheNextBorrowAsksForAgainIsNoFaultOfAnothersUndo(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor);
                PulseDataSource pool = stage.poolOfOne().build()) {
            List<String> before = pool.findings();
            for (int round = 0; round < 4; round++) {
                try (Connection connection = pool.getConnectionFor(null, Map.of("lock_wait_timeout", "5"))) {
                    assertThat(query(connection, "SELECT CONCAT(@@lock_wait_timeout, @@div_precision_increment)"))
                            .isEqualTo("54");
                    execute(connection, "SET div_precision_increment = 9");
                }
            }
            assertThat(pool.findings()).isEqualTo(before);
        }
    }

    @Test
    void resetThatFailsBeforeABorrowersFirstStatementCostsOnlyTheConnection() throws Exception {
        try (Stage stage = Stage.on(JdbcFlavor.POSTGRESQL)) {
            // The way back of this setting is refused, and so is init-sql in a session that has run it before.
            execute(
                    stage.observer,
                    "CREATE TABLE seen (pid INT PRIMARY KEY)",
                    "CREATE TEXT SEARCH CONFIGURATION mine (COPY = simple)");
            try (PulseDataSource pool = stage.poolOfOne()
                    .autoCommit(false)
                    .initSql(
                            "DO $$ BEGIN INSERT INTO seen VALUES (pg_backend_pid());"
                                    + " IF to_regclass('gone') IS NULL THEN SET default_text_search_config = 'public.mine'; END IF; END $$")
                    .build()) {
                execute(stage.observer, "DROP TEXT SEARCH CONFIGURATION mine", "CREATE TABLE gone ()");
                execute(pool, "SET default_text_search_config = 'simple'");
                borrow(pool, connection -> {
                    execute(connection, "INSERT INTO t VALUES (1)");
                    connection.rollback();
                });
                assertThat(stage.rows()).isZero();
            }
        }
    }
}
