package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;

/** Under {@code hold=transaction}, what a session remembers is the borrower's own, or an error that names the setting. */
@ParameterizedClass
@EachFlavor
class LastIdIsOwnTest {

    private static final String INSERT = "INSERT INTO ids (v) VALUES (0)";

    private final JdbcFlavor flavor;
    private Stage stage;
    private PulseDataSource pool;
    private Connection handle;
    private List<String> spellings;

    LastIdIsOwnTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    @BeforeEach
    void anotherBorrowerHasInserted() throws SQLException {
        stage = Stage.direct(flavor);
        execute(
                stage.observer,
                "CREATE TABLE ids (id " + (stage.postgres ? "SERIAL" : "INT AUTO_INCREMENT") + " PRIMARY KEY, v INT)");
        pool = stage.poolOfOne().hold("transaction").build();
        spellings = stage.postgres
                ? List.of("SELECT lastval()", "SELECT pg_catalog.CURRVAL ('ids_id_seq')")
                : List.of(
                        "SELECT LAST_INSERT_ID()",
                        "select last_insert_id( /* */ )",
                        "SELECT @@identity",
                        "SELECT @@SESSION.`last_insert_id`");
        anotherInserts();
        handle = pool.getConnection();
    }

    private void anotherInserts() throws SQLException {
        try (Connection other = pool.getConnection()) {
            execute(other, INSERT);
        }
    }

    @AfterEach
    void close() throws SQLException {
        if (stage != null) {
            handle.close();
            pool.close();
            stage.close();
        }
    }

    @Test
    void withinATransactionItIsTheOwnInEverySpelling() throws SQLException {
        handle.setAutoCommit(false);
        int id = 1;
        for (String spelling : spellings) {
            try (PreparedStatement insert = handle.prepareStatement(INSERT)) {
                insert.addBatch();
                insert.executeBatch();
            }
            assertThat(query(handle, spelling)).isEqualTo(Integer.toString(++id));
            handle.commit();
            query(handle, "SELECT 1");
            handle.commit();
            anotherInserts();
            id++;
        }
    }

    @Test
    void anIdThatIsGoneIsAnErrorInEverySpelling() throws SQLException {
        execute(handle, INSERT);
        execute(handle, INSERT);
        anotherInserts();

        for (String spelling : spellings) {
            assertThatThrownBy(() -> query(handle, spelling)).hasMessageContaining("hold=");
        }
        assertThat(query(handle, "SELECT COUNT(*) FROM ids")).isEqualTo("4");
    }

    @Test
    void insertThatGeneratesNothingDoesNotUncoverAnothersId() throws SQLException {
        handle.setAutoCommit(false);
        execute(handle, "INSERT INTO ids VALUES (50, 0)");

        assertThatThrownBy(() -> query(handle, spellings.get(0))).hasMessageMatching("(?s).*(hold=|not yet defined).*");
    }

    @Test
    void onceAnyBorrowerHasAskedLateHandlesKeepTheirConnectionAfterAnInsert() throws SQLException {
        assumeTrue(stage.postgres);
        execute(handle, INSERT);
        assertThat(pool.statistics().active()).isZero();
        assertThat(query(handle, spellings.get(0))).isEqualTo("2");

        assertThat(pool.findings()).anyMatch(finding -> finding.contains("RETURNING"));

        execute(handle, INSERT);
        assertThat(pool.connections().get(0).pinnedBy()).contains("next statement");
        assertThat(query(handle, spellings.get(0))).isEqualTo("3");
        assertThat(pool.statistics().active()).isZero();
    }

    @Test
    void aSingleInsertsIdFollowsTheHandleIntoQuestionsAndProcedures() throws SQLException {
        assumeFalse(stage.postgres);
        execute(stage.observer, "CREATE PROCEDURE child() INSERT INTO ids VALUES (90, LAST_INSERT_ID())");
        execute(handle, INSERT);
        for (String spelling : spellings) {
            anotherInserts();
            assertThat(query(handle, spelling)).isEqualTo("2");
        }
        anotherInserts();
        execute(handle, "CALL child()");

        assertThat(query(handle, "SELECT v FROM ids WHERE id = 90")).isEqualTo("2");
    }

