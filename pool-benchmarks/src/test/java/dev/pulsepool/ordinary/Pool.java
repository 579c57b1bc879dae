package dev.pulsepool.ordinary;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.pool.HikariPool;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.TestDatabase;
import java.lang.reflect.Field;
import java.time.Duration;
import javax.sql.DataSource;

/** The two pools, at their defaults but for the set-up. A quiet one sends nothing that a borrow does not cause. */
enum Pool {
    HIKARI {
        @Override
        Opened open(String url, TestDatabase database, Setup setup, boolean quiet) throws ReflectiveOperationException {
            HikariConfig config = new HikariConfig();
            config.setJdbcUrl(url);
            config.setUsername(database.user());
            config.setPassword(database.password());
            config.setMaximumPoolSize(setup.size());
            config.setAutoCommit(setup.autoCommit());
            config.setConnectionInitSql(setup.initSql());
            if (quiet) {
                config.setKeepaliveTime(0);
            }
            HikariDataSource pool = new HikariDataSource(config);
            if (quiet) {
                // The system property for this would also reach the pools of tests that run alongside.
                Field window = HikariPool.class.getDeclaredField("aliveBypassWindowMs");
                window.setAccessible(true);
                window.setLong(pool.getHikariPoolMXBean(), Long.MAX_VALUE);
            }
            return new Opened(pool, pool::close);
        }
    },
    PULSE {
        @Override
        Opened open(String url, TestDatabase database, Setup setup, boolean quiet) {
            PulseDataSource.Builder builder = PulseDataSource.builder()
                    .url(url)
                    .username(database.user())
                    .password(database.password())
                    .maxSize(setup.size())
                    .autoCommit(setup.autoCommit())
                    .hold(HOLDS_BY_TRANSACTION ? "transaction" : "borrow");
            if (setup.initSql() != null) {
                builder.initSql(setup.initSql());
            }
            if (quiet) {
                builder.heartbeatEnabled(false)
                        .validationInterval(Duration.ZERO)
                        .keepaliveTime(Duration.ZERO);
            }
            setup.settings().forEach(builder::set);
            PulseDataSource pool = builder.build();
            return new Opened(pool, pool::close);
        }
    };

    static final boolean HOLDS_BY_TRANSACTION = "transaction".equals(System.getProperty("ordinary.hold"));

    record Opened(DataSource dataSource, Runnable closer) implements AutoCloseable {
        @Override
        public void close() {
            closer.run();
        }
    }

    abstract Opened open(String url, TestDatabase database, Setup setup, boolean quiet)
            throws ReflectiveOperationException;
}
