package dev.pulsepool;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a pool offers beyond {@link javax.sql.DataSource}. Reach it with {@code dataSource.unwrap(PulsePool.class)}.
 *
 * <p>Methods that only read never borrow, block or start the pool. Later releases may add methods, so do not implement
 * this interface.
 */
public interface PulsePool {

    /** The name used in logs, threads, meters and JMX. */
    String name();

    /** Borrows a connection, waiting at most {@code timeout}. Zero takes only one that is ready now. */
    Connection getConnection(Duration timeout) throws SQLException;

    /**
     * Borrows a connection that is in this database and has these session variables. Only what differs from the
     * connection's present state is sent, and the next borrower sees none of it.
     *
     * @param database the database (JDBC's catalog), or null for the pool's own
     * @param variables values by name, sent as data and never as SQL
     * @throws SQLException also for a variable that would make the driver escape or encode text wrongly
     */
    Connection getConnectionFor(@Nullable String database, Map<String, String> variables) throws SQLException;

    /** The counts at this moment. */
    PoolStatistics statistics();

    /** What the pool last learned about the server. */
    HeartbeatStatus heartbeat();

    /** The settings in effect, by key, with secrets masked. */
    Map<String, String> settings();

    /** Adds a listener for life-cycle events. */
    void addListener(PoolListener listener);

    /** Removes a listener; does nothing if it was not added. */
    void removeListener(PoolListener listener);

    /** Adds a listener that times every borrow. Borrows read no precise clock until one is added. */
    void addBorrowListener(BorrowListener listener);

    /** Removes a borrow listener; does nothing if it was not added. */
    void removeBorrowListener(BorrowListener listener);
}
