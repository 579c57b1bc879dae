package dev.pulsepool.section;

import dev.pulsepool.StatementExecution;
import dev.pulsepool.StatementInterceptor;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A pool's statement interceptors, called in order and kept from harming it. */
public final class Interceptors {

    private static final Logger LOG = LoggerFactory.getLogger(Interceptors.class);

    public final String poolName;
    public final boolean wantParameters;

    private final StatementInterceptor[] all;
    private final AtomicBoolean warned = new AtomicBoolean();

    /** Null if there are none. The call loads this class, without which the JIT will not inline a getter of it. */
    static @Nullable Interceptors of(String pool, List<StatementInterceptor> interceptors) {
        return interceptors.isEmpty() ? null : new Interceptors(pool, interceptors);
    }

    private Interceptors(String poolName, List<StatementInterceptor> interceptors) {
        this.poolName = poolName;
        this.all = interceptors.toArray(StatementInterceptor[]::new);
        this.wantParameters = interceptors.stream().anyMatch(StatementInterceptor::wantsParameters);
    }

    public void beforeSend(String sql) throws SQLException {
        for (StatementInterceptor interceptor : all) {
            try {
                interceptor.beforeSend(sql);
            } catch (RuntimeException | Error e) {
                // It may be a guard, so a failure must not let the statement through.
                throw new SQLException(
                        "A statement interceptor failed, so the statement was not sent: " + e, "HY000", e);
            }
        }
    }

    public void afterExecution(StatementExecution execution) {
        for (StatementInterceptor interceptor : all) {
            try {
                interceptor.afterExecution(execution);
            } catch (Throwable thrown) {
                // A borrower who saw an error would take a write that happened for one that did not.
                if (warned.compareAndSet(false, true)) {
                    LOG.warn("Pool \"{}\": an interceptor threw; further failures are not logged", poolName, thrown);
                }
            }
        }
    }
}
