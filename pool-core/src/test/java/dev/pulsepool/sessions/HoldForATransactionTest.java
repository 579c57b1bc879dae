package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;

/** With {@code hold=transaction} a handle has a connection only while it needs one, and still acts as one connection. */
@ParameterizedClass
@EachFlavor
class HoldForATransactionTest {

    private final JdbcFlavor flavor;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private Stage stage;
    private PulseDataSource pool;

    HoldForATransactionTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    @BeforeEach
    void openPoolOfOne() throws SQLException {
        stage = Stage.direct(flavor);
        pool = stage.poolOfOne()
                .hold("transaction")
                .shutdownTimeout(Duration.ofSeconds(30))
                .build();
    }

    @AfterEach
    void close() throws SQLException {
        threads.shutdownNow();
        if (stage != null) {
            pool.close();
            stage.close();
        }
    }

    private int active() {
        return pool.statistics().active();
    }

    @Test
    void connectionIsHeldFromTheFirstStatementToTheEndOfTheTransaction() throws SQLException {
        try (Connection handle = pool.getConnection()) {
            handle.setAutoCommit(false);
            handle.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
            assertThat(List.of(pool.statistics().handles(), active())).containsExactly(1, 0);

            execute(handle, "INSERT INTO t VALUES (1)");
            assertThat(active()).isOne();
            try (Statement open = handle.createStatement()) {
                assertThat(open.getConnection()).isSameAs(handle);
                handle.commit();
                assertThat(active()).isOne();
            }
            assertThat(active()).isZero();

            assertThat(query(pool, "SELECT COUNT(*) FROM t")).isEqualTo("1");
            execute(handle, "INSERT INTO t VALUES (2)");
            assertThat(query(handle, stage.show("transaction_isolation"))).isEqualToIgnoringCase("serializable");
        }
        assertThat(stage.rows()).isOne();
        assertThat(pool.statistics().handles()).isZero();
    }

    @Test
    void closedStatementDoesNotSayThatTheConnectionHasEnded() throws SQLException {
        try (Connection handle = pool.getConnection()) {
            Statement statement = handle.createStatement();
            ResultSet rows = statement.executeQuery("SELECT 1");
            statement.close();
            assertThat(active()).isZero();

            assertThatThrownBy(() -> statement.execute("SELECT 1")).hasMessage("The statement is closed.");
            assertThatThrownBy(rows::next).hasMessage("The statement is closed.");
            assertThat(statement.getConnection()).isSameAs(handle);
        }
    }

    @Test
    void networkTimeoutWarningsAndMetadataStayTheHandles() throws SQLException {
        try (Connection handle = pool.getConnection();
                Connection other = pool.getConnection()) {
            handle.setNetworkTimeout(Runnable::run, 77_000);
            DatabaseMetaData metaData = handle.getMetaData();
            execute(handle, "DROP TABLE IF EXISTS absent");
            boolean driverKeepsWarnings = flavor == JdbcFlavor.MARIADB;

            assertThat(other.getNetworkTimeout()).isZero();
            assertThat(query(other, "SELECT COUNT(*) FROM t")).isEqualTo("0");
            assertThat((Object) other.getWarnings()).isNull();

            assertThat(handle.getWarnings() != null).isEqualTo(driverKeepsWarnings);
            assertThat(handle.getNetworkTimeout()).isEqualTo(77_000);
            assertThat(metaData.getConnection()).isSameAs(handle);
            try (ResultSet tables = metaData.getTables(handle.getCatalog(), null, "t", null)) {
                assertThat(tables.next()).isTrue();
                assertThat(active()).isOne();
            }
            assertThat(active()).isZero();
        }
    }

    @Test
    void whatCannotMovePinsTheConnectionUntilClose() throws SQLException {
        stage.createIdleProcedure();
        Map<String, String> pins = Map.of(
                stage.postgres ? "SET app.x = '1'" : "SET @x = 1",
                "a variable",
                "CREATE TEMPORARY TABLE scratch (v INT)",
                "a temporary table",
                stage.postgres ? "SELECT pg_advisory_lock(1)" : "SELECT GET_LOCK(DATABASE(), 0)",
                "a lock",
                "CALL nothing()",
                "a procedure call",
                "BEGIN",
                "transaction control by SQL");
        for (Map.Entry<String, String> pin : pins.entrySet()) {
            try (Connection handle = pool.getConnection()) {
                execute(handle, pin.getKey());
                assertThat(pool.connections().get(0).pinnedBy()).isEqualTo(pin.getValue());
                assertThat(pool.statistics().pinned()).isOne();
            }
        }
        try (Connection handle = pool.getConnection()) {
            handle.unwrap(Sessions.driversType(flavor));
            assertThat(pool.connections().get(0).pinnedBy()).isEqualTo("an unwrap");
        }
        assertThat(pool.statistics().pinned()).isZero();
    }

