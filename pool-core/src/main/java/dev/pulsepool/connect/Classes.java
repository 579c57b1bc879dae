package dev.pulsepool.connect;

import dev.pulsepool.PoolStartException;

/** Loads the classes that settings name. */
final class Classes {

    private Classes() {}

    static <T> T instantiate(String key, String className, Class<T> type) {
        try {
            return load(className).asSubclass(type).getConstructor().newInstance();
        } catch (ClassNotFoundException missing) {
            throw failure(key, className, "is not on the class path. Add the driver as a dependency.", missing);
        } catch (ClassCastException other) {
            throw failure(key, className, "is not a " + type.getName() + ".", other);
        } catch (ReflectiveOperationException | LinkageError broken) {
            throw failure(key, className, "could not be created: " + broken, broken);
        }
    }

    private static Class<?> load(String className) throws ClassNotFoundException {
        try {
            return Class.forName(className, true, Thread.currentThread().getContextClassLoader());
        } catch (ClassNotFoundException notInApplication) {
            return Class.forName(className);
        }
    }

    private static PoolStartException failure(String key, String className, String problem, Throwable cause) {
        return new PoolStartException(PoolStartException.Reason.DRIVER, key + " " + className + " " + problem, cause);
    }
}
