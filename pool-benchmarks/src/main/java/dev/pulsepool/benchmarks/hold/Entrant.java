package dev.pulsepool.benchmarks.hold;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import java.sql.SQLException;
import javax.sql.DataSource;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;

/** The pools that are compared. */
enum Entrant {
    BY_TRANSACTION("Pulse Pool, hold=transaction"),
    BY_BORROW("Pulse Pool"),
    HIKARI("HikariCP"),
    LAZY_PROXY("HikariCP behind Spring's lazy proxy"),
    /** What is possible when nobody waits. */
    LIMIT("HikariCP, a connection for every thread");

    final String label;

    Entrant(String label) {
        this.label = label;
    }

    OpenPool open(PoolSpec spec) throws SQLException {
        return switch (this) {
            case BY_TRANSACTION -> Contender.pulseHoldingByTransaction(spec);
            case BY_BORROW -> Contender.PULSE.open(spec);
            default -> Contender.HIKARI.open(spec);
        };
    }

    DataSource inFrontOf(OpenPool pool) {
        return this == LAZY_PROXY ? new LazyConnectionDataSourceProxy(pool.dataSource()) : pool.dataSource();
    }
}
