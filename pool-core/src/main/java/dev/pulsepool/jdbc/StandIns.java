package dev.pulsepool.jdbc;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** What the proxies have in common that stand for an object on whichever server is chosen. */
final class StandIns {
    private StandIns() {}

    /** The answer to a question about the proxy itself, or null for any other call. */
    static @Nullable Object ownAnswer(Object proxy, Method method, Object @Nullable [] arguments) {
        Object argument = arguments == null ? null : arguments[0];
        boolean isOfThatType = argument instanceof Class<?> type && type.isInstance(proxy);
        return switch (method.getName()) {
            case "equals" -> proxy == argument;
            case "hashCode" -> System.identityHashCode(proxy);
            case "unwrap" -> isOfThatType ? proxy : null;
            case "isWrapperFor" -> isOfThatType ? true : null;
            default -> null;
        };
    }

    /** Calls one of JDBC's methods, and throws what that throws. */
    static @Nullable Object call(Object target, Method method, Object @Nullable [] arguments) throws SQLException {
        try {
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof RuntimeException unchecked) {
                throw unchecked;
            }
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof SQLException error ? error : new SQLException(e.getCause());
        } catch (IllegalAccessException e) {
            throw new IllegalStateException("JDBC's methods are public", e);
        }
    }
}
