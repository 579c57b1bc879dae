package dev.pulsepool.benchmarks.replicas;

import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** A Spring application that marks its reads as read-only, and knows nothing else of replicas. */
public final class Application implements AutoCloseable {
    /** One for each thread, so that no writer waits for another's lock. */
    static final int ROWS = 4;

    // Shared, so that no application writes a value that an earlier one has left on the replica.
    private static final AtomicLong VALUES = new AtomicLong();

    /** What a read-only transaction saw, and where. */
    public record Read(long value, int port, boolean onReplica) {}

    private final OpenPool pool;
    private final int primaryPort;
    private final String query;
    private final JdbcTemplate jdbc;
    private final TransactionTemplate plain;
    private final TransactionTemplate readOnly;

    public Application(OpenPool pool, JdbcFlavor flavor, int primaryPort) {
        this.pool = pool;
        this.primaryPort = primaryPort;
        query = "SELECT n, " + (flavor.isPostgres() ? "inet_server_port()" : "@@port") + " FROM counters WHERE id = ?";
        jdbc = new JdbcTemplate(pool.dataSource());
        DataSourceTransactionManager transactions = new DataSourceTransactionManager(pool.dataSource());
        plain = new TransactionTemplate(transactions);
        readOnly = new TransactionTemplate(transactions);
        readOnly.setReadOnly(true);
    }

    public static void createTable(TestDatabase database) throws SQLException {
        try (Connection connection = Servers.connect(database)) {
            Sql.execute(connection, "CREATE TABLE counters (id INT PRIMARY KEY, n BIGINT)");
            for (int row = 0; row < ROWS; row++) {
                Sql.execute(connection, "INSERT INTO counters VALUES (" + row + ", 0)");
            }
        }
    }

    /** Commits a value that is greater than all before it, and returns that. */
    public long write(int row) {
        long value = VALUES.incrementAndGet();
        plain.executeWithoutResult(status -> jdbc.update("UPDATE counters SET n = ? WHERE id = ?", value, row));
        return value;
    }

    public Read read(int row) {
        return Objects.requireNonNull(readOnly.execute(status -> jdbc.queryForObject(
                query,
                (found, number) -> new Read(found.getLong(1), found.getInt(2), found.getInt(2) != primaryPort),
                row)));
    }

    @Override
    public void close() throws InterruptedException, ExecutionException {
        pool.close();
    }
}
