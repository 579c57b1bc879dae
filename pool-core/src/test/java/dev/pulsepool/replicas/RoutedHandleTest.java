package dev.pulsepool.replicas;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.replicas.Shop.insert;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.FallbackReason;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;

@Tag("long")
class RoutedHandleTest {
    private static final String[] HOLDS = {"hold=borrow", "hold=transaction"};

    @ParameterizedTest
    @EachFlavor
    void eachTransactionOfAHandleChoosesAnew(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            int items = 0;
            for (String hold : HOLDS) {
                PulseDataSource pool = shop.pool(hold);
                try (Connection connection = pool.getConnection()) {
                    DatabaseMetaData metaData = connection.getMetaData();
                    assertThat(metaData.getUserName()).startsWith(shop.database.user());
                    connection.setNetworkTimeout(Runnable::run, 60_000);
                    connection.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
                    connection.setAutoCommit(false);
                    for (int round = 0; round < 2; round++) {
                        connection.setReadOnly(true);
                        // Connector/J refuses a savepoint on any read-only connection.
                        Savepoint start = flavor.driverClassName().contains(".cj.") ? null : connection.setSavepoint();
                        assertThat(shop.isOnReplica(connection)).isTrue();
                        assertThat(query(connection, Shop.COUNT)).isEqualTo("" + items);
                        assertThat(connection.getNetworkTimeout()).isEqualTo(60_000);
                        if (start != null) {
                            connection.rollback(start);
                        }
                        connection.commit();

                        connection.setReadOnly(false);
                        execute(connection, insert(++items));
                        assertThat(shop.isOnReplica(connection)).isFalse();
                        assertThat(pool.replicas().get(0).statistics().active()).isZero();
                        connection.commit();
                    }
                    assertThat(metaData.getConnection()).isSameAs(connection);
                }
                assertThat(pool.statistics().active()).isZero();
                assertThat(pool.replicas().get(0).reads()).isEqualTo(2);
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aReadTakesNoConnectionOfThePrimaryAndHoldSaysWhenItsOwnGoesBack(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            for (String hold : HOLDS) {
                PulseDataSource pool = shop.pool(hold);
                try (Connection connection = Shop.reader(pool)) {
                    execute(connection, "SET TRANSACTION READ ONLY");
                    assertThat(shop.isOnReplica(connection)).isTrue();
                }
                try (Connection connection = Shop.reader(pool)) {
                    try (Statement statement = connection.createStatement()) {
                        assertThat(statement.getConnection()).isSameAs(connection);
                        statement.executeQuery(Shop.COUNT);
                    }
                    assertThat(pool.statistics().active()).isZero();
                    connection.commit();
                    assertThat(pool.replicas().get(0).statistics().active()).isEqualTo(hold.endsWith("borrow") ? 1 : 0);
                }
                assertThat(pool.replicas().get(0).statistics().active()).isZero();
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aStatementThatWasMadeForAReadWritesOnThePrimary(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor);
                Connection connection = Shop.reader(shop.pool());
                Statement statement = connection.createStatement()) {
            statement.setMaxRows(7);
            ResultSet rows = statement.executeQuery(Shop.COUNT);
            assertThat(shop.isOnReplica(connection)).isTrue();
            connection.commit();
            connection.setReadOnly(false);
            rows.getStatement().executeUpdate(insert(1));
            assertThat(statement.getMaxRows()).isEqualTo(7);
            connection.commit();
            try (Connection direct = shop.database.connect(flavor)) {
                assertThat(query(direct, Shop.COUNT)).isEqualTo("1");
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void whatAReplicaWouldRefuseOrMisreadStaysOnThePrimary(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            PulseDataSource pool = shop.pool();
            String lock = flavor.isPostgres() ? "SELECT pg_advisory_lock(1)" : "SELECT GET_LOCK('stock', 0)";
            try (Connection connection = Shop.reader(pool)) {
                connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
                assertThat(shop.isOnReplica(connection)).isFalse();
            }
            try (Connection connection = Shop.reader(pool)) {
                query(connection, lock);
                assertThat(shop.isOnReplica(connection)).isFalse();
            }
            String look = flavor.isPostgres() ? "SELECT pg_try_advisory_xact_lock(1)" : "SELECT IS_FREE_LOCK('stock')";
            try (Connection connection = Shop.reader(pool)) {
                query(connection, look);
                assertThat(shop.isOnReplica(connection)).isFalse();
            }
            try (Connection connection = pool.getConnection()) {
                execute(connection, "CREATE TEMPORARY TABLE basket (id INT)");
                connection.setReadOnly(true);
                assertThat(query(connection, "SELECT COUNT(*) FROM basket")).isEqualTo("0");
            }
            assertThat(pool.fallbacks())
                    .containsEntry(FallbackReason.STATEMENT, 3L)
                    .containsEntry(FallbackReason.SESSION, 1L);
            assertThat(pool.replicas().get(0).reads()).isZero();

            shop.servers.awaitCaughtUp();
            try (Connection connection = Shop.reader(pool)) {
                assertThat(shop.isOnReplica(connection)).isTrue();
                for (String sql : new String[] {lock, look, insert(1), "START TRANSACTION READ WRITE"}) {
                    assertThatThrownBy(() -> execute(connection, sql)).hasMessageContaining("runs on a replica");
                }
                assertThat(query(connection, Shop.COUNT)).isEqualTo("0");
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aFirstStatementThatTheReplicaRefusesRunsOnThePrimary(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            PulseDataSource pool = shop.pool();
            if (flavor.isPostgres()) {
                execute(pool, "CREATE UNLOGGED TABLE cache AS SELECT 7 AS id");
            }
            try (Connection connection = Shop.reader(pool);
                    PreparedStatement statement = connection.prepareStatement(
                            flavor.isPostgres()
                                    ? "SELECT id FROM cache WHERE id = ?"
                                    : "SELECT COUNT(*) + ? FROM item LOCK IN SHARE MODE")) {
                statement.setInt(1, 7);
                ResultSet rows = statement.executeQuery();
                assertThat(rows.next()).isTrue();
                assertThat(rows.getInt(1)).isEqualTo(7);
                assertThat(shop.isOnReplica(connection)).isFalse();
            }
            assertThat(pool.fallbacks()).containsEntry(FallbackReason.STATEMENT, 1L);
        }
    }

    @ParameterizedTest
    @EachFlavor
    void everyReadOnlyTransactionIsCountedOnce(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            PulseDataSource pool = shop.pool();
            try (Connection connection = pool.getConnection();
                    PreparedStatement onPrimary = connection.prepareStatement(Shop.COUNT)) {
                connection.setReadOnly(true);
                connection.setAutoCommit(false);
                for (int i = 0; i < 3; i++) {
                    onPrimary.executeQuery();
                    assertThat(shop.isOnReplica(connection)).isFalse();
                    connection.commit();
                }
            }
            shop.servers.awaitCaughtUp();
            shop.read(pool);
            assertThat(pool.fallbacks()).containsEntry(FallbackReason.SESSION, 3L);
            assertThat(pool.replicas().get(0).share()).isEqualTo(0.25);
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aGeneratedIdIsAskedOfThePrimary(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            for (String hold : HOLDS) {
                String table = "ticket_" + hold.length();
                String lastId = flavor.isPostgres() ? "SELECT lastval()" : "SELECT LAST_INSERT_ID()";
                try (Connection connection = shop.pool(hold).getConnection()) {
                    execute(
                            connection,
                            "CREATE TABLE " + table + " (id SERIAL, n INT)",
                            "INSERT INTO " + table + " (n) VALUES (0)");
                    connection.setReadOnly(true);
                    assertThat(shop.isOnReplica(connection)).isTrue();
                    if (flavor.isPostgres() && hold.endsWith("transaction")) {
                        assertThatThrownBy(() -> query(connection, lastId)).hasMessageContaining("hold=transaction");
                    } else {
                        assertThat(query(connection, lastId)).isEqualTo("1");
                    }
                }
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void variablesFollowTheBorrowerBetweenServers(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            PulseDataSource pool = shop.pool();
            String name = flavor.isPostgres() ? "app.tenant" : "@tenant";
            String get = flavor.isPostgres() ? "SELECT current_setting('app.tenant')" : "SELECT @tenant";
            try (Connection connection = Shop.reader(pool)) {
                assertThat(shop.isOnReplica(connection)).isTrue();
                execute(connection, "SET " + name + " = 'o''brien'");
                connection.commit();
                connection.setReadOnly(false);
                assertThat(shop.isOnReplica(connection)).isFalse();
                connection.rollback();
                assertThat(query(connection, get)).isEqualTo("o'brien");
            }
            Map<String, String> asked = Map.of(flavor.isPostgres() ? name : "group_concat_max_len", "4321");
            try (Connection connection = pool.getConnectionFor(null, asked)) {
                connection.setReadOnly(true);
                assertThat(shop.isOnReplica(connection)).isTrue();
                assertThat(query(connection, flavor.isPostgres() ? get : "SELECT @@group_concat_max_len"))
                        .isEqualTo("4321");
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aCursorOrAnSqlModeDoesNotStopALaterWrite(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor);
                Connection connection = Shop.reader(shop.pool())) {
            assertThat(shop.isOnReplica(connection)).isTrue();
            if (flavor.isPostgres()) {
                execute(connection, "DECLARE items CURSOR FOR SELECT * FROM item", "FETCH items", "CLOSE items");
            } else {
                query(connection, "SELECT SQL_CALC_FOUND_ROWS id FROM item LIMIT 1");
                connection.commit();
                connection.setReadOnly(false);
                assertThatThrownBy(() -> execute(connection, "UPDATE item SET price = FOUND_ROWS()"))
                        .hasMessageContaining("ran on a replica");
                connection.setReadOnly(true);
                assertThat(shop.isOnReplica(connection)).isTrue();
                execute(connection, "SET SESSION sql_mode = 'PIPES_AS_CONCAT'");
            }
            connection.commit();
            connection.setReadOnly(false);
            execute(connection, insert(1));
            assertThat(query(connection, "SELECT '1' || COUNT(*) FROM item")).isEqualTo("11");
        }
    }

    @ParameterizedTest
    @EachFlavor
    void stateThatCannotFollowStopsALaterWrite(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor);
                Connection connection = Shop.reader(shop.pool())) {
            assertThat(shop.isOnReplica(connection)).isTrue();
            execute(
                    connection,
                    flavor.isPostgres()
                            ? "SELECT set_config(lower('app.tenant'), '7', false)"
                            : "USE information_schema");
            connection.commit();
            assertThat(shop.isOnReplica(connection)).isTrue();
            connection.commit();
            connection.setReadOnly(false);
            assertThatThrownBy(() -> execute(connection, insert(1)))
                    .isInstanceOf(SQLException.class)
                    .hasMessageContaining("cannot follow it to the primary");
        }
    }

    @ParameterizedTest
    @EachFlavor
    void soDoesStateThatWasLostWithItsConnection(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor);
                Connection connection = Shop.reader(shop.pool())) {
            assertThat(shop.isOnReplica(connection)).isTrue();
            execute(connection, flavor.isPostgres() ? "SET app.tenant = 7" : "SET @tenant = 7");
            shop.replica().server().killConnections(shop.database.user());
            assertThatThrownBy(() -> query(connection, Shop.COUNT)).isInstanceOf(SQLException.class);
            connection.rollback();
            connection.setReadOnly(false);
            assertThatThrownBy(() -> execute(connection, insert(1))).hasMessageContaining("has ended this connection");
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aBusyReplicaSpillsOverAndTheWholePoolSuspendsAndCloses(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            PulseDataSource pool = shop.pool("replicas.a.max-size=1");
            try (Connection first = Shop.reader(pool)) {
                assertThat(shop.isOnReplica(first)).isTrue();
                pool.reconfigure(Map.of("routing.wait", "200ms"));
                assertThat(shop.isOnReplica(shop.read(pool))).isFalse();
                assertThat(pool.evict(first)).isTrue();
            }
            assertThat(pool.fallbacks()).containsEntry(FallbackReason.BUSY, 1L);

            assertThat(pool.suspend(Duration.ofSeconds(20))).isTrue();
            assertThat(pool.replicas().get(0).statistics().open()).isZero();
            pool.resume();
            pool.reconfigure(Map.of("routing.wait", "10s"));
            Shop.eventually(() -> assertThat(shop.isOnReplica(shop.read(pool))).isTrue());

            pool.close();
            Shop.eventually(() -> {
                assertThat(shop.database.connectionCount()).isZero();
                assertThat(shop.replica().server().connectionCount(shop.database.user()))
                        .isZero();
            });
        }
    }
}
