package dev.pulsepool.benchmarks.cost;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.Meters;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import javax.sql.DataSource;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** A pool on the do-nothing driver. {@link CostSuite} sets the parameters and the threads. */
@State(Scope.Benchmark)
public class PoolBenchmark {
    /** What is added to a pool's usual set-up. */
    public enum Extra {
        NONE,
        MYSQL_DIALECT,
        METERS
    }

    @Param("PULSE")
    public String pool = "";

    @Param("NONE")
    public Extra extra = Extra.NONE;

    @Param("32")
    public int connections;

    @Param("0")
    public int lent;

    @SuppressWarnings("NullAway.Init") // JMH calls open() first.
    private OpenPool open;

    @SuppressWarnings("NullAway.Init")
    private DataSource dataSource;

    private List<Connection> held = List.of();

    @Setup
    public void open() throws Exception {
        Contender contender = Contender.valueOf(pool);
        PoolSpec spec = PoolSpec.noop(connections);
        open = switch (extra) {
            case NONE -> contender.open(spec);
            case MYSQL_DIALECT -> Contender.pulseWithMySqlDialect(spec);
            case METERS -> Meters.open(contender, spec);
        };
        dataSource = open.dataSource();
        open.fill(connections);
        held = open.hold(lent);
    }

    @TearDown
    public void close() throws Exception {
        for (Connection connection : held) {
            connection.close();
        }
        open.close();
    }

    /** Returns the handle so that it escapes, as it does in an application. */
    @Benchmark
    public Connection borrow() throws SQLException {
        Connection connection = dataSource.getConnection();
        connection.close();
        return connection;
    }

    @Benchmark
    public long query() throws SQLException {
        try (Connection connection = dataSource.getConnection()) {
            return lookUp(connection);
        }
    }

    static long lookUp(Connection connection) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement("SELECT total_cents FROM orders WHERE id = ?")) {
            statement.setLong(1, 42);
            try (ResultSet rows = statement.executeQuery()) {
                return rows.next() ? rows.getLong(1) : 0;
            }
        }
    }
}
