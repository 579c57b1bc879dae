package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import javax.sql.DataSource;

/** Borrowers that run random programs beside the one under test. Each checks every answer against what it has done. */
final class Crowd implements AutoCloseable {

    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<Future<?>> members = new ArrayList<>();
    private final boolean postgres;
    private volatile boolean stopping;

    static void createTable(Stage stage) throws SQLException {
        String key = stage.postgres ? "SERIAL" : "INT AUTO_INCREMENT";
        execute(
                stage.observer,
                "CREATE TABLE crowd (id " + key + " PRIMARY KEY, owner BIGINT)",
                "CREATE INDEX owners ON crowd (owner)");
    }

    Crowd(DataSource pool, Stage stage, int size, long seed) {
        postgres = stage.postgres;
        for (int i = 0; i < size; i++) {
            Random random = new Random((seed * 100 + i) * 0x9E3779B97F4A7C15L);
            members.add(threads.submit(() -> {
                while (!stopping) {
                    try (Connection connection = pool.getConnection()) {
                        borrowOnce(connection, random);
                    }
                }
                return null;
            }));
        }
    }

    private void borrowOnce(Connection connection, Random random) throws SQLException, InterruptedException {
        long owner = random.nextLong();
        boolean autoCommit = random.nextBoolean();
        boolean serializes = random.nextInt(4) == 0;
        // Neither level takes locks for reading, so the members cannot block one another.
        connection.setTransactionIsolation(
                serializes ? Connection.TRANSACTION_REPEATABLE_READ : Connection.TRANSACTION_READ_COMMITTED);
        connection.setAutoCommit(autoCommit);
        int committed = 0;
        int pending = 0;
        String variable = null;
        String lastId = null;
        for (int step = 0; step < 8; step++) {
            switch (random.nextInt(8)) {
                case 0, 1 -> {
                    execute(connection, "INSERT INTO crowd (owner) VALUES (" + owner + ")");
                    lastId = query(connection, "SELECT MAX(id) FROM crowd WHERE owner = " + owner);
                    committed += autoCommit ? 1 : 0;
                    pending += autoCommit ? 0 : 1;
                }
                case 2, 3 -> {
                    if (!autoCommit && random.nextBoolean()) {
                        connection.commit();
                        committed += pending;
                    } else if (!autoCommit) {
                        connection.rollback();
                    }
                    pending = 0;
                }
                case 4 ->
                    assertThat(query(connection, "SELECT COUNT(*) FROM crowd WHERE owner = " + owner))
                            .isEqualTo(Integer.toString(committed + pending));
                case 5 -> {
                    if (!isOwnIdOrNamesHold(connection, lastId) && postgres && !autoCommit) {
                        connection.rollback();
                        pending = 0;
                    }
                }
                case 6 -> {
                    if (!postgres && random.nextInt(4) == 0) {
                        variable = Long.toString(owner);
                        execute(connection, "SET @crowd = " + variable);
                    }
                }
                default -> {
                    assertThat(query(
                                    connection,
                                    postgres ? "SHOW transaction_isolation" : "SELECT @@transaction_isolation"))
                            .matches(serializes ? "(?i)repeatable.read" : "(?i)read.committed");
                    assertThat(postgres ? null : query(connection, "SELECT @crowd"))
                            .isEqualTo(variable);
                }
            }
        }
        Thread.sleep(1);
    }

    private boolean isOwnIdOrNamesHold(Connection connection, String own) {
        try {
            assertThat(query(connection, postgres ? "SELECT lastval()" : "SELECT LAST_INSERT_ID()"))
                    .isEqualTo(own == null ? "0" : own);
            return true;
        } catch (SQLException e) {
            // PostgreSQL itself refuses a borrower that has generated none.
            assertThat(e.getMessage()).containsPattern(postgres && own == null ? "hold=|lastval" : "hold=");
            return false;
        }
    }

    @Override
    public void close() throws Exception {
        stopping = true;
        threads.shutdown();
        for (Future<?> member : members) {
            member.get();
        }
    }
}
