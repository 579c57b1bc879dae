package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.sessions.Borrows.borrow;
import static dev.pulsepool.testkit.JdbcFlavor.POSTGRESQL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;

/** What works on HikariCP works here, except for calls that could reach another borrower's session. */
class NoStricterThanTheDriverTest {

    private interface Question<T> {
        Object of(T subject) throws SQLException;
    }

    /** Reads something from a query's first row, and gives the connection back. */
    private static Object keptFrom(DataSource pool, String sql, Question<ResultSet> getter) throws SQLException {
        try (Connection connection = pool.getConnection();
                Statement select = connection.createStatement()) {
            connection.setAutoCommit(false);
            ResultSet row = select.executeQuery(sql);
            row.next();
            Object kept = getter.of(row);
            connection.commit();
            return kept;
        }
    }

    @ParameterizedTest
    @EachFlavor
    void metadataStillDescribesTheProductAfterTheClose(JdbcFlavor flavor) throws Exception {
        Map<String, Question<DatabaseMetaData>> questions = new LinkedHashMap<>();
        questions.put("getDatabaseProductName", DatabaseMetaData::getDatabaseProductName);
        questions.put("getDatabaseProductVersion", DatabaseMetaData::getDatabaseProductVersion);
        questions.put("getDatabaseMajorVersion", DatabaseMetaData::getDatabaseMajorVersion);
        questions.put("getDatabaseMinorVersion", DatabaseMetaData::getDatabaseMinorVersion);
        questions.put("getDriverName", DatabaseMetaData::getDriverName);
        questions.put("getDriverVersion", DatabaseMetaData::getDriverVersion);
        questions.put("getJDBCMajorVersion", DatabaseMetaData::getJDBCMajorVersion);
        questions.put("getIdentifierQuoteString", DatabaseMetaData::getIdentifierQuoteString);
        questions.put("supportsBatchUpdates", DatabaseMetaData::supportsBatchUpdates);
        questions.put("supportsSavepoints", DatabaseMetaData::supportsSavepoints);
        questions.put("supportsGetGeneratedKeys", DatabaseMetaData::supportsGetGeneratedKeys);
        questions.put("getURL", metaData -> metaData.getURL().split("\\?")[0]);
        try (Stage stage = Stage.on(flavor)) {
            DatabaseMetaData open = stage.observer.getMetaData();
            stage.pools().onBoth(pool -> {
                DatabaseMetaData kept = metaDataOfAnEndedBorrow(pool);
                Cases.each(questions, question -> assertThat(question.of(kept)).isEqualTo(question.of(open)));
            });
        }
    }

    @ParameterizedTest
    @EachFlavor
    void metadataKeptPastTheCloseSendsNothingOnTheNextBorrowersSession(JdbcFlavor flavor) throws Exception {
        try (Wire wire = new Wire(flavor);
                PulseDataSource pool =
                        wire.poolOfOne().connectionTimeout(Duration.ofMillis(1)).build()) {
            DatabaseMetaData kept = metaDataOfAnEndedBorrow(pool);
            List<Method> refused = new ArrayList<>();
            try (Connection next = pool.getConnection()) {
                query(next, "SELECT 1");
                long trips = wire.tripsOf(() -> {
                    assertThatThrownBy(() -> kept.getTables(null, null, "%", null))
                            .hasMessageContaining("closed");
                    plainQuestions()
                            .filter(question -> !answers(kept, question))
                            .forEach(refused::add);
                });
                assertThat(trips).isZero();
            }

            // Those that a driver may answer with a query get a connection of their own, once one is free.
            assertThat(refused)
                    .extracting(Method::getName)
                    .contains("getUserName")
                    .doesNotContain("supportsUnion");
            assertThat(kept.getUserName()).startsWith(wire.database.user());
        }
    }

    private static Stream<Method> plainQuestions() {
        return Stream.of(DatabaseMetaData.class.getMethods())
                .filter(method -> method.getParameterCount() == 0 && method.getReturnType() != ResultSet.class);
    }

    private static boolean answers(DatabaseMetaData metaData, Method question) {
        try {
            question.invoke(metaData);
            return true;
        } catch (ReflectiveOperationException e) {
            return false;
        }
    }

    private static DatabaseMetaData metaDataOfAnEndedBorrow(DataSource pool) throws SQLException {
        try (Connection connection = pool.getConnection()) {
            return connection.getMetaData();
        }
    }

