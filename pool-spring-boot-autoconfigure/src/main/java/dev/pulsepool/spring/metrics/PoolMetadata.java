package dev.pulsepool.spring.metrics;

import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulsePool;
import dev.pulsepool.settings.Setting;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.jdbc.metadata.DataSourcePoolMetadata;
import org.springframework.util.StringUtils;

/** A pool as Boot describes any pool. */
public record PoolMetadata(PulsePool pool) implements DataSourcePoolMetadata {

    @Override
    public Float getUsage() {
        PoolStatistics counts = pool.statistics();
        return counts.active() == 0 ? 0f : Math.min(1f, (float) counts.active() / counts.maxSize());
    }

    @Override
    public Integer getActive() {
        return pool.statistics().active();
    }

    @Override
    public Integer getIdle() {
        return pool.statistics().idle();
    }

    @Override
    public Integer getMax() {
        return pool.statistics().maxSize();
    }

    @Override
    public Integer getMin() {
        return pool.statistics().minIdle();
    }

    @Override
    @SuppressWarnings("NullAway") // Boot allows null here, but only Boot 4 declares it.
    public @Nullable String getValidationQuery() {
        String query = pool.settings().get(Setting.VALIDATION_QUERY.key());
        return StringUtils.hasText(query) ? query : null;
    }

    /** Hibernate skips {@code setAutoCommit(false)} when this is false, so only a certain false is reported. */
    @Override
    public Boolean getDefaultAutoCommit() {
        return !"false".equals(pool.settings().get(Setting.AUTO_COMMIT.key()));
    }
}
