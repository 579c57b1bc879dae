package dev.pulsepool.sql;

import dev.pulsepool.StatementExecution;
import dev.pulsepool.StatementInterceptor;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.settings.PoolSettings;
import java.io.InputStream;
import java.io.Reader;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.SQLException;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The slow log and the statement log. */
final class StatementLog implements StatementInterceptor {

    private static final Logger SLOW = LoggerFactory.getLogger("dev.pulsepool.sql.slow");
    private static final Logger ALL = LoggerFactory.getLogger("dev.pulsepool.sql.statements");
    private static final int MOST_PARAMETERS = 100;
    private static final int LONGEST_VALUE = 200;

    private final long slowNanos;
    private final boolean atInfo;
    private final boolean atDebug;
    private final boolean values;
    private final Supplier<Syntax> syntax;

    StatementLog(PoolSettings settings, Supplier<Syntax> syntax) {
        this.slowNanos = settings.sqlSlowThreshold().toNanos();
        this.atInfo = settings.sqlLog().equals("info");
        this.atDebug = settings.sqlLog().equals("debug");
        this.values = settings.sqlLogValues();
        this.syntax = syntax;
    }

    @Override
    public boolean wantsParameters() {
        return values;
    }

    @Override
    public void afterExecution(StatementExecution execution) {
        if (slowNanos > 0 && execution.elapsedNanos() >= slowNanos && SLOW.isWarnEnabled()) {
            SLOW.warn("Pool \"{}\": slow statement {}", execution.pool(), describe(execution));
        }
        if (atInfo && ALL.isInfoEnabled()) {
            ALL.info("Pool \"{}\": statement {}", execution.pool(), describe(execution));
        } else if (atDebug && ALL.isDebugEnabled()) {
            ALL.debug("Pool \"{}\": statement {}", execution.pool(), describe(execution));
        }
    }

    private String describe(StatementExecution execution) {
        SQLException failure = execution.failure();
        // A server's message often quotes a value.
        String outcome = failure == null
                ? execution.rows() + (execution.rows() == 1 ? " row" : " rows")
                : LogText.safe("failed with SQL state " + failure.getSQLState() + " and code " + failure.getErrorCode()
                        + (values ? " (" + failure.getMessage() + ")" : ""));
        String sql = values ? execution.sql() : Shape.of(execution.sql(), syntax.get());
        return String.format(
                Locale.ROOT,
                "took %.1f ms, %s, from %s: %s%s",
                execution.elapsedNanos() / 1e6,
                outcome,
                LogText.caller(),
                LogText.safe(sql),
                values ? parameters(execution.parameters()) : "");
    }

    private static String parameters(Map<Object, @Nullable Object> bound) {
        StringJoiner all = new StringJoiner(", ", " with [", bound.size() > MOST_PARAMETERS ? ", ...]" : "]");
        bound.entrySet().stream()
                .limit(MOST_PARAMETERS)
                .forEach(each -> all.add(each.getKey() + "=" + show(each.getValue())));
        return bound.isEmpty() ? "" : LogText.safe(all.toString());
    }

    private static String show(@Nullable Object value) {
        if (value instanceof byte[] bytes) {
            return "<" + bytes.length + " bytes>";
        }
        if (value instanceof InputStream || value instanceof Reader || value instanceof Blob || value instanceof Clob) {
            return "<stream>";
        }
        String text = String.valueOf(value);
        String cut = text.length() > LONGEST_VALUE ? text.substring(0, LONGEST_VALUE) + "..." : text;
        return value instanceof CharSequence ? "'" + cut + "'" : cut;
    }
}
