package dev.pulsepool.benchmarks.pools;

import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.testkit.NoopDriver;
import dev.pulsepool.testkit.TestDatabase;
import java.time.Duration;

/** What every pool is given alike. */
public record PoolSpec(
        String url, String driver, String user, String password, int minIdle, int maxSize, Duration connectionTimeout) {
    /** A fixed-size pool on the do-nothing driver. */
    public static PoolSpec noop(int size) {
        return new PoolSpec(
                NoopDriver.URL, NoopDriver.class.getName(), "noop", "noop", size, size, Duration.ofSeconds(10));
    }

    /** A fixed-size pool on the driver that the suites use for the database's server. */
    public static PoolSpec of(TestDatabase database, String url, int size) {
        return new PoolSpec(
                url,
                Servers.flavorOf(database.server()).driverClassName(),
                database.user(),
                database.password(),
                size,
                size,
                Duration.ofSeconds(2));
    }

    public PoolSpec waitingUpTo(Duration timeout) {
        return new PoolSpec(url, driver, user, password, minIdle, maxSize, timeout);
    }

    public PoolSpec growingTo(int size) {
        return new PoolSpec(url, driver, user, password, minIdle, size, connectionTimeout);
    }
}
