package dev.pulsepool.jdbc;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.poolOn;
import static dev.pulsepool.Databases.query;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PoolStartException;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.FakeDatabase;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.net.Socket;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One contract for the handles, on the fake driver and on every real one. */
class HandleContractTest {
    /** Every test gets a pool of one connection, so that the next borrower gets the same one. */
    @TestInstance(TestInstance.Lifecycle.PER_CLASS)
    abstract static class Contract {
        static final String INSERT = "INSERT INTO t (n) VALUES (1)";

        PulseDataSource pool;

        abstract PulseDataSource.Builder builder();

        /** Committed rows, seen from outside the pool. */
        abstract int storedRows() throws SQLException;

        /** Whether the pooled connection still has an insert that is neither committed nor rolled back. */
        abstract boolean insertIsPending() throws SQLException;

        abstract void killConnections();

        @BeforeEach
        void startPool() {
            pool = builder()
                    .maxSize(1)
                    .heartbeatEnabled(false)
                    .validationTimeout(ofSeconds(10))
                    .shutdownTimeout(ofMillis(1))
                    .build();
        }

        @AfterEach
        void nothingStaysLent() {
            if (pool != null) {
                int active = pool.statistics().active();
                pool.close();
                assertThat(active).isZero();
            }
        }

        @Test
        void everyWayBackLeadsToTheSameHandlesAndClosingThereReturnsTheConnection() throws Exception {
            Connection connection = pool.getConnection();
            PreparedStatement insert = connection.prepareStatement(INSERT, Statement.RETURN_GENERATED_KEYS);
            insert.executeUpdate();
            Statement select = connection.createStatement();
            select.execute("SELECT 1");

            assertThat(select.getResultSet().getStatement()).isSameAs(select);
            assertThat(select.getConnection()).isSameAs(connection);
            assertThat(connection.prepareCall("{call p()}").getConnection()).isSameAs(connection);
            assertThat(connection.getMetaData().getConnection()).isSameAs(connection);
            // Only some drivers have a statement behind their metadata.
            assertThat(connection.getMetaData().getTableTypes().getStatement())
                    .satisfiesAnyOf(
                            none -> assertThat(none).isNull(),
                            one -> assertThat(one.getConnection()).isSameAs(connection));
            assertThat(connection.unwrap(Connection.class)).isSameAs(connection);

            Statement behindKeys = insert.getGeneratedKeys().getStatement();
            assertThat(behindKeys).isSameAs(insert);
            behindKeys.getConnection().close();
            assertThat(connection.isClosed()).isTrue();
            assertThat(pool.statistics().active()).isZero();
        }

        @Test
        void returnClosesTheDriversLeftoverStatementsAndResults() throws Exception {
            Connection connection = pool.getConnection();
            Statement plain = connection.createStatement();
            ResultSet rows = plain.executeQuery("SELECT 1");
            PreparedStatement prepared = connection.prepareStatement("SELECT 1");
            ResultSet metadata = connection.getMetaData().getTableTypes();
            List<Statement> driversStatements =
                    List.of(((StatementHandle<?>) plain).open(), ((StatementHandle<?>) prepared).open());
            List<ResultSet> driversResults =
                    List.of(((ResultSetHandle) rows).open(), ((ResultSetHandle) metadata).open());
            connection.close();

            assertThat(List.of(plain.isClosed(), rows.isClosed(), prepared.isClosed(), metadata.isClosed()))
                    .containsOnly(true);
            for (int i = 0; i < 2; i++) {
                assertThat(driversStatements.get(i).isClosed()).isTrue();
                assertThat(driversResults.get(i).isClosed()).isTrue();
            }
            rows.close();
            plain.close();
            assertThat(query(pool, "SELECT 1")).isEqualTo("1");
            assertThat(pool.statistics().opened()).isEqualTo(1);
        }

