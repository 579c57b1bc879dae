package dev.pulsepool.testkit;

import java.lang.reflect.Method;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A plain, prepared or callable statement of a {@link FakeConnection}. Each update changes one row. */
final class FakeStatement extends FakeObject {
    private final FakeConnection connection;
    private final String preparedSql;
    private final List<String> batch = new ArrayList<>();
    private volatile @Nullable ResultSet result;
    private volatile int updateCount = -1;

    FakeStatement(FakeConnection connection, String preparedSql) {
        this.connection = connection;
        this.preparedSql = preparedSql;
    }

    @Override
    @Nullable
    Object call(Object self, Method method, Object[] args) throws SQLException {
        String name = method.getName();
        connection.enter(name.startsWith("execute") ? name : "Statement." + name, args);
        boolean open = connection.isOpen(this);
        if (name.equals("isClosed")) {
            return !open;
        }
        if (!open && !name.equals("close")) {
            throw new SQLException("The statement is closed", "HY010");
        }
        String sql = args.length > 0 && args[0] instanceof String text ? text : preparedSql;
        switch (name) {
            case "close" -> connection.onClose(this);
            case "addBatch" -> batch.add(sql);
            case "clearBatch" -> batch.clear();
            case "getMoreResults" -> {
                result = null;
                updateCount = -1;
            }
            default -> {}
        }
        return switch (name) {
            case "getConnection" -> connection.jdbc();
            case "execute" ->
                run(self, sql, sql.strip().toUpperCase(Locale.ROOT).startsWith("SELECT")) != null;
            case "executeQuery" -> run(self, sql, true);
            case "executeUpdate" -> update(self, sql);
            case "executeLargeUpdate" -> (long) update(self, sql);
            case "executeBatch" -> runBatch(self);
            case "executeLargeBatch" ->
                Arrays.stream(runBatch(self)).asLongStream().toArray();
            case "getResultSet" -> result;
            case "getUpdateCount" -> updateCount;
            case "getLargeUpdateCount" -> (long) updateCount;
            case "getGeneratedKeys" -> FakeResultSet.of(connection, (Statement) self, 1);
            default -> property(method, args);
        };
    }

    private @Nullable ResultSet run(Object self, String sql, boolean query) throws SQLException {
        connection.run(sql);
        result = query
                ? FakeResultSet.of(
                        connection, (Statement) self, connection.database().answerTo(sql))
                : null;
        updateCount = query ? -1 : 1;
        return result;
    }

    private int update(Object self, String sql) throws SQLException {
        run(self, sql, false);
        return updateCount;
    }

    private int[] runBatch(Object self) throws SQLException {
        int[] counts = new int[batch.size()];
        for (int i = 0; i < counts.length; i++) {
            counts[i] = update(self, batch.get(i));
        }
        batch.clear();
        return counts;
    }
}
