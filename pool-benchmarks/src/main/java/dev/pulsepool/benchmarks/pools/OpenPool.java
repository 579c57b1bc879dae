package dev.pulsepool.benchmarks.pools;

import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import javax.sql.DataSource;

/** A started pool, which workloads use only as a DataSource. */
public record OpenPool(DataSource dataSource, AutoCloseable closer) implements AutoCloseable {
    private static final Duration CLOSE_LIMIT = Duration.ofSeconds(2);

    public static <P extends DataSource & AutoCloseable> OpenPool of(P pool) {
        return new OpenPool(pool, pool);
    }

    /** Borrows this many connections, which the caller gives back. */
    public List<Connection> hold(int count) throws InterruptedException {
        List<Connection> held = new ArrayList<>();
        while (held.size() < count) {
            held.add(Tasks.retry(dataSource::getConnection));
        }
        return held;
    }

    /** Makes sure that this many connections are open and have just been used. */
    public void fill(int count) throws InterruptedException, SQLException {
        List<Connection> held = hold(count);
        // All are tried, so that one call clears out every dead connection.
        long dead = held.stream()
                .filter(connection -> !Tasks.succeeds(() -> useAndReturn(connection)))
                .count();
        if (dead > 0) {
            throw new SQLException(dead + " of " + count + " connections did not work");
        }
    }

    private static void useAndReturn(Connection connection) throws SQLException {
        try (connection) {
            Sql.execute(connection, "SELECT 1");
        }
    }

    /** Closes the pool, and leaves it behind if that hangs. */
    @Override
    public void close() throws InterruptedException, ExecutionException {
        Tasks.await(Tasks.start(() -> Tasks.succeeds(closer::close)), CLOSE_LIMIT);
    }
}