        @Test
        void closedStatementAndResultThrowWhileTheConnectionGoesOn() throws Exception {
            try (Connection connection = pool.getConnection()) {
                Statement statement = connection.createStatement();
                ResultSet closedAlone = statement.executeQuery("SELECT 1");
                closedAlone.close();
                assertThatThrownBy(closedAlone::next).isInstanceOf(SQLException.class);

                ResultSet rows = statement.executeQuery("SELECT 1");
                statement.close();
                statement.close();
                assertThat(rows.isClosed()).isTrue();
                assertThatThrownBy(rows::next).isInstanceOf(SQLException.class);
                assertThatThrownBy(() -> statement.execute("SELECT 1")).isInstanceOf(SQLException.class);
                assertThat(query(connection, "SELECT 1")).isEqualTo("1");
            }
        }

        @Test
        void openTransactionIsRolledBackBeforeCloseReturnsAndNeverStored() throws Exception {
            int before = storedRows();
            try (Connection connection = pool.getConnection()) {
                connection.setAutoCommit(false);
                execute(connection, INSERT);
                assertThat(insertIsPending()).isTrue();
            }
            assertThat(insertIsPending()).isFalse();
            execute(pool, INSERT);
            assertThat(storedRows()).as("only the next borrower's row").isEqualTo(before + 1);
        }

        @Test
        void interruptedBorrowersTransactionIsRolledBackTooAndTheInterruptStaysSet() throws Exception {
            try (Connection connection = pool.getConnection()) {
                connection.setAutoCommit(false);
                execute(connection, INSERT);
                Thread.currentThread().interrupt();
            }
            assertThat(Thread.interrupted()).isTrue();
            assertThat(insertIsPending()).isFalse();
        }

        @Test
        void nextBorrowerStartsWithTheConfiguredState() throws Exception {
            List<Object> fresh;
            try (Connection connection = pool.getConnection()) {
                fresh = state(connection);
                connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
                connection.setReadOnly(true);
                connection.setSchema("information_schema");
                connection.setCatalog("information_schema");
                connection.setNetworkTimeout(Runnable::run, 54_321);
                connection.setAutoCommit(false);
                query(connection, "SELECT 1");
            }
            int before = storedRows();
            try (Connection connection = pool.getConnection()) {
                assertThat(state(connection)).isEqualTo(fresh);
                execute(connection, INSERT);
                assertThat(storedRows()).isEqualTo(before + 1);
                assertThat(state(((Loan) connection).pooled.connection()))
                        .as("the driver's view")
                        .isEqualTo(fresh);
            }
            assertThat(pool.statistics().opened()).isEqualTo(1);
        }

        private static List<Object> state(Connection c) throws SQLException {
            return Arrays.asList(
                    c.getAutoCommit(),
                    c.isReadOnly(),
                    c.getTransactionIsolation(),
                    c.getCatalog(),
                    c.getSchema(),
                    c.getNetworkTimeout());
        }

        @Test
        void isolationCanBeChangedRightAfterACheckWithAutoCommitOff() throws Exception {
            try (PulseDataSource checked = builder()
                    .maxSize(1)
                    .autoCommit(false)
                    .testOnBorrow(true)
                    .validationTimeout(ofSeconds(10))
                    .validationQuery("SELECT COUNT(*) FROM t")
                    .build()) {
                for (int level :
                        new int[] {Connection.TRANSACTION_SERIALIZABLE, Connection.TRANSACTION_READ_COMMITTED}) {
                    try (Connection connection = checked.getConnection()) {
                        connection.setTransactionIsolation(level);
                        query(connection, "SELECT 1");
                        assertThat(((Loan) connection).pooled.connection().getTransactionIsolation())
                                .isEqualTo(level);
                    }
                }
            }
        }

