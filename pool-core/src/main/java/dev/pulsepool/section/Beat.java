package dev.pulsepool.section;

import dev.pulsepool.connect.PhysicalConnection;
import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.settings.PoolSettings;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * How one beat ended.
 *
 * @param failure null if it was answered
 * @param fatal whether the connection has ended
 */
record Beat(long latency, @Nullable Throwable failure, boolean fatal) {

    /** Beats on this thread, which may block. */
    static Beat on(PhysicalConnection connection, SectionControl section, ErrorRules errors) {
        PoolSettings settings = section.settings();
        long start = section.now();
        try {
            connection.check(
                    settings.heartbeatQuery() != null ? settings.heartbeatQuery() : settings.validationQuery());
            return new Beat(section.now() - start, null, false);
        } catch (SQLException | RuntimeException | AbstractMethodError e) {
            return new Beat(0, e, e instanceof SQLException sql && errors.isFatal(sql, connection.connection()));
        }
    }
}
