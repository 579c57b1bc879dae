package dev.pulsepool.ordinary;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.nio.charset.StandardCharsets;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.Statement;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.springframework.jdbc.core.JdbcTemplate;

/** Code that keeps something past its connection's close, and gets away with it on HikariCP. */
@Tag("long")
@ParameterizedClass
@EachFlavor
class AfterCloseTest {
    private final JdbcFlavor flavor;

    AfterCloseTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    @Test
    void metadataStillNamesTheProduct() throws Exception {
        List<String> facts = BothPools.result(flavor, (site, pool) -> {
            DatabaseMetaData metadata;
            try (Connection connection = pool.getConnection()) {
                metadata = connection.getMetaData();
            }
            assertThat(metadata.getURL()).contains(site.database().name());
            return List.of(
                    metadata.getDatabaseProductName(),
                    metadata.getDatabaseProductVersion(),
                    metadata.getDatabaseMajorVersion() + "." + metadata.getDatabaseMinorVersion(),
                    metadata.getDriverName(),
                    metadata.getDriverVersion(),
                    metadata.getIdentifierQuoteString(),
                    String.valueOf(metadata.supportsBatchUpdates()));
        });
        assertThat(facts.get(0)).isIn("MySQL", "MariaDB", "PostgreSQL");
    }

    @Test
    void columnMetadataStillNamesTheColumns() throws Exception {
        String label = BothPools.result(flavor, (site, pool) -> {
            ResultSetMetaData columns;
            try (Connection connection = pool.getConnection();
                    Statement statement = connection.createStatement()) {
                columns = statement.executeQuery("SELECT 1 AS one").getMetaData();
            }
            return columns.getColumnLabel(columns.getColumnCount());
        });
        assertThat(label).isEqualTo("one");
    }

    @Test
    void valuesThatTheDriverHoldsInMemoryStayReadable() throws Exception {
        String text = BothPools.result(flavor, (site, pool) -> {
            JdbcTemplate jdbc = new JdbcTemplate(pool);
            if (flavor.isPostgres()) {
                Array letters = (Array)
                        jdbc.queryForMap("SELECT ARRAY['a', 'b'] AS letters").get("letters");
                return String.join("", (String[]) letters.getArray());
            }
            Blob letters = jdbc.queryForObject("SELECT CAST('ab' AS BINARY)", Blob.class);
            return new String(letters.getBinaryStream().readAllBytes(), StandardCharsets.UTF_8);
        });
        assertThat(text).isEqualTo("ab");
    }

    @Test
    void cleanupCodeFindsTheConnectionThroughAClosedResult() throws Exception {
        boolean closed = BothPools.result(flavor, (site, pool) -> {
            Connection connection = pool.getConnection();
            ResultSet rows = connection.createStatement().executeQuery("SELECT 1");
            rows.close();
            rows.getStatement().close();
            rows.getStatement().getConnection().close();
            return connection.isClosed();
        });
        assertThat(closed).isTrue();
    }

    @Test
    void closingInTheWrongOrderOrTwiceDoesNotTouchTheNextBorrower() throws Exception {
        List<Boolean> answers = BothPools.result(flavor, (site, pool) -> {
            Connection connection = pool.getConnection();
            Statement statement = connection.createStatement();
            ResultSet rows = statement.executeQuery("SELECT 1");
            Set<Connection> tracked = new HashSet<>(Set.of(connection));
            connection.close();
            try (Connection next = pool.getConnection();
                    Statement nextStatement = next.createStatement();
                    ResultSet nextRows = nextStatement.executeQuery("SELECT 2")) {
                rows.close();
                statement.close();
                connection.close();
                return List.of(
                        connection.isClosed(),
                        statement.isClosed(),
                        !connection.isValid(1),
                        tracked.remove(connection),
                        !connection.toString().isEmpty(),
                        nextRows.next());
            }
        });
        assertThat(answers).containsOnly(true);
    }
}