    @Test
    void timeoutLeavesTheHandleUsable() throws SQLException {
        try (Connection holder = pool.getConnection()) {
            holder.setAutoCommit(false);
            query(holder, "SELECT 1");
            try (Connection handle = pool.getConnection(Duration.ofMillis(20))) {
                assertThatThrownBy(() -> execute(handle, "INSERT INTO t VALUES (1)"))
                        .isInstanceOf(SQLTransientConnectionException.class);
                assertThat(handle.isClosed()).isFalse();
                holder.commit();
                await().ignoreExceptions()
                        .until(() -> query(handle, "SELECT COUNT(*) FROM t").equals("0"));
            }
        }
    }

    @Test
    void handleThatHasWorkedGoesAheadOfNewBorrowers() throws Exception {
        try (Connection veteran = pool.getConnection();
                Connection holder = pool.getConnection()) {
            query(veteran, "SELECT 1");
            holder.setAutoCommit(false);
            query(holder, "SELECT 1");
            Future<String> newcomer = threads.submit(() -> query(pool, "SELECT COUNT(*) FROM t"));
            await().until(() -> pool.statistics().waiting() == 1);
            Future<?> write = threads.submit(() -> {
                execute(veteran, "INSERT INTO t VALUES (1)");
                return null;
            });
            await().until(() -> pool.statistics().waiting() == 2);

            holder.commit();

            write.get();
            assertThat(newcomer.get()).isEqualTo("1");
        }
    }

    @Test
    void transactionWhoseConnectionIsLostGoesOnNowhere() throws SQLException {
        try (Connection handle = pool.getConnection()) {
            handle.setAutoCommit(false);
            execute(handle, "INSERT INTO t VALUES (1)");
            stage.database.killConnections();

            assertThatThrownBy(() -> execute(handle, "INSERT INTO t VALUES (2)"))
                    .isInstanceOf(SQLException.class);
            assertThatThrownBy(() -> execute(handle, "INSERT INTO t VALUES (3)"))
                    .isInstanceOf(SQLException.class);
            assertThatThrownBy(handle::commit).isInstanceOf(SQLException.class);
            assertThat(handle.isClosed()).isTrue();
        }
        assertThat(query(pool, "SELECT COUNT(*) FROM t")).isEqualTo("0");
    }

    @Test
    void openHandleOutlastsASuspensionAndFinishesBeforeThePoolCloses() throws Exception {
        Connection handle = pool.getConnection();
        query(handle, "SELECT 1");
        assertThat(pool.suspend(Duration.ofSeconds(30))).isTrue();
        pool.resume();
        pool.setMaxSize(2);

        Future<?> closing = threads.submit(pool::close);
        await().untilAsserted(() ->
                assertThatThrownBy(() -> pool.getConnection().close()).hasMessageContaining("is closed"));
        execute(handle, "INSERT INTO t VALUES (1)");
        handle.close();

        closing.get();
        assertThat(stage.rows()).isOne();
    }

    @Test
    void listenersAndLeakSearchTellHandlesFromConnections() throws SQLException {
        List<String> heard = new CopyOnWriteArrayList<>();
        pool.addBorrowListener(new BorrowListener() {
            @Override
            public void borrowed(long waitedNanos) {
                heard.add("take");
            }

            @Override
            public void returned(long heldNanos) {
                heard.add("give");
            }

            @Override
            public void handleOpened() {
                heard.add("open");
            }

            @Override
            public void handleClosed() {
                heard.add("close");
            }
        });
        try (Connection handle = pool.getConnection()) {
            query(handle, "SELECT 1");
            query(handle, "SELECT 2");
        }
        assertThat(heard).containsExactly("open", "take", "give", "take", "give", "close");

        pool.setLeakSuspectTimeout(Duration.ofMillis(1));
        try (Connection forgotten = pool.getConnection()) {
            await().until(() -> pool.statistics().leaks() == 1);
            assertThat(forgotten.isClosed()).isFalse();
        }
    }

    @Test
    void handlesPreferAConnectionThatHasTheirModes() throws SQLException {
        try (Wire wire = new Wire(flavor);
                PulseDataSource three =
                        wire.poolOfOne().maxSize(3).hold("transaction").build()) {
            Wire.Work round = () -> {
                query(three, "SELECT 1");
                for (boolean readOnly : List.of(false, true)) {
                    try (Connection handle = three.getConnection()) {
                        handle.setReadOnly(readOnly);
                        handle.setAutoCommit(false);
                        query(handle, "SELECT 1");
                        handle.commit();
                    }
                }
            };
            for (int settling = 0; settling < 5; settling++) {
                round.run();
            }
            assertThat(wire.tripsOf(round))
                    .as("three statements and two commits")
                    .isLessThanOrEqualTo(5);
        }
    }

    @Test
    void doctorSuggestsItWhenBorrowersWaitForConnectionsThatRest() throws Exception {
        try (PulseDataSource plain =
                stage.poolOfOne().connectionTimeout(Duration.ofMinutes(1)).build()) {
            Future<String> waiter;
            try (Connection resting = plain.getConnection()) {
                query(resting, "SELECT 1");
                waiter = threads.submit(() -> query(plain, "SELECT 1"));
                await().atMost(Duration.ofSeconds(50))
                        .until(() -> plain.findings().toString().contains("hold=transaction"));
            }
            assertThat(waiter.get()).isEqualTo("1");
        }
    }
}
