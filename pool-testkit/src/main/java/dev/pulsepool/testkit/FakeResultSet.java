package dev.pulsepool.testkit;

import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** One row, with the same value in every column. */
final class FakeResultSet extends FakeObject {
    private final FakeConnection connection;
    private final @Nullable Statement statement;
    private final Object value;
    private final AtomicInteger row = new AtomicInteger();
    private volatile boolean closed;

    private FakeResultSet(FakeConnection connection, @Nullable Statement statement, Object value) {
        this.connection = connection;
        this.statement = statement;
        this.value = value;
    }

    static ResultSet of(FakeConnection connection, @Nullable Statement statement, Object value) {
        return new FakeResultSet(connection, statement, value).as(ResultSet.class);
    }

    @Override
    @Nullable
    Object call(Object self, Method method, Object[] args) throws SQLException {
        String name = method.getName();
        connection.enter("ResultSet." + name, args);
        if (name.equals("close")) {
            closed = true;
            return null;
        }
        if (name.equals("isClosed")) {
            return isClosed();
        }
        if (isClosed()) {
            throw new SQLException("The result set is closed", "HY010");
        }
        return switch (name) {
            case "next" -> row.incrementAndGet() == 1;
            case "getStatement" -> statement;
            case "getObject" -> value;
            case "getString" -> value.toString();
            case "getInt" -> (int) number();
            case "getLong" -> number();
            case "getBoolean" -> number() != 0;
            default -> property(method, args);
        };
    }

    private boolean isClosed() {
        return closed
                || connection.isClosed()
                || (statement != null && !connection.isOpen((FakeStatement) Proxy.getInvocationHandler(statement)));
    }

    private long number() {
        if (value instanceof Boolean flag) {
            return flag ? 1 : 0;
        }
        return Long.parseLong(value.toString());
    }
}
