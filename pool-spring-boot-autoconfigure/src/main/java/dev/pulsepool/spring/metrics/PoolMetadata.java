package dev.pulsepool.spring.metrics;

import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulsePool;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.spring.lookup.DataSources;
import java.util.concurrent.TimeUnit;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeansException;
import org.springframework.boot.jdbc.metadata.DataSourcePoolMetadata;
import org.springframework.util.StringUtils;

/** A pool as Boot describes any pool. Boot keeps this for good, so it follows a pool that a refresh replaces. */
public final class PoolMetadata implements DataSourcePoolMetadata {

    // A look that fails may have tried a login, and too many of those lock an account.
    private static final long PAUSE_AFTER_FAILURE = TimeUnit.SECONDS.toNanos(30);

    private final DataSource dataSource;
    private volatile PulsePool last;
    private volatile long nextLookAt = System.nanoTime();

    private PoolMetadata(DataSource dataSource, PulsePool pool) {
        this.dataSource = dataSource;
        this.last = pool;
    }

    /** Null unless one of our pools serves the DataSource. */
    public static @Nullable PoolMetadata of(DataSource dataSource) {
        PulsePool pool = presentPool(dataSource);
        return pool == null ? null : new PoolMetadata(dataSource, pool);
    }

    private static @Nullable PulsePool presentPool(DataSource dataSource) {
        try {
            return DataSources.presentPoolBehind(dataSource);
        } catch (BeansException notMade) {
            // Health reports it.
            return null;
        }
    }

    private PulsePool pool() {
        if (last.closed() && System.nanoTime() - nextLookAt >= 0) {
            PulsePool present = presentPool(dataSource);
            if (present != null) {
                last = present;
            } else {
                nextLookAt = System.nanoTime() + PAUSE_AFTER_FAILURE;
            }
        }
        return last;
    }

    @Override
    public Float getUsage() {
        PoolStatistics counts = pool().statistics();
        return counts.active() == 0 ? 0f : Math.min(1f, (float) counts.active() / counts.maxSize());
    }

    @Override
    public Integer getActive() {
        return pool().statistics().active();
    }

    @Override
    public Integer getIdle() {
        return pool().statistics().idle();
    }

    @Override
    public Integer getMax() {
        return pool().statistics().maxSize();
    }

    @Override
    public Integer getMin() {
        return pool().statistics().minIdle();
    }

    @Override
    @SuppressWarnings("NullAway") // Boot allows null here, but only Boot 4 declares it.
    public @Nullable String getValidationQuery() {
        String query = pool().settings().get(Setting.VALIDATION_QUERY.key());
        return StringUtils.hasText(query) ? query : null;
    }

    /** Hibernate skips {@code setAutoCommit(false)} when this is false, so only a certain false is reported. */
    @Override
    public Boolean getDefaultAutoCommit() {
        return !"false".equals(pool().settings().get(Setting.AUTO_COMMIT.key()));
    }
}