    @Test
    void onceAnyBorrowerHasAskedLateEveryIdIsTakenAlong() throws SQLException {
        assumeFalse(stage.postgres);
        execute(handle, INSERT);
        execute(handle, INSERT);
        assertThat(query(handle, spellings.get(0))).isEqualTo("3");

        handle.setAutoCommit(false);
        execute(handle, INSERT);
        execute(handle, "INSERT INTO ids VALUES (50, 0)");
        handle.commit();
        anotherInserts();

        assertThat(query(handle, spellings.get(0))).isEqualTo("4");
    }

    @Test
    void anIdFromTheSetUpOfANewSessionIsNotTheOwn() throws SQLException {
        assumeFalse(stage.postgres);
        try (PulseDataSource auditing =
                        stage.poolOfOne().hold("transaction").initSql(INSERT).build();
                Connection moving = auditing.getConnection()) {
            execute(moving, INSERT, INSERT);
            auditing.retireAll();
            assertThatThrownBy(() -> query(moving, spellings.get(0))).hasMessageContaining("hold=");
        }
    }

    @Test
    void aProcedureReadsTheIdOfSeveralInsertsInAnEarlierTransaction() throws SQLException {
        assumeFalse(stage.postgres);
        execute(stage.observer, "CREATE PROCEDURE child() INSERT INTO t VALUES (Last_Insert_Id())");
        assertThat(idThatAProcedureReads()).isEqualTo("3");
    }

    @Test
    void aProcedureThatNamesTheIdCanBeCreatedAfterAnothersInsert() throws SQLException {
        assumeFalse(stage.postgres);
        try (PulseDataSource later = stage.poolOfOne().hold("transaction").build()) {
            execute(later, INSERT);
            execute(later, "CREATE PROCEDURE child() BEGIN DO 1; INSERT INTO t VALUES (LAST_INSERT_ID()); END");
        }
        assertThat(idThatAProcedureReads()).isEqualTo("4");
    }

    @Test
    void aProcedureWhoseTextIsHiddenReadsItToo() throws SQLException {
        assumeFalse(stage.postgres);
        String place = stage.database.name();
        stage.admin("CREATE PROCEDURE " + place + ".child() INSERT INTO " + place + ".t VALUES (LAST_INSERT_ID())");
        assertThat(idThatAProcedureReads()).isEqualTo("3");
    }

    private String idThatAProcedureReads() throws SQLException {
        try (PulseDataSource later = stage.poolOfOne().hold("transaction").build();
                Connection caller = later.getConnection()) {
            Borrows.commitAfter(caller, connection -> execute(connection, INSERT, INSERT));
            execute(later, INSERT);
            execute(caller, "CALL child()");
            return query(caller, "SELECT v FROM t");
        }
    }

    @Test
    void aGivenKeyThatEqualsAnothersIdProvesNothing() throws SQLException {
        assumeFalse(stage.postgres);
        execute(stage.observer, "CREATE TABLE copies (id INT AUTO_INCREMENT PRIMARY KEY)");
        execute(handle, INSERT);
        anotherInserts();
        handle.setAutoCommit(false);
        execute(handle, "INSERT INTO copies VALUES (3)");

        assertThat(query(handle, spellings.get(0))).isEqualTo("2");
    }

    @Test
    void manyGivenKeysDoNotHideTheGeneratedOne() throws SQLException {
        handle.setAutoCommit(false);
        execute(handle, INSERT);
        for (int key = 50; key < 90; key++) {
            execute(handle, "INSERT INTO ids VALUES (" + key + ", 0)");
        }

        assertThat(query(handle, spellings.get(0))).isEqualTo("2");
    }

