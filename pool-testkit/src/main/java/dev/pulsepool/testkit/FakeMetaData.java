package dev.pulsepool.testkit;

import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** The metadata of a {@link FakeConnection}. It supports everything it is asked about. */
final class FakeMetaData extends FakeObject {
    private final FakeConnection connection;

    FakeMetaData(FakeConnection connection) {
        this.connection = connection;
    }

    @Override
    @Nullable
    Object call(Object self, Method method, Object[] args) throws SQLException {
        String name = method.getName();
        connection.enter("DatabaseMetaData." + name, args);
        if (method.getReturnType() == ResultSet.class) {
            return FakeResultSet.of(connection, null, 1);
        }
        return switch (name) {
            case "getConnection" -> connection.jdbc();
            case "getURL" -> connection.database().url();
            case "getUserName" -> connection.user();
            case "getDatabaseProductName", "getDriverName" -> "Fake";
            case "getDatabaseProductVersion", "getDriverVersion" -> "1.0";
            case "getDefaultTransactionIsolation" -> Connection.TRANSACTION_REPEATABLE_READ;
            default -> name.startsWith("supports") ? (Object) true : property(method, args);
        };
    }
}
