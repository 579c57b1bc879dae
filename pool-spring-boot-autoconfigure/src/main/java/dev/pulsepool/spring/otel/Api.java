package dev.pulsepool.spring.otel;

import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * One copy of the OpenTelemetry API: the application's, or the renamed one in the agent. It is called by name because
 * the starter must not bring the API along: Connector/J, for one, starts to trace as soon as it finds it.
 *
 * @param loader null for the boot class path
 */
record Api(String prefix, @Nullable ClassLoader loader) {

    static final Api AGENT = new Api("io.opentelemetry.javaagent.shaded.io.opentelemetry.api.", null);

    static Api ofApplication(@Nullable ClassLoader loader) {
        return new Api("io.opentelemetry.api.", loader != null ? loader : Api.class.getClassLoader());
    }

    @Nullable
    Class<?> find(String type) {
        try {
            return Class.forName(prefix + type, false, loader);
        } catch (ClassNotFoundException absent) {
            return null;
        }
    }

    Class<?> type(String name) {
        Class<?> type = find(name);
        if (type == null) {
            throw new IllegalStateException("There is no " + prefix + name);
        }
        return type;
    }

    Method method(String type, String name, Class<?>... parameters) {
        try {
            return type(type).getMethod(name, parameters);
        } catch (NoSuchMethodException e) {
            throw new IllegalStateException("There is no " + e.getMessage(), e);
        }
    }

    /** Calls a method that returns something, and whose parameters have exactly the arguments' classes. */
    Object call(String type, @Nullable Object target, String name, Object... arguments) {
        Class<?>[] parameters = new Class<?>[arguments.length];
        for (int i = 0; i < arguments.length; i++) {
            parameters[i] = arguments[i].getClass();
        }
        return call(method(type, name, parameters), target, arguments);
    }

    static Object call(Method method, @Nullable Object target, Object... arguments) {
        Object result = ReflectionUtils.invokeMethod(method, target, arguments);
        if (result == null) {
            throw new IllegalStateException(method + " returned nothing");
        }
        return result;
    }
}
