package dev.pulsepool.connect;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.Echo;
import dev.pulsepool.settings.Key;
import dev.pulsepool.settings.Secrets;
import dev.pulsepool.settings.UnknownKeys;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads and writes the bean properties of a vendor's data source. Messages never repeat a secret. */
final class BeanProperties {
    private static final List<Class<?>> TYPES = List.of(
            String.class,
            int.class,
            Integer.class,
            long.class,
            Long.class,
            boolean.class,
            Boolean.class,
            short.class,
            char[].class,
            String[].class,
            int[].class);

    private final Object bean;

    BeanProperties(Object bean) {
        this.bean = bean;
    }

    /** The value as text, or null if there is no such property or it has no value. */
    @Nullable
    String get(String name) {
        for (Method method : bean.getClass().getMethods()) {
            if (method.getParameterCount() == 0 && method.getName().equalsIgnoreCase("get" + name)) {
                try {
                    Object value = method.invoke(bean);
                    return value == null ? null : value.toString();
                } catch (ReflectiveOperationException unreadable) {
                    return null;
                }
            }
        }
        return null;
    }

    boolean has(String name) {
        return setter(name).isPresent();
    }

    private Stream<Method> setters() {
        return Arrays.stream(bean.getClass().getMethods())
                .filter(method -> method.getName().startsWith("set")
                        && method.getParameterCount() == 1
                        && TYPES.contains(method.getParameterTypes()[0]));
    }

    private Optional<Method> setter(String name) {
        return setters()
                .filter(method -> Key.bare(method.getName()).equals("set" + Key.bare(name)))
                .min(Comparator.comparing(method -> TYPES.indexOf(method.getParameterTypes()[0])));
    }

    void set(String name, String text) {
        String key = "driver-properties." + Echo.key(name);
        String owner = bean.getClass().getName();
        Method setter = setter(name)
                .orElseThrow(() -> new PoolConfigurationException(key + " is not a property of " + owner + hint(name)));
        String stated = key + " is \"" + (Secrets.looksSecret(name) ? Secrets.MASK : Echo.key(text)) + '"';
        call(setter, convert(text, setter.getParameterTypes()[0], stated), name, stated);
    }

    void setObject(String name, Object value) {
        String stated = "driver-properties." + Echo.key(name) + " is a "
                + value.getClass().getName();
        Method setter = Arrays.stream(bean.getClass().getMethods())
                .filter(method -> Key.bare(method.getName()).equals("set" + Key.bare(name))
                        && method.getParameterCount() == 1
                        && method.getParameterTypes()[0].isInstance(value))
                .findFirst()
                .orElseThrow(() -> new PoolConfigurationException(
                        stated + ", for which " + bean.getClass().getName() + " has no setter"));
        call(setter, value, name, stated);
    }

    private void call(Method setter, Object value, String name, String stated) {
        String key = "driver-properties." + Echo.key(name);
        String owner = bean.getClass().getName();
        try {
            setter.invoke(bean, value);
        } catch (InvocationTargetException e) {
            // Not as the cause: the vendor's message may hold the value.
            String reason = String.valueOf(e.getCause());
            throw new PoolConfigurationException(stated + ", which " + owner + " refuses: "
                    + (Secrets.looksSecret(name) ? "its reason is left out" : Echo.key(reason)));
        } catch (IllegalAccessException e) {
            throw new PoolConfigurationException(key + " cannot be set, as " + owner + " is not accessible", e);
        }
    }

    private String hint(String name) {
        return setters()
                .map(method -> Character.toLowerCase(method.getName().charAt(3))
                        + method.getName().substring(4))
                .filter(real -> UnknownKeys.resembles(name, real))
                .min(Comparator.naturalOrder())
                .map(real -> "; did you mean " + real + "?")
                .orElse(has("url") ? "; options without a setter go into driver-properties.url" : "");
    }

    private static Object convert(String text, Class<?> type, String stated) {
        if (type == String.class) {
            return text;
        }
        if (type == char[].class) {
            return text.toCharArray();
        }
        if (type == boolean.class || type == Boolean.class) {
            if (!text.matches("(?i)true|false")) {
                throw new PoolConfigurationException(stated + "; allowed: true or false");
            }
            return Boolean.valueOf(text);
        }
        String[] elements = text.split("\\s*,\\s*", -1);
        try {
            if (type.isArray()) {
                return type == int[].class
                        ? Arrays.stream(elements).mapToInt(Integer::parseInt).toArray()
                        : elements;
            }
            if (type == short.class) {
                return Short.valueOf(text);
            }
            if (type == long.class || type == Long.class) {
                return Long.valueOf(text);
            }
            return Integer.valueOf(text);
        } catch (NumberFormatException e) {
            throw new PoolConfigurationException(stated + "; allowed: "
                    + (type.isArray() ? "whole numbers with commas between them" : "a whole number"));
        }
    }
}