        @Test
        void secondCloseAndLateAbortLeaveTheNextBorrowerAlone() throws Exception {
            Connection first = pool.getConnection();
            first.setAutoCommit(false);
            execute(first, INSERT);
            first.close();
            int before = storedRows();
            try (Connection second = pool.getConnection()) {
                second.setAutoCommit(false);
                execute(second, INSERT);
                first.close();
                first.abort(Runnable::run);
                assertThat(pool.statistics().active()).isEqualTo(1);
                assertThat(pool.statistics().idle()).isZero();
                second.commit();
            }
            assertThat(storedRows()).isEqualTo(before + 1);
            assertThat(pool.statistics().opened()).isEqualTo(1);
        }

        @Test
        void abortEndsThePhysicalConnectionUncommittedAndFreesItsPlaceOnce() throws Exception {
            int before = storedRows();
            Connection aborted = pool.getConnection();
            aborted.setAutoCommit(false);
            execute(aborted, INSERT);
            Connection physical = ((Loan) aborted).pooled.connection();
            aborted.abort(Runnable::run);
            aborted.abort(Runnable::run);
            aborted.close();
            assertThat(aborted.isClosed()).isTrue();

            try (Connection next = pool.getConnection()) {
                assertThat(next.isValid(10)).isTrue();
                assertThat(physical.isClosed()).isTrue();
                assertThatThrownBy(() -> pool.getConnection(ofMillis(50))).hasMessageContaining("1 of 1 in use");
            }
            assertThat(pool.statistics().closed(CloseReason.EVICTED)).isEqualTo(1);
            assertThat(storedRows()).isEqualTo(before);
        }

        @Test
        void fatalErrorReachesTheBorrowerAndRetiresTheConnection() throws Exception {
            try (Connection connection = pool.getConnection()) {
                query(connection, "SELECT 1");
                killConnections();
                assertThatThrownBy(() -> query(connection, "SELECT 1")).isInstanceOf(SQLException.class);
                assertThat(connection.isValid(1)).isFalse();
            }
            assertThat(query(pool, "SELECT 1")).isEqualTo("1");
            assertThat(pool.statistics().closed(CloseReason.BROKEN)).isEqualTo(1);
        }

        @Test
        void rollbackInAutoCommitModeIsNoReasonToRetire() throws Exception {
            try (Connection connection = pool.getConnection()) {
                // Connector/J answers with SQLState 08003, on a healthy connection. MariaDB's driver lets it pass.
                catchThrowable(connection::rollback);
                assertThat(query(connection, "SELECT 1")).isEqualTo("1");
            }
            assertThat(pool.statistics().closed(CloseReason.BROKEN)).isZero();
        }
    }

    @Nested
    @ParameterizedClass
    @EachFlavor
    class OnServer extends Contract {
        @Parameter
        private JdbcFlavor flavor;

        private TestDatabase database;
        private Connection outside;

        // Not before all tests, where a missing server would skip them without a trace in the count.
        @Override
        PulseDataSource.Builder builder() {
            if (database == null) {
                database = flavor.server().createDatabase();
                try (Connection connection = database.connect(flavor)) {
                    execute(
                            connection,
                            "CREATE TABLE t (id SERIAL PRIMARY KEY, n INT)",
                            isPostgres()
                                    ? "CREATE PROCEDURE p() LANGUAGE sql AS 'SELECT 1'"
                                    : "CREATE PROCEDURE p() SELECT 1");
                } catch (SQLException e) {
                    throw new IllegalStateException(e);
                }
            }
            return poolOn(database, flavor);
        }

        private boolean isPostgres() {
            return flavor.isPostgres();
        }

        @AfterParameterizedClassInvocation
        void dropDatabase() throws SQLException {
            if (outside != null) {
                outside.close();
                outside = null;
            }
            if (database != null) {
                database.close();
                database = null;
            }
        }

        private Connection outside() throws SQLException {
            if (outside == null || !outside.isValid(10)) {
                outside = database.connect(flavor);
            }
            return outside;
        }

        @Override
        int storedRows() throws SQLException {
            return Integer.parseInt(query(outside(), "SELECT COUNT(*) FROM t"));
        }

