package dev.pulsepool.testkit;

import java.lang.reflect.Array;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** What every fake JDBC object does alike: identity, unwrapping, and remembering what its setters were given. */
abstract class FakeObject implements InvocationHandler {
    private final Map<String, Object> values = new ConcurrentHashMap<>();

    /** Handles a JDBC call. */
    abstract @Nullable Object call(Object self, Method method, Object[] args) throws SQLException;

    /** What {@code unwrap} can reach besides the proxy. */
    Object unwrapped() {
        return this;
    }

    <T> T as(Class<T> type) {
        return type.cast(Proxy.newProxyInstance(FakeObject.class.getClassLoader(), new Class<?>[] {type}, this));
    }

    @Override
    public final @Nullable Object invoke(Object self, Method method, Object @Nullable [] given) throws SQLException {
        Object[] args = given == null ? new Object[0] : given;
        return switch (method.getName()) {
            case "equals" -> self == args[0];
            case "hashCode" -> System.identityHashCode(self);
            case "toString" -> unwrapped().toString();
            case "isWrapperFor" ->
                ((Class<?>) args[0]).isInstance(self) || ((Class<?>) args[0]).isInstance(unwrapped());
            case "unwrap" -> unwrap(self, (Class<?>) args[0]);
            default -> call(self, method, args);
        };
    }

    private Object unwrap(Object self, Class<?> type) throws SQLException {
        if (type.isInstance(self)) {
            return self;
        }
        if (type.isInstance(unwrapped())) {
            return unwrapped();
        }
        throw new SQLException("Not a wrapper for " + type.getName());
    }

    void put(String property, @Nullable Object value) {
        if (value == null) {
            values.remove(property);
        } else {
            values.put(property, value);
        }
    }

    @Nullable
    Object get(String property) {
        return values.get(property);
    }

    /** Treats the call as a bean's setter or getter. Anything else returns null, zero or false. */
    @Nullable
    Object property(Method method, Object[] args) {
        String name = method.getName();
        if (name.startsWith("set") && args.length == 1) {
            put(name.substring(3), args[0]);
        }
        Object value = args.length == 0 ? get(name.replaceFirst("^(get|is)", "")) : null;
        Class<?> type = method.getReturnType();
        if (value == null && type.isPrimitive() && type != void.class) {
            return Array.get(Array.newInstance(type, 1), 0);
        }
        return value;
    }
}
