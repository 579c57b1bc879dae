package dev.pulsepool.jdbc;

import dev.pulsepool.StatementExecution;
import dev.pulsepool.section.Interceptors;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Follows one statement's executions for the interceptors. A pool without any makes none of these. */
final class StatementTrace {

    private final Interceptors interceptors;
    private final @Nullable Map<Object, @Nullable Object> parameters;

    // The texts in a plain statement's batch; the driver holds the same.
    private @Nullable List<String> batch;

    // A query whose rows are being read.
    private @Nullable Execution reading;

    StatementTrace(Interceptors interceptors) {
        this.interceptors = interceptors;
        this.parameters = interceptors.wantParameters ? new LinkedHashMap<>() : null;
    }

    boolean recordsParameters() {
        return parameters != null;
    }

    void bound(Object key, @Nullable Object value) {
        if (parameters != null) {
            parameters.put(key, value);
        }
    }

    void batched(String sql) {
        if (batch == null) {
            batch = new ArrayList<>();
        }
        batch.add(sql);
    }

    void batchCleared() {
        batch = null;
    }

    /** Runs this SQL, or with none the batch of texts. */
    <S extends Statement, T> T run(@Nullable String sql, S statement, StatementHandle.Execution<S, T> execution)
            throws SQLException {
        finishReading();
        long start = System.nanoTime();
        T outcome;
        try {
            outcome = execution.on(statement);
        } catch (SQLException e) {
            report(sql, System.nanoTime() - start, new long[0], e);
            throw e;
        }
        long elapsed = System.nanoTime() - start;
        if (sql != null && (outcome instanceof ResultSet || Boolean.TRUE.equals(outcome))) {
            reading = execution(sql, elapsed, null);
        } else {
            report(sql, elapsed, countsOf(outcome, statement), null);
        }
        return outcome;
    }

    private static long[] countsOf(@Nullable Object outcome, Statement statement) {
        if (outcome instanceof Number count) {
            return new long[] {count.longValue()};
        }
        if (outcome instanceof int[] counts) {
            return Arrays.stream(counts).asLongStream().toArray();
        }
        try {
            return outcome instanceof long[] counts ? counts : new long[] {statement.getUpdateCount()};
        } catch (SQLException unknown) {
            return new long[0];
        }
    }

    private void report(@Nullable String sql, long elapsed, long[] counts, @Nullable SQLException failure) {
        if (sql != null) {
            Execution whole = execution(sql, elapsed, failure);
            for (long count : counts) {
                whole.rows += Math.max(0, count);
            }
            interceptors.afterExecution(whole);
            return;
        }
        List<String> texts = batch == null ? List.of() : batch;
        batch = null;
        for (int i = 0; i < texts.size(); i++) {
            Execution entry = execution(texts.get(i), elapsed / texts.size(), failure);
            entry.rows = i < counts.length ? Math.max(0, counts[i]) : 0;
            interceptors.afterExecution(entry);
        }
    }

    private Execution execution(String sql, long elapsed, @Nullable SQLException failure) {
        Map<Object, @Nullable Object> bound = parameters == null
                ? Collections.emptyMap()
                : Collections.unmodifiableMap(new LinkedHashMap<>(parameters));
        return new Execution(interceptors.poolName, sql, elapsed, failure, bound);
    }

    void moved(boolean toRow) {
        if (!toRow) {
            finishReading();
        } else if (reading != null) {
            reading.rows++;
        }
    }

    void finishReading() {
        Execution query = reading;
        if (query != null) {
            reading = null;
            interceptors.afterExecution(query);
        }
    }

    private static final class Execution implements StatementExecution {
        private final String pool;
        private final String sql;
        private final long elapsedNanos;
        private final @Nullable SQLException failure;
        private final Map<Object, @Nullable Object> parameters;
        private long rows;

        Execution(
                String pool,
                String sql,
                long elapsedNanos,
                @Nullable SQLException failure,
                Map<Object, @Nullable Object> parameters) {
            this.pool = pool;
            this.sql = sql;
            this.elapsedNanos = elapsedNanos;
            this.failure = failure;
            this.parameters = parameters;
        }

        @Override
        public String pool() {
            return pool;
        }

        @Override
        public String sql() {
            return sql;
        }

        @Override
        public long elapsedNanos() {
            return elapsedNanos;
        }

        @Override
        public long rows() {
            return rows;
        }

        @Override
        public @Nullable SQLException failure() {
            return failure;
        }

        @Override
        public Map<Object, @Nullable Object> parameters() {
            return parameters;
        }
    }
}