    @Test
    void aBatchMayAskForAnIdThatItGenerates() throws SQLException {
        try (Statement batch = handle.createStatement()) {
            batch.addBatch(INSERT);
            batch.addBatch("INSERT INTO ids VALUES (90, (" + spellings.get(0) + "))");
            batch.executeBatch();
        }

        assertThat(query(handle, "SELECT v FROM ids WHERE id = 90")).isEqualTo("2");
    }

    @Test
    void aRefusedBatchIsEmptied() throws SQLException {
        assumeFalse(stage.postgres);
        try (Statement batch = handle.createStatement()) {
            batch.addBatch("UPDATE ids SET v = v + 1");
            batch.addBatch("UPDATE ids SET v = LAST_INSERT_ID()");
            assertThatThrownBy(batch::executeBatch).hasMessageContaining("hold=");

            assertThat(batch.executeBatch()).isEmpty();
        }
    }

    @Test
    void thePoolSendsNothingBetweenAStatementAndTheQuestionAboutIt() throws SQLException {
        assumeFalse(stage.postgres);
        execute(stage.observer, "CREATE PROCEDURE note(n INT) INSERT INTO ids VALUES (90, n)");
        assertThatThrownBy(() -> execute(handle, "CALL note(LAST_INSERT_ID())")).hasMessageContaining("hold=");
        handle.setAutoCommit(false);
        execute(handle, "UPDATE ids SET v = 7");
        execute(handle, "CALL note(ROW_COUNT())");

        assertThat(query(handle, "SELECT v FROM ids WHERE id = 90")).isEqualTo("1");
    }

    @Test
    void anotherBorrowersWarningsAreNeverShown() throws SQLException {
        assumeFalse(stage.postgres);
        try (Connection other = pool.getConnection()) {
            execute(other, "INSERT IGNORE INTO ids (v) VALUES ('secret')");
        }
        handle.setAutoCommit(false);
        query(handle, "SELECT TRIM('a' FROM 'ab') FROM DUAL");
        if (query(handle, "SELECT VERSION()").contains("MariaDB")) {
            assertThatThrownBy(() -> query(handle, "SELECT @@warning_count")).hasMessageContaining("hold=");
        } else {
            assertThat(query(handle, "SELECT @@warning_count")).isEqualTo("0");
        }

        execute(handle, "UPDATE IGNORE ids SET v = 'mine' WHERE id = 1");
        assertThat(query(handle, "SELECT @@warning_count")).isEqualTo("1");
    }

    @Test
    void aHandleIsValidWhileThePoolIsMerelyBusy() throws SQLException {
        try (Connection other = pool.getConnection();
                Statement holding = other.createStatement()) {
            assertThat(handle.isValid(1)).isTrue();
            assertThat(pool.statistics().timeouts()).isZero();
        }
    }

    @Test
    void anEarlierBorrowsIdIsAnErrorAndNotAZero() throws SQLException {
        assertThatThrownBy(() -> query(handle, spellings.get(0))).hasMessageContaining("hold=");
        if (!stage.postgres) {
            query(handle, "SHOW SESSION VARIABLES");
            assertThat(query(handle, spellings.get(0))).isEqualTo("0");
        }
    }

    @Test
    void outcomeOfTheLastStatementIsThereWhileTheConnectionIs() throws SQLException {
        assumeFalse(stage.postgres);
        try (Statement open = handle.createStatement()) {
            open.executeUpdate("UPDATE ids SET v = 1");
            assertThat(query(handle, "SELECT ROW_COUNT()")).isEqualTo("1");
        }
        for (String late : List.of(
                "SELECT ROW_COUNT()",
                "SELECT FOUND_ROWS()",
                "SHOW WARNINGS",
                "SHOW COUNT(*) ERRORS",
                "SELECT @@warning_count")) {
            assertThatThrownBy(() -> query(handle, late)).hasMessageContaining("hold=");
        }
        query(handle, "SELECT SQL_CALC_FOUND_ROWS id FROM ids");
        assertThat(query(handle, "SELECT FOUND_ROWS()")).isEqualTo("1");
        assertThat(query(handle, "SELECT 'last_insert_id()' AS found_rows")).startsWith("last");
    }
}