    @ParameterizedTest
    @EachFlavor
    void streamOfABlobCanBeMarkedAndReset(JdbcFlavor flavor) throws Exception {
        String sql = flavor.isPostgres() ? "SELECT lo_from_bytea(0, 'abcdef')" : "SELECT CAST('abcdef' AS BINARY)";
        try (Stage stage = Stage.on(flavor)) {
            stage.pools().onBoth(pool -> {
                try (Connection connection = pool.getConnection();
                        Statement select = connection.createStatement()) {
                    connection.setAutoCommit(false);
                    ResultSet row = select.executeQuery(sql);
                    row.next();
                    try (InputStream stream = row.getBlob(1).getBinaryStream()) {
                        assertThat(stream.markSupported()).as("markSupported").isTrue();
                        assertThat(stream.skip(1)).isEqualTo(1);
                        stream.mark(10);
                        assertThat(stream.readNBytes(3)).asString().isEqualTo("bcd");
                        stream.reset();
                        assertThat(stream.readAllBytes()).asString().isEqualTo("bcdef");
                    }
                }
            });
        }
    }

    @ParameterizedTest
    @EachFlavor
    void valuesThatTheDriverHoldsInMemoryOutliveTheBorrow(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.on(flavor)) {
            stage.pools().onBoth(pool -> {
                var columns = (ResultSetMetaData) keptFrom(pool, "SELECT 1 AS one", ResultSet::getMetaData);
                assertThat(columns.getColumnLabel(1)).isEqualTo("one");
                if (stage.postgres) {
                    Array array = (Array) keptFrom(pool, "SELECT ARRAY[1, 2]", row -> row.getArray(1));
                    assertThat((Object[]) array.getArray()).containsExactly(1, 2);
                } else {
                    Blob blob = (Blob) keptFrom(pool, "SELECT CAST('abc' AS BINARY)", row -> row.getBlob(1));
                    Clob clob = (Clob) keptFrom(pool, "SELECT 'abc'", row -> row.getClob(1));
                    assertThat(blob.getBytes(1, 3)).asString().isEqualTo("abc");
                    assertThat(clob.getSubString(1, 3)).isEqualTo("abc");
                }
            });
        }
    }

    /** Hibernate does this when it merges a detached entity, and its user sees only the message. */
    @Test
    void largeObjectUsedAfterTheCloseIsRefusedByName() throws Exception {
        String sql = "SELECT lo_from_bytea(0, 'abc')";
        try (Stage stage = Stage.on(POSTGRESQL);
                PulseDataSource pool = stage.poolOfOne().build()) {
            Blob blob = (Blob) keptFrom(pool, sql, row -> row.getBlob(1));
            Clob clob = (Clob) keptFrom(pool, sql, row -> row.getClob(1));
            InputStream stream =
                    (InputStream) keptFrom(pool, sql, row -> row.getBlob(1).getBinaryStream());
            Map<String, Pools.Check> uses = Map.of(
                    "Blob.length", p -> blob.length(),
                    "Blob.getBinaryStream", p -> blob.getBinaryStream(),
                    "Clob.getCharacterStream", p -> clob.getCharacterStream(),
                    "InputStream.read", p -> stream.read(),
                    "setBlob in a later borrow",
                            p -> borrow(p, connection -> {
                                connection.setAutoCommit(false);
                                connection.prepareStatement("SELECT ?").setBlob(1, blob);
                            }));
            Cases.each(uses, use -> assertThatThrownBy(() -> use.on(pool)).hasMessageContaining("large object"));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void tidyingUpAfterTheCloseIsHarmless(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.on(flavor)) {
            stage.pools().onBoth(pool -> {
                Connection connection = pool.getConnection();
                Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery("SELECT 1");
                connection.close();

                rows.close();
                statement.close();
                connection.close();
                connection.abort(Runnable::run);
                assertThat(List.of(rows.isClosed(), statement.isClosed(), connection.isClosed()))
                        .containsOnly(true);
                assertThat(connection.isValid(1)).isFalse();
                assertThat(query(pool, "SELECT 1")).isEqualTo("1");
            });
        }
    }

    /** The choice of a connection is the same for every server. The pauses add up to several rounds of upkeep. */
    @Test
    void threadGetsBackTheConnectionThatItReturnedAMomentAgo() throws Exception {
        try (Stage stage = Stage.on(JdbcFlavor.CONNECTOR_J)) {
            execute(stage.observer, "CREATE TABLE numbered (id INT AUTO_INCREMENT PRIMARY KEY)");
            stage.pools().size(3).onPulse(pool -> {
                for (int round = 0; round < 24; round++) {
                    // Of three, the one that writes is not the one that a search for any free connection finds first.
                    Connection first = pool.getConnection();
                    Connection second = pool.getConnection();
                    long returned;
                    try (Connection writer = pool.getConnection()) {
                        first.close();
                        second.close();
                        execute(writer, "INSERT INTO numbered VALUES (NULL)");
                        returned = System.nanoTime();
                    }
                    Thread.sleep(100);
                    String seen = query(pool, "SELECT LAST_INSERT_ID()");
                    // After a stall of the machine it is no longer a moment ago.
                    if (System.nanoTime() - returned < Duration.ofMillis(500).toNanos()) {
                        assertThat(seen).isEqualTo(query(stage.observer, "SELECT MAX(id) FROM numbered"));
                    }
                }
            });
        }
    }
}
