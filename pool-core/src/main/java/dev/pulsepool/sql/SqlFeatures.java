package dev.pulsepool.sql;

import dev.pulsepool.StatementInterceptor;
import dev.pulsepool.StatementStatistics;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.settings.PoolSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The interceptors that a pool's {@code sql.*} settings ask for. There are none while all are off. */
public final class SqlFeatures {

    private final List<StatementInterceptor> interceptors = new ArrayList<>();
    private final @Nullable ShapeTable statistics;

    public SqlFeatures(String pool, PoolSettings settings, Supplier<Syntax> syntax) {
        if (settings.sqlGuardEnabled()) {
            interceptors.add(new Guard(pool, settings, syntax));
        }
        statistics = settings.sqlStatisticsEnabled()
                ? new ShapeTable(settings.sqlStatisticsMaxEntries(), settings.sqlStatisticsMaxBytes(), syntax)
                : null;
        if (statistics != null) {
            interceptors.add(statistics);
        }
        if (!settings.sqlSlowThreshold().isZero() || !settings.sqlLog().equals("off")) {
            interceptors.add(new StatementLog(settings, syntax));
        }
    }

    public List<StatementInterceptor> interceptors() {
        return List.copyOf(interceptors);
    }

    public List<StatementStatistics> statements() {
        return statistics == null ? List.of() : statistics.snapshot();
    }

    /** The SQL without its values and comments. */
    public static String shapeOf(String sql, Syntax syntax) {
        return Shape.of(sql, syntax);
    }
}
