package dev.pulsepool.spring.registration;

import dev.pulsepool.PulseDataSource;
import java.sql.SQLException;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;

/** A pool under {@code spring.datasource.connection-fetch=lazy}: it borrows when the first statement is made. */
// Public and not final, since a refresh scope puts a subclass in front of it.
public class LazyPool extends LazyConnectionDataSourceProxy implements AutoCloseable {

    private final PulseDataSource pool;

    LazyPool(PulseDataSource pool) {
        super(pool);
        this.pool = pool;
    }

    /** Prefers the pool, so that {@code DataSourceBuilder.derivedFrom} finds its URL for Flyway and Liquibase. */
    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        return type.isInstance(pool) ? type.cast(pool) : super.unwrap(type);
    }

    @Override
    public void close() {
        pool.close();
    }
}
