package dev.pulsepool.benchmarks.xa;

import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.time.Duration;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** A database whose user may prepare and recover branches. */
public record XaDatabase(JdbcFlavor flavor, TestDatabase database) {

    /** A server that takes prepared transactions. The caller closes it. */
    public static TestServer launchServer(JdbcFlavor flavor) {
        return flavor.isPostgres() ? flavor.launchServer("max_prepared_transactions=200") : flavor.launchServer();
    }

    public static XaDatabase create(JdbcFlavor flavor, TestServer server) {
        TestDatabase database = server.createDatabase();
        if (flavor == JdbcFlavor.MYSQL) {
            server.execute("GRANT XA_RECOVER_ADMIN ON *.* TO " + database.user() + "@'%'");
        }
        return new XaDatabase(flavor, database);
    }

    /** A fixed-size pool behind the relay. */
    public PoolSpec pool(FaultRelay relay, int size, Duration timeout) {
        return new PoolSpec(
                database.url(flavor, relay),
                flavor.driverClassName(),
                database.user(),
                database.password(),
                size,
                size,
                timeout);
    }

    /** Past every pool and relay, on a new connection for each call. */
    public JdbcTemplate direct() {
        return new JdbcTemplate(
                new DriverManagerDataSource(database.url(flavor), database.user(), database.password()));
    }
}
