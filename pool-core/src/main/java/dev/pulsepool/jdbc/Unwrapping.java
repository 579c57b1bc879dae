package dev.pulsepool.jdbc;

import java.sql.SQLException;
import java.sql.Wrapper;

/** {@link Wrapper}'s two methods, for every kind of handle. */
final class Unwrapping {

    private Unwrapping() {}

    static <T> T unwrap(ConnectionHandle connection, Object handle, Delegate delegate, Class<T> type)
            throws SQLException {
        if (type.isInstance(handle)) {
            return type.cast(handle);
        }
        if (!connection.section.settings().allowUnwrap()) {
            throw new SQLException("Cannot unwrap to " + type.getName() + ": allow-unwrap is false", "0A000");
        }
        Wrapper inner = delegate.get();
        T unwrapped = type.isInstance(inner) ? type.cast(inner) : inner.unwrap(type);
        // Any of the driver's objects leads to its connection, where the pool sees nothing.
        connection.unwrapping();
        connection.unwrapped();
        return unwrapped;
    }

    static boolean isWrapperFor(ConnectionHandle connection, Object handle, Delegate delegate, Class<?> type)
            throws SQLException {
        if (type.isInstance(handle)) {
            return true;
        }
        Wrapper inner = delegate.get();
        return connection.section.settings().allowUnwrap() && (type.isInstance(inner) || inner.isWrapperFor(type));
    }

    /** Gives the driver's object, or throws if the handle is closed. */
    interface Delegate {
        Wrapper get() throws SQLException;
    }
}
