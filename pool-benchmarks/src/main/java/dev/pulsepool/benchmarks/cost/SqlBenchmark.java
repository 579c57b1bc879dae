package dev.pulsepool.benchmarks.cost;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** A repeated statement on one borrowed connection of the do-nothing driver. {@link SqlSuite} sets the parameters. */
@State(Scope.Thread)
@SuppressWarnings("NullAway.Init") // JMH calls open() first.
public class SqlBenchmark {
    /** What watches the statements. */
    public enum Feature {
        NONE,
        STATISTICS,
        GUARD
    }

    @Param("PULSE")
    public String pool = "";

    @Param("NONE")
    public Feature feature = Feature.NONE;

    private OpenPool open;
    private Connection connection;

    @Setup
    public void open() throws SQLException {
        open = Contender.valueOf(pool)
                .openWatchingSql(PoolSpec.noop(1), feature == Feature.STATISTICS, feature == Feature.GUARD);
        connection = open.dataSource().getConnection();
    }

    @TearDown
    public void close() throws Exception {
        connection.close();
        open.close();
    }

    @Benchmark
    public long prepared() throws SQLException {
        return PoolBenchmark.lookUp(connection);
    }

    @Benchmark
    public long text() throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery("SELECT total_cents FROM orders WHERE id = 42")) {
            return rows.next() ? rows.getLong(1) : 0;
        }
    }
}