        @Override
        boolean insertIsPending() throws SQLException {
            if (isPostgres()) {
                return !query(
                                outside(),
                                "SELECT COUNT(*) FROM pg_locks WHERE relation = 't'::regclass AND mode = 'RowExclusiveLock'")
                        .equals("0");
            }
            int stored = storedRows();
            execute(outside(), "SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED");
            return Integer.parseInt(query(outside, "SELECT COUNT(*) FROM t")) > stored;
        }

        @Override
        void killConnections() {
            database.killConnections();
        }

        @Test
        void errorsOfTheApplicationsOwnMakingAreNoReasonToRetire() throws Exception {
            try (Connection connection = pool.getConnection()) {
                for (String state : List.of("45000", "25000")) {
                    String raise = isPostgres()
                            ? "DO 'BEGIN RAISE SQLSTATE ''" + state + "''; END'"
                            : "SIGNAL SQLSTATE '" + state + "'";
                    assertThat(catchThrowableOfType(SQLException.class, () -> execute(connection, raise))
                                    .getSQLState())
                            .isEqualTo(state);
                }
                assertThat(query(connection, "SELECT 1")).isEqualTo("1");
            }
            assertThat(pool.statistics().closed(CloseReason.BROKEN)).isZero();
        }

        @Test
        void poolLeavesNoSocketTimeoutThatCouldCutALongQuery() throws Exception {
            // With a socket factory of the user's, the pool has to bound the handshake through the driver.
            String factory = switch (flavor) {
                case CONNECTOR_J, MYSQL -> "&socketFactory=com.mysql.cj.protocol.StandardSocketFactory";
                default -> "";
            };
            for (String parameter : new HashSet<>(List.of("", factory))) {
                try (PulseDataSource other = builder()
                                .url(database.url(flavor) + parameter)
                                .maxSize(1)
                                .testOnBorrow(true)
                                .build();
                        Connection connection = other.getConnection()) {
                    query(connection, "SELECT 1");
                    assertThat(connection.getNetworkTimeout()).isZero();
                    Socket socket = ((Loan) connection).pooled.physical().socket();
                    if (socket != null) {
                        assertThat(socket.getSoTimeout()).isZero();
                    }
                }
            }
        }

        @ParameterizedTest
        @ValueSource(booleans = {true, false})
        void usersSocketTimeoutStands(boolean inUrl) throws Exception {
            String value = isPostgres() ? "77" : "77000";
            PulseDataSource.Builder builder = inUrl
                    ? builder().url(database.url(flavor) + "&socketTimeout=" + value)
                    : builder().driverProperties(Map.of("socketTimeout", value));
            try (PulseDataSource other = builder.maxSize(1).testOnBorrow(true).build();
                    Connection connection = other.getConnection()) {
                assertThat(connection.getNetworkTimeout()).isEqualTo(77_000);
            }
        }

        @ParameterizedTest
        @ValueSource(booleans = {true, false})
        void usersConnectTimeoutStands(boolean inUrl) {
            // No driver accepts this value, so its complaint shows that the pool did not put its own in place.
            PulseDataSource.Builder builder = inUrl
                    ? builder().url(database.url(flavor) + "&connectTimeout=soon")
                    : builder().driverProperties(Map.of("connectTimeout", "soon"));
            assertThatThrownBy(builder::build)
                    .isInstanceOf(PoolStartException.class)
                    .hasMessageContaining("connectTimeout");
        }
    }

    @Nested
    class OnFakeDriver extends Contract {
        private final FakeDatabase database = new FakeDatabase();

        @AfterAll
        void nothingStaysOpen() {
            database.close();
            assertThat(database.openCount()).isZero();
        }

        @Override
        PulseDataSource.Builder builder() {
            return PulseDataSource.builder().url(database.url());
        }

        @Override
        int storedRows() {
            return Collections.frequency(database.committed(), INSERT);
        }

        @Override
        boolean insertIsPending() {
            return database.connections().stream()
                    .anyMatch(server -> server.pending().contains(INSERT));
        }

        @Override
        void killConnections() {
            database.killAll();
        }
    }
}
