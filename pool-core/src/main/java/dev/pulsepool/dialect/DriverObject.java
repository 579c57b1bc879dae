package dev.pulsepool.dialect;

import java.lang.invoke.MethodType;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One of a driver's own objects. It goes by reflection, since the driver may be in a loader that the pool cannot see. */
public final class DriverObject {

    /** This release of the driver lacks what the pool looked for. Nothing was done. */
    public static final class OutOfReach extends SQLException {
        private static final long serialVersionUID = 1L;

        public OutOfReach(String what, @Nullable Throwable cause) {
            super("The driver has no " + what + " that the pool can reach", "0A000", cause);
        }
    }

    // The values are of the JDK's types alone, so that a driver's class does not keep the pool's class loader.
    private static final ClassValue<Map<String, List<Method>>> METHODS = new ClassValue<>() {
        @Override
        protected Map<String, List<Method>> computeValue(Class<?> owner) {
            return Arrays.stream(owner.getMethods()).collect(Collectors.groupingBy(Method::getName));
        }
    };

    private final @Nullable Object value;
    // Methods are looked up here first: a module may export an interface and not its implementation.
    private final Class<?> type;

    private DriverObject(@Nullable Object value, Class<?> type) {
        this.value = value;
        this.type = type;
    }

    public static DriverObject of(Object value) {
        return new DriverObject(value, value.getClass());
    }

    /** The driver's connection of this type under any wrappers, or null if there is none. */
    public static @Nullable Connection unwrap(Connection connection, String typeName) {
        for (ClassLoader loader : new ClassLoader[] {
            connection.getClass().getClassLoader(), Thread.currentThread().getContextClassLoader()
        }) {
            try {
                Class<?> type = Class.forName(typeName, false, loader);
                if (type.isInstance(connection)) {
                    return connection;
                }
                if (connection.isWrapperFor(type) && connection.unwrap(type) instanceof Connection inner) {
                    return inner;
                }
            } catch (ClassNotFoundException | SQLException | RuntimeException | LinkageError ignored) {
                // It is another driver's connection.
            }
        }
        return null;
    }

    public @Nullable Object value() {
        return value;
    }

    public boolean isTrue() {
        return Boolean.TRUE.equals(value);
    }

    public long asLong() throws OutOfReach {
        if (value instanceof Number number) {
            return number.longValue();
        }
        throw new OutOfReach("number", null);
    }

    public boolean has(String method) {
        return value != null && METHODS.get(value.getClass()).containsKey(method);
    }

    /** Calls a public method. The driver's own failure is thrown as an SQLException. */
    public DriverObject call(String name, @Nullable Object... arguments) throws SQLException {
        try {
            Method method = find(name, arguments);
            return new DriverObject(method.invoke(value, arguments), method.getReturnType());
        } catch (InvocationTargetException e) {
            throw e.getCause() instanceof SQLException sql
                    ? sql
                    : new SQLException(String.valueOf(e.getCause()), "HY000", e.getCause());
        } catch (ReflectiveOperationException | RuntimeException missing) {
            throw new OutOfReach("method " + name, missing);
        }
    }

    private Method find(String name, @Nullable Object[] arguments) throws NoSuchMethodException {
        if (value != null) {
            for (Class<?> owner : new Class<?>[] {type, value.getClass()}) {
                for (Method method : METHODS.get(owner).getOrDefault(name, List.of())) {
                    if (accepts(method, arguments)) {
                        return method;
                    }
                }
            }
        }
        throw new NoSuchMethodException(name);
    }

    private static boolean accepts(Method method, @Nullable Object[] arguments) {
        Class<?>[] types = method.getParameterTypes();
        if (types.length != arguments.length) {
            return false;
        }
        for (int i = 0; i < types.length; i++) {
            Class<?> boxed = MethodType.methodType(types[i]).wrap().returnType();
            if (arguments[i] == null ? types[i].isPrimitive() : !boxed.isInstance(arguments[i])) {
                return false;
            }
        }
        return true;
    }

    /** Loads another of the driver's classes. */
    public Class<?> sibling(String className) throws OutOfReach {
        try {
            return Class.forName(className, true, type.getClassLoader());
        } catch (ClassNotFoundException missing) {
            throw new OutOfReach("class " + className, missing);
        }
    }
}
