package dev.pulsepool.benchmarks.pools;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.pulsepool.PulsePool;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.lang.reflect.Constructor;
import java.sql.SQLException;

/** Opens a pool with its own Micrometer meters bound. */
public final class Meters {
    private Meters() {}

    public static OpenPool open(Contender contender, PoolSpec spec) throws SQLException, ReflectiveOperationException {
        MeterRegistry registry = new SimpleMeterRegistry();
        return switch (contender) {
            case PULSE -> {
                OpenPool pool = contender.open(spec);
                bindAsTheStarterDoes(pool.dataSource().unwrap(PulsePool.class), registry);
                yield pool;
            }
            case HIKARI -> {
                HikariConfig config = Contender.hikari(spec);
                config.setMetricRegistry(registry);
                yield OpenPool.of(new HikariDataSource(config));
            }
            default -> throw new IllegalArgumentException(contender + " has no Micrometer meters of its own");
        };
    }

    // By reflection, since the starter's class is no public API and a copy would not measure the real thing.
    private static void bindAsTheStarterDoes(PulsePool pool, MeterRegistry registry)
            throws ReflectiveOperationException {
        Constructor<?> meters = Class.forName("dev.pulsepool.spring.metrics.PoolMeters")
                .getDeclaredConstructor(MeterRegistry.class, PulsePool.class, String.class);
        meters.setAccessible(true);
        meters.newInstance(registry, pool, pool.name());
    }
}
