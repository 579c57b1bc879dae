package dev.pulsepool.ordinary;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.springframework.jdbc.core.JdbcTemplate;

/** Programs that use the session for the length of one borrow, or the less usual parts of JDBC. */
@Tag("long")
@ParameterizedClass
@EachFlavor
class PlainJdbcTest {
    private final JdbcFlavor flavor;

    PlainJdbcTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    private static int number(Statement statement, String sql) throws SQLException {
        try (ResultSet rows = statement.executeQuery(sql)) {
            rows.next();
            return rows.getInt(1);
        }
    }

    @Test
    void locksAndTemporaryTablesLastAcrossTheTransactionsOfOneBorrow() throws Exception {
        List<Integer> seen = BothPools.result(flavor, (site, pool) -> {
            // MySQL's lock names are shared by the whole server.
            String lock = site.either("_LOCK('" + site.database().name() + "'", "lock(7)::int");
            List<Integer> numbers = new ArrayList<>();
            for (int borrow = 0; borrow < 2; borrow++) {
                try (Connection connection = pool.getConnection();
                        Statement statement = connection.createStatement()) {
                    numbers.add(number(
                            statement, site.either("SELECT GET" + lock + ", 0)", "SELECT pg_try_advisory_" + lock)));
                    statement.execute("CREATE TEMPORARY TABLE scratch (n INT)");
                    connection.setAutoCommit(false);
                    statement.execute("INSERT INTO scratch VALUES (5)");
                    connection.commit();
                    connection.setAutoCommit(true);
                    numbers.add(number(statement, "SELECT SUM(n) FROM scratch"));
                    statement.execute("DROP TABLE scratch");
                    numbers.add(number(
                            statement, site.either("SELECT RELEASE" + lock + ")", "SELECT pg_advisory_un" + lock)));
                }
            }
            return numbers;
        });
        assertThat(seen).containsExactly(1, 5, 1, 1, 5, 1);
    }

    @Test
    void transactionsWrittenInSqlCommitAndRollBack() throws Exception {
        int sum = BothPools.result(flavor, (site, pool) -> {
            site.execute("CREATE TABLE item (n INT)");
            for (String end : List.of("COMMIT", "ROLLBACK", "COMMIT")) {
                try (Connection connection = pool.getConnection();
                        Statement statement = connection.createStatement()) {
                    statement.execute("START TRANSACTION");
                    statement.execute("INSERT INTO item VALUES (1)");
                    statement.execute(end);
                }
            }
            return new JdbcTemplate(pool).queryForObject("SELECT SUM(n) FROM item", Integer.class);
        });
        assertThat(sum).isEqualTo(2);
    }

    @Test
    void poolSendsNothingBetweenAStatementAndTheQuestionAboutIt() throws Exception {
        List<Integer> answers = BothPools.result(flavor, (site, pool) -> {
            site.execute("CREATE TABLE item (id " + site.generatedKey() + ", n INT)");
            try (Connection connection = pool.getConnection();
                    Statement statement = connection.createStatement()) {
                statement.execute(site.either("SET @n = 4", "SET app.n = 4"));
                statement.execute("INSERT INTO item (n) VALUES (1), (2), (3)");
                int inserted = number(statement, site.either("SELECT ROW_COUNT()", "SELECT lastval()"));
                statement.execute("DROP TABLE IF EXISTS missing");
                assertThat(statement.getWarnings().getMessage()).contains("missing");
                statement.execute(site.either("SELECT SQL_CALC_FOUND_ROWS n FROM item LIMIT 1", "SELECT 1"));
                int found = number(statement, site.either("SELECT FOUND_ROWS()", "SELECT COUNT(*) FROM item"));
                return List.of(inserted, found, number(statement, site.either("SELECT @n", "SHOW app.n")));
            }
        });
        assertThat(answers).containsExactly(3, 3, 4);
    }

    @Test
    void updatableResultSetWritesInItsTransaction() throws Exception {
        int n = BothPools.result(flavor, (site, pool) -> {
            site.execute("CREATE TABLE item (id INT PRIMARY KEY, n INT)", "INSERT INTO item VALUES (1, 0)");
            for (int addend : List.of(1, 10)) {
                try (Connection connection = pool.getConnection()) {
                    connection.setAutoCommit(false);
                    Statement statement =
                            connection.createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_UPDATABLE);
                    ResultSet rows = statement.executeQuery("SELECT id, n FROM item");
                    rows.last();
                    rows.updateInt("n", rows.getInt("n") + addend);
                    rows.updateRow();
                    if (addend == 1) {
                        rows.getStatement().getConnection().commit();
                    }
                }
            }
            return new JdbcTemplate(pool).queryForObject("SELECT n FROM item", Integer.class);
        });
        assertThat(n).isEqualTo(1);
    }

    @Test
    void borrowerThatSavesAndRestoresItsModesReadsTheSameOnes() throws Exception {
        List<List<Object>> modes = BothPools.result(flavor, (site, pool) -> {
            List<List<Object>> seen = new ArrayList<>();
            for (int borrow = 0; borrow < 2; borrow++) {
                try (Connection connection = pool.getConnection();
                        Statement statement = connection.createStatement()) {
                    assertThat(connection.getCatalog())
                            .isEqualTo(site.database().name());
                    int isolation = connection.getTransactionIsolation();
                    seen.add(Arrays.asList(
                            isolation,
                            connection.getAutoCommit(),
                            connection.isReadOnly(),
                            connection.getSchema(),
                            connection.getHoldability(),
                            connection.getNetworkTimeout()));
                    connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
                    connection.setReadOnly(true);
                    statement.execute("SELECT 1");
                    connection.setReadOnly(false);
                    connection.setTransactionIsolation(isolation);
                }
            }
            return seen;
        });
        assertThat(modes.get(1)).isEqualTo(modes.get(0));
    }
}
