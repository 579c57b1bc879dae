package dev.pulsepool.replicas;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.replicas.Shop.insert;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.FallbackReason;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.ReplicaState;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;

@Tag("long")
class OwnWritesTest {

    /** Commits one row, and leaves open what it can. */
    private interface Way {
        void commit(Connection connection, int id) throws Exception;
    }

    private static Map<String, Way> waysToCommit(JdbcFlavor flavor) {
        Map<String, Way> ways = new LinkedHashMap<>();
        ways.put("auto-commit", (c, id) -> c.createStatement().executeUpdate(insert(id)));
        ways.put("commit", (c, id) -> {
            c.setAutoCommit(false);
            execute(c, insert(id));
            c.commit();
        });
        ways.put("switching auto-commit on", (c, id) -> {
            c.setAutoCommit(false);
            execute(c, insert(id));
            c.setAutoCommit(true);
        });
        ways.put("COMMIT", (c, id) -> {
            c.setAutoCommit(false);
            execute(c, insert(id), "COMMIT");
        });
        ways.put("BEGIN and COMMIT", (c, id) -> execute(c, "BEGIN", insert(id), "COMMIT"));
        ways.put("commit-on-return", (c, id) -> {
            c.setAutoCommit(false);
            execute(c, insert(id));
            c.close();
        });
        ways.put("a batch", (c, id) -> {
            Statement batch = c.createStatement();
            batch.addBatch(insert(id));
            batch.addBatch("UPDATE item SET price = price + 1");
            batch.executeBatch();
        });
        ways.put("a procedure", (c, id) -> execute(c, "CALL add_item(" + id + ")"));
        ways.put("an updatable result", (c, id) -> {
            ResultSet rows = c.createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_UPDATABLE)
                    .executeQuery("SELECT id, price FROM item");
            rows.moveToInsertRow();
            rows.updateInt(1, id);
            rows.updateInt(2, 0);
            rows.insertRow();
        });
        ways.put("the driver's own connection", (c, id) -> {
            String type = switch (flavor) {
                case MARIADB -> "org.mariadb.jdbc.Connection";
                case POSTGRESQL, PGBOUNCER -> "org.postgresql.jdbc.PgConnection";
                default -> "com.mysql.cj.jdbc.JdbcConnection";
            };
            execute((Connection) c.unwrap(Class.forName(type)), insert(id));
        });
        if (flavor.isPostgres()) {
            ways.put("an asynchronous commit", (c, id) -> {
                c.setAutoCommit(false);
                execute(c, "SET LOCAL synchronous_commit = off", insert(id));
                c.commit();
            });
            ways.put("a write that the read-only flag does not stop", (c, id) -> {
                c.setReadOnly(true);
                query(c, "SELECT added_item(" + id + ")");
            });
        } else {
            ways.put("DDL", (c, id) -> {
                c.setAutoCommit(false);
                execute(c, insert(id), "CREATE TABLE made_" + id + " (id INT)");
            });
        }
        return ways;
    }

    private static void createRoutines(Shop shop) throws SQLException {
        try (Connection connection = shop.database.connect(shop.flavor)) {
            if (shop.flavor.isPostgres()) {
                execute(
                        connection,
                        "CREATE PROCEDURE add_item(n INT) LANGUAGE sql AS 'INSERT INTO item (id) VALUES (n)'",
                        "CREATE FUNCTION added_item(n INT) RETURNS INT LANGUAGE sql"
                                + " AS 'INSERT INTO item (id) VALUES (n) RETURNING id'");
            } else {
                execute(connection, "CREATE PROCEDURE add_item(n INT) INSERT INTO item (id) VALUES (n)");
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aReadSeesAWriteHoweverItWasCommitted(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            createRoutines(shop);
            int items = 0;
            for (String hold : new String[] {"borrow", "transaction"}) {
                PulseDataSource pool = shop.pool("hold=" + hold, "commit-on-return=true");
                for (Map.Entry<String, Way> way : waysToCommit(flavor).entrySet()) {
                    pool.reconfigure(Map.of("routing.wait", "10s"));
                    shop.servers.awaitCaughtUp();
                    assertThat(shop.isOnReplica(shop.read(pool)))
                            .as("before " + way.getKey())
                            .isTrue();
                    pool.reconfigure(Map.of("routing.wait", "10ms"));
                    shop.pauseReplica();
                    try (Connection writer = pool.getConnection()) {
                        way.getValue().commit(writer, ++items);
                        assertThat(shop.read(pool).items()).as(way.getKey()).isEqualTo(items);
                    }
                    assertThat(shop.read(pool).items())
                            .as(way.getKey() + ", closed")
                            .isEqualTo(items);
                    shop.resumeReplica();
                }
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void writesOfOneOffAndOtherUsersConnectionsCount(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            PulseDataSource pool = shop.pool("routing.wait=10ms");
            shop.pauseReplica();
            try (Connection oneOff = pool.getOneOffConnection()) {
                execute(oneOff, insert(1));
                assertThat(shop.read(pool).items()).isEqualTo(1);
            }
            assertThat(pool.fallbacks()).containsEntry(FallbackReason.BEHIND, 1L);
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aReplicaThatLacksAWriteIsWaitedFor(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            PulseDataSource pool = shop.pool();
            for (int id = 1; id <= 20; id++) {
                execute(pool, insert(id));
                Shop.Read read = shop.read(pool);
                assertThat(read.items()).isEqualTo(id);
                assertThat(shop.isOnReplica(read)).isTrue();
            }
            assertThat(pool.replicas().get(0).reads()).isEqualTo(20);
            assertThat(pool.replicas().get(0).share()).isEqualTo(1);
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aStatementThatOutlivesItsTransactionStillSeesEveryWrite(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            PulseDataSource pool = shop.pool();
            try (Connection connection = Shop.reader(pool);
                    PreparedStatement count = connection.prepareStatement(Shop.COUNT + " WHERE id > ?")) {
                count.setInt(1, 0);
                assertThat(firstInt(count)).isZero();
                assertThat(shop.isOnReplica(connection)).isTrue();
                connection.commit();
                shop.pauseReplica();
                pool.reconfigure(Map.of("routing.wait", "10ms"));
                execute(pool, insert(1));
                assertThat(firstInt(count)).isEqualTo(1);
                assertThat(shop.isOnReplica(connection)).isFalse();
            }
        }
    }

    private static int firstInt(PreparedStatement statement) throws SQLException {
        try (ResultSet rows = statement.executeQuery()) {
            rows.next();
            assertThat(rows.getStatement()).isSameAs(statement);
            return rows.getInt(1);
        }
    }

    @ParameterizedTest
    @EachFlavor
    void lagPromisesOnlyMaxLagAndAnyPromisesNothing(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            PulseDataSource lag = shop.pool("routing.consistency=lag", "routing.max-lag=1h");
            PulseDataSource any = shop.pool("routing.consistency=any", "routing.max-lag=200ms");
            shop.pauseReplica();
            execute(lag, insert(1));
            assertThat(shop.read(lag).items()).isZero();

            lag.reconfigure(Map.of("routing.max-lag", "200ms"));
            Shop.awaitState(lag, ReplicaState.LAGGING);
            Thread.sleep(200);
            assertThat(lag.replicas().get(0).lag()).isGreaterThan(Duration.ofMillis(200));
            assertThat(shop.read(lag).items()).isEqualTo(1);
            assertThat(lag.fallbacks()).containsEntry(FallbackReason.NO_REPLICA, 1L);
            assertThat(shop.read(any).items()).isZero();

            lag.reconfigure(Map.of("routing.fallback", false));
            assertThatThrownBy(() -> shop.read(lag)).hasMessageContainingAll("a is LAGGING", "routing.fallback");
            shop.resumeReplica();
            Shop.awaitState(lag, ReplicaState.UP);
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aPositionCarriesAWriteToAnotherInstance(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            PulseDataSource writer = shop.pool("validation-timeout=10s");
            PulseDataSource reader =
                    shop.pool("routing.consistency=lag", "routing.max-lag=1h", "validation-timeout=10s");
            shop.pauseReplica();
            execute(writer, insert(1));
            String position = writer.position();
            assertThat(position).matches("[map]~[a-z0-9.~-]{5,90}");
            assertThat(shop.read(reader).items()).isZero();

            reader.reconfigure(Map.of("routing.wait", "10ms"));
            reader.readAfter(position);
            assertThat(shop.read(reader).items()).isEqualTo(1);

            String future = position + "0000";
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> reader.readAfter(future))
                    .withMessageContaining("has not been at that position");
            for (String foreign : new String[] {"p~1~1", "a~0-77-1", "m~3e11fa47-71ca-11e1-9e33-c80aa9429562.1-1"}) {
                assertThatIllegalArgumentException().as(foreign).isThrownBy(() -> reader.readAfter(foreign));
            }
            shop.resumeReplica();
            shop.servers.awaitCaughtUp();
            reader.reconfigure(Map.of("routing.wait", "10s"));
            reader.readAfter("now");
            assertThat(shop.isOnReplica(shop.read(reader))).isTrue();
        }
    }
}
