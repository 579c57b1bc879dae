package dev.pulsepool.outages;

import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.eventually;

import com.zaxxer.hikari.HikariDataSource;
import dev.pulsepool.HeartbeatState;
import dev.pulsepool.HeartbeatStatus;
import dev.pulsepool.PulseDataSource;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.Set;
import javax.sql.DataSource;

/** A contender's started pool, which wants this many idle connections. */
record Pool(DataSource source, int minIdle) implements AutoCloseable {

    Connection borrow() throws SQLException {
        return source.getConnection();
    }

    int idle() {
        return source instanceof PulseDataSource pool
                ? pool.statistics().idle()
                : ((HikariDataSource) source).getHikariPoolMXBean().getIdleConnections();
    }

    int waiting() {
        return source instanceof PulseDataSource pool
                ? pool.statistics().waiting()
                : ((HikariDataSource) source).getHikariPoolMXBean().getThreadsAwaitingConnection();
    }

    /** Whether health would be reported as down. The control reports none. */
    boolean isDown() {
        if (!(source instanceof PulseDataSource pool)) {
            return false;
        }
        HeartbeatStatus status = pool.heartbeat();
        return status.state() != HeartbeatState.UNKNOWN && !status.up();
    }

    /** Waits for the idle connections, and for the first beat, which may bring a dial of its own. */
    Pool settled() {
        eventually("the pool has filled").until(() -> idle() >= minIdle);
        if (source instanceof PulseDataSource pool) {
            eventually("the first beat is answered")
                    .until(() -> pool.heartbeat().latency() != null);
        }
        return this;
    }

    /** Borrows this many connections at once, and returns each one's answer. */
    Set<String> askEach(int connections, String sql) throws SQLException {
        Set<String> answers = new HashSet<>();
        if (connections > 0) {
            try (Connection connection = borrow()) {
                answers.add(query(connection, sql));
                answers.addAll(askEach(connections - 1, sql));
            }
        }
        return answers;
    }

    @Override
    public void close() throws Exception {
        ((AutoCloseable) source).close();
    }
}
