package dev.pulsepool.testkit;

import java.time.Duration;

/**
 * One replica of a {@link Replication}. Each operation returns once it is in effect. A restart ends
 * {@link #pauseApply()} and {@link #disconnect()}, and keeps {@link #delay} and {@link #promote()}.
 */
public interface ReplicaServer {
    /**
     * The server itself. On MySQL and MariaDB its admin sessions stay out of the binary log until it is promoted; a
     * test that wants an errant GTID runs {@code SET sql_log_bin = 1} first.
     */
    TestServer server();

    /** The URL of this replica's copy of a database, without TLS. */
    default String url(TestDatabase database, JdbcFlavor flavor) {
        return flavor.url(server().host(), server().port(), database.name(), false);
    }

    /** The same through a relay, which the caller has pointed at {@link #server()}. */
    default String url(TestDatabase database, JdbcFlavor flavor, FaultRelay relay) {
        return database.url(flavor, relay);
    }

    /** Stops applying changes, and goes on receiving them. */
    void pauseApply();

    void resumeApply();

    /** Stops receiving changes. */
    void disconnect();

    /**
     * Receives changes again. If the primary is down, it returns at once and the replica keeps trying. So it does on a
     * paused or delayed PostgreSQL, which connects only when it has applied all that it has.
     */
    void reconnect();

    /**
     * Applies each change this long after its commit; zero ends the delay. MySQL and MariaDB round it up to whole
     * seconds. MariaDB also counts from a whole second, so a change may come up to one second early.
     */
    void delay(Duration delay);

    /** Ends the server with SIGKILL. {@code server().start()} brings it back. */
    void kill();

    /**
     * Stops replicating for good and accepts writes. PostgreSQL first applies what it has received; MySQL and MariaDB
     * discard that. The primary and the other replicas go on as before.
     */
    void promote();
}
