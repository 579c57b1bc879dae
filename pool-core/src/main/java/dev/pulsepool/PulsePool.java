package dev.pulsepool;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a pool offers beyond {@link javax.sql.DataSource}. Reach it with {@code dataSource.unwrap(PulsePool.class)}.
 *
 * <p>Methods that only read never borrow, block or start the pool. Later releases may add methods, so do not implement
 * this interface.
 */
public interface PulsePool {

    /** The name used in logs, meters and JMX. */
    String name();

    /** Borrows a connection, waiting at most {@code timeout}. Zero takes only one that is ready now. */
    Connection getConnection(Duration timeout) throws SQLException;

    /**
     * Borrows a connection that is in this database and has these session variables. Only what differs from the
     * connection's present state is sent, and the next borrower sees none of it.
     *
     * @param database the database (JDBC's catalog), or null for the pool's own
     * @param variables values by name, sent as data and never as SQL
     * @throws SQLException also for a variable that the driver would not follow, or that could go missing or reach
     *     another client; its message names the variable and the reason
     */
    Connection getConnectionFor(@Nullable String database, Map<String, String> variables) throws SQLException;

    /**
     * Opens a connection outside the pool, for a rare long job. It has the pool's settings, takes no place within
     * {@code max-size}, is never reported as a leak, and is closed when it comes back. At most {@code max-size} of
     * them can be open at once.
     */
    Connection getOneOffConnection() throws SQLException;

    /** Every open connection with its state and holder. */
    List<ConnectionInfo> connections();

    /**
     * Changes sizes, timeouts or the login while the pool runs: all of the changes, or none. Shrinking closes a lent
     * connection only when it comes back.
     *
     * @param changes values by key, as text or typed
     * @throws PoolConfigurationException if a value is not valid, or its setting cannot change
     */
    void reconfigure(Map<String, ?> changes);

    /**
     * Stops lending and closes all connections, each lent one as it comes back. Borrowers wait, within their timeout,
     * for {@link #resume()}.
     *
     * @param wait how long to wait for the connections to close
     * @return true if no socket is open any more; the pool is suspended either way
     */
    boolean suspend(Duration wait);

    /** Ends a suspension; does nothing otherwise. */
    void resume();

    /** Whether the pool is suspended. */
    boolean suspended();

    /** Whether the pool is closed or closing. */
    default boolean closed() {
        return false;
    }

    /** Replaces every connection: idle ones now, and lent ones when they come back. */
    void retireAll();

    /** Retires a borrowed connection when it comes back. False if it is closed, or is not this pool's. */
    boolean evict(Connection connection) throws SQLException;

    /** Retires the connection with this {@link ConnectionInfo#id()} once no borrower holds it. False if none has. */
    boolean evict(long id);

    /** The counts at this moment. */
    PoolStatistics statistics();

    /** The statistics for each shape of statement, costliest first by total time. Empty while they are off. */
    List<StatementStatistics> statements();

    /** What the pool last learned about the server. */
    HeartbeatStatus heartbeat();

    /**
     * As {@link #heartbeat()}, for a health check. It starts a pool that has not started, and waits for the first
     * connect until {@code heartbeat.timeout} after the first call. From then on it answers at once; if no pooled
     * connection has answered lately, it has one checked in the background. It never borrows.
     */
    default HeartbeatStatus checkHealth() {
        return heartbeat();
    }

    /** Each replica as it is now, by name. Empty without replicas, and before the start. */
    default List<ReplicaStatus> replicas() {
        return List.of();
    }

    /** The read-only transactions that the primary has served since the start, for each reason. Empty as above. */
    default Map<FallbackReason, Long> fallbacks() {
        return Map.of();
    }

    /**
     * A short text that stands for all that this pool has committed, for {@link #readAfter} on another instance. It is
     * safe in a URL, a header or a cookie. If the primary has to be asked, that takes {@code validation-timeout} at
     * most. Where no position can be had the text is {@code now}, which stands for all that is committed when it is
     * taken.
     */
    default String position() {
        return "now";
    }

    /**
     * Has every read-only transaction that begins from now on, on any thread, see what this {@link #position()} stands
     * for, whatever {@code routing.consistency} says. It may ask the primary, as that method does.
     *
     * @throws IllegalArgumentException if the text is no position, or is one that the primary has not reached
     */
    default void readAfter(String position) {
        // A wrapper that does not pass this on must not seem to keep the promise.
        throw new UnsupportedOperationException(getClass().getName() + " does not implement readAfter.");
    }

    /** This node's branches of global transactions that wait for recovery, oldest first. Empty without XA. */
    default List<BranchInDoubt> inDoubt() {
        return List.of();
    }

    /** The settings in effect, by key, with secrets masked. */
    Map<String, String> settings();

    /**
     * What is wrong with the configuration, one line each with its fix; empty for a good one, and before the start.
     * Findings about the server are added at the first connect.
     */
    List<String> findings();

    /** Adds a listener for life-cycle events. */
    void addListener(PoolListener listener);

    /** Removes a listener; does nothing if it was not added. */
    void removeListener(PoolListener listener);

    /** Adds a listener that times every borrow. Borrows read no precise clock until one is added. */
    void addBorrowListener(BorrowListener listener);

    /** Removes a borrow listener; does nothing if it was not added. */
    void removeBorrowListener(BorrowListener listener);
}
