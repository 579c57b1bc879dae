package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.sessions.Borrows.borrow;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;

/** Whether calls are trusted or not, a procedure's transaction and auto-commit mode end with the borrow. */
class ProcedureDecidesNoLaterWriteTest {

    private static final List<Boolean> TRUSTED_OR_NOT = List.of(true, false);

    private static void createProcedureThatFailsHalfway(Stage stage) throws SQLException {
        execute(
                stage.observer,
                "CREATE PROCEDURE half() BEGIN START TRANSACTION; INSERT INTO t VALUES (100);"
                        + " SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'halfway'; COMMIT; END");
    }

    @ParameterizedTest
    @EachFlavor
    void callThatFailsWithItsTransactionOpenIsRolledBack(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            createProcedureThatFailsHalfway(stage);
            Map<String, PulseDataSource.Builder> pools = Map.of(
                    "default settings", stage.poolOfOne(),
                    "trusted", stage.poolOfOne().sessionTrustCalls(true),
                    "never reset", stage.poolOfOne().sessionReset("never"),
                    "commit-on-return", stage.poolOfOne().commitOnReturn(true),
                    "both", stage.poolOfOne().commitOnReturn(true).sessionTrustCalls(true));
            Cases.each(pools, builder -> {
                execute(stage.observer, "DELETE FROM t");
                try (PulseDataSource pool = builder.build()) {
                    assertThatThrownBy(() -> execute(pool, "CALL half()")).hasMessageContaining("halfway");
                    execute(pool, "INSERT INTO t VALUES (1)");
                    assertThat(query(stage.observer, "SELECT SUM(v) FROM t")).isEqualTo("1");
                }
            });
        }
    }

    @ParameterizedTest
    @EachFlavor
    void commitOnReturnThrowsOnlyForATransactionThatAFailedCallLeft(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor);
                PulseDataSource pool = stage.poolOfOne().commitOnReturn(true).build()) {
            createProcedureThatFailsHalfway(stage);
            borrow(
                    pool,
                    c -> assertThatThrownBy(() -> execute(c, "CALL missing()")).hasMessageContaining("missing"));
            borrow(pool, c -> {
                assertThatThrownBy(() -> execute(c, "CALL half()")).hasMessageContaining("halfway");
                execute(c, "ROLLBACK", "BEGIN", "INSERT INTO t VALUES (1)");
            });
            Connection connection = pool.getConnection();
            assertThatThrownBy(() -> execute(connection, "CALL half()")).hasMessageContaining("halfway");
            assertThatThrownBy(connection::close).hasMessageContaining("commit-on-return could not commit");
            assertThat(query(stage.observer, "SELECT SUM(v) FROM t")).isEqualTo("1");
        }
    }

    @ParameterizedTest
    @EachFlavor
    void nextBorrowersWriteIsKeptAfterACallSwitchedAutoCommitOff(JdbcFlavor flavor) throws Exception {
        afterACallSetsAutoCommit(flavor, false, (stage, connection) -> {
            execute(connection, "INSERT INTO t VALUES (1)");
            assertThat(stage.rows()).isOne();
        });
    }

    @ParameterizedTest
    @EachFlavor
    void nextBorrowersRollbackWorksAfterACallSwitchedAutoCommitOn(JdbcFlavor flavor) throws Exception {
        afterACallSetsAutoCommit(flavor, true, (stage, connection) -> {
            execute(connection, "INSERT INTO t VALUES (1)");
            connection.rollback();
            assertThat(stage.rows()).isZero();
        });
    }

    private interface Next {
        void check(Stage stage, Connection connection) throws SQLException;
    }

    /** The pool's own mode is the other one. */
    private static void afterACallSetsAutoCommit(JdbcFlavor flavor, boolean on, Next next) throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor)) {
            String set = "SET autocommit = " + (on ? 1 : 0);
            execute(
                    stage.observer,
                    "CREATE PROCEDURE plain() " + set,
                    "CREATE PROCEDURE failing() BEGIN " + set + "; SIGNAL SQLSTATE '45000'; END",
                    "CREATE PROCEDURE streamed() BEGIN SELECT 1 UNION SELECT 2 UNION SELECT 3; " + set + "; END");
            int rowByRow = flavor == JdbcFlavor.MARIADB ? 1 : Integer.MIN_VALUE;
            Map<String, Borrows.Use> calls = Map.of(
                    "plain", connection -> execute(connection, "CALL plain()"),
                    "failing",
                            connection -> assertThatThrownBy(() -> execute(connection, "CALL failing()"))
                                    .isInstanceOf(SQLException.class),
                    "streamed",
                            connection -> {
                                try (Statement statement = connection.createStatement()) {
                                    statement.setFetchSize(rowByRow);
                                    ResultSet rows = statement.executeQuery("CALL streamed()");
                                    // Connector/J takes no commit after a stream that was left halfway.
                                    while (rows.next() && on && flavor != JdbcFlavor.MARIADB) {
                                        rows.getInt(1);
                                    }
                                }
                            });
            Cases.each(
                    TRUSTED_OR_NOT,
                    trusted -> Cases.each(calls, call -> {
                        execute(stage.observer, "DELETE FROM t");
                        try (PulseDataSource pool = stage.poolOfOne()
                                .autoCommit(!on)
                                .sessionTrustCalls(trusted)
                                .build()) {
                            borrow(pool, connection -> {
                                call.of(connection);
                                if (on) {
                                    connection.commit();
                                }
                            });
                            borrow(pool, connection -> next.check(stage, connection));
                        }
                    }));
        }
    }
}
