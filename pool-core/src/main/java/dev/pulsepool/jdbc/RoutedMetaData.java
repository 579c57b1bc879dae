package dev.pulsepool.jdbc;

import dev.pulsepool.jdbc.ReplicaSource.Purpose;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** The metadata of a {@link RoutedHandle}. A question goes where a statement would, and only a query binds the choice. */
final class RoutedMetaData implements InvocationHandler {
    private final RoutedHandle handle;
    // It answers what is asked after the handle's close.
    private final DatabaseMetaData first;

    private RoutedMetaData(RoutedHandle handle) throws SQLException {
        this.handle = handle;
        try (RoutedLoan.Step ignored = handle.step()) {
            first = handle.connectionFor(Purpose.ASK).getMetaData();
        }
    }

    static DatabaseMetaData of(RoutedHandle handle) throws SQLException {
        return (DatabaseMetaData) Proxy.newProxyInstance(
                RoutedMetaData.class.getClassLoader(),
                new Class<?>[] {DatabaseMetaData.class},
                new RoutedMetaData(handle));
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments) throws SQLException {
        Object own = StandIns.ownAnswer(proxy, method, arguments);
        if (own != null) {
            return own;
        }
        if (method.getName().equals("getConnection")) {
            return handle.primary.forBorrower;
        }
        if (handle.isClosed() || method.getExceptionTypes().length == 0 || isAboutDriver(method)) {
            return StandIns.call(first, method, arguments);
        }
        Purpose purpose = method.getReturnType() == ResultSet.class ? Purpose.RUN : Purpose.ASK;
        try (RoutedLoan.Step ignored = handle.step()) {
            return StandIns.call(handle.connectionFor(purpose).getMetaData(), method, arguments);
        }
    }

    /** Frameworks ask these in the middle of their work, and every server gives the same answer. */
    private static boolean isAboutDriver(Method method) {
        return method.getName().startsWith("getDriver") || method.getName().equals("getDatabaseProductName");
    }
}
