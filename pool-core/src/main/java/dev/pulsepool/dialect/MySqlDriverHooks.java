package dev.pulsepool.dialect;

import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What the pool needs of Connector/J and the MariaDB driver beyond JDBC. It goes by reflection, since the driver may
 * be in a loader that the pool cannot see. Where a hook is missing the pool is slower, never wrong.
 */
final class MySqlDriverHooks {

    private static final Logger LOG = LoggerFactory.getLogger(MySqlDriverHooks.class);

    private final Connection connection;
    private final boolean connectorJ;
    private final boolean mariaDb;

    // Connector/J's useLocalSessionState, unless the user has chosen a value.
    private @Nullable Object localState;

    MySqlDriverHooks(Connection connection) {
        this.connection = connection;
        // Exact classes: a wrapper or a several-host proxy stands for more sessions than one.
        connectorJ = connection.getClass().getName().equals("com.mysql.cj.jdbc.ConnectionImpl");
        mariaDb = connection.getClass().getName().equals("org.mariadb.jdbc.Connection");
        try {
            Object property = connectorJ ? property("useLocalSessionState") : null;
            localState = property == null || isTrue(call(property, "isExplicitlySet")) ? null : property;
        } catch (ReflectiveOperationException | RuntimeException missing) {
            LOG.debug("This Connector/J has no useLocalSessionState that the pool can reach", missing);
        }
    }

    /** Whether the driver reads sql_mode only once, at connect. */
    boolean escapesByModeAtConnect() {
        return !mariaDb;
    }

    /** Without this Connector/J asks the server whether it is read-only before each batch and each execute(). */
    void useLocalSessionState(boolean on) {
        if (localState != null) {
            try {
                localState.getClass().getMethod("setValue", Object.class).invoke(localState, on);
            } catch (ReflectiveOperationException e) {
                // The first call comes before any that turns it on, so it is off.
                LOG.debug("Could not set useLocalSessionState", e);
                localState = null;
            }
        }
    }

    /** Sends COM_RESET_CONNECTION, and empties the driver's cache of statements that the server then forgets. */
    boolean resetConnection() throws SQLException {
        try {
            if (mariaDb) {
                resetMariaDb();
                return true;
            }
            // With paranoid set, Connector/J's reset silently does nothing.
            if (!connectorJ || isTrue(call(property("paranoid"), "getValue"))) {
                return false;
            }
            closeCachedStatements();
            call(connection, "resetServerState");
            return true;
        } catch (InvocationTargetException e) {
            throw e.getCause() instanceof SQLException sql ? sql : new SQLException("The reset failed", e.getCause());
        } catch (ReflectiveOperationException | RuntimeException missing) {
            LOG.debug("This driver has no reset that the pool can reach", missing);
            return false;
        }
    }

    // The driver's own reset() sends the packet only with an option set, and never to a MySQL server.
    private void resetMariaDb() throws ReflectiveOperationException {
        ClassLoader loader = connection.getClass().getClassLoader();
        Object packet = Class.forName("org.mariadb.jdbc.message.client.ResetPacket", true, loader)
                .getField("INSTANCE")
                .get(null);
        Class<?> message = Class.forName("org.mariadb.jdbc.message.ClientMessage", true, loader);
        Method getClient = connection.getClass().getMethod("getClient");
        Object client = getClient.invoke(connection);
        getClient.getReturnType().getMethod("execute", message, boolean.class).invoke(client, packet, true);
        getClient.getReturnType().getMethod("reset").invoke(client);
    }

    private void closeCachedStatements() throws ReflectiveOperationException, SQLException {
        if (!isTrue(call(property("useServerPrepStmts"), "getValue"))) {
            return;
        }
        Field field = connection.getClass().getDeclaredField("serverSideStatementCache");
        field.setAccessible(true);
        if (field.get(connection) instanceof Map<?, ?> cache) {
            for (Object cached : List.copyOf(cache.values())) {
                // A cached statement counts as closed, and has to be opened to be closed for good.
                Method setClosed = cached.getClass().getDeclaredMethod("setClosed", boolean.class);
                setClosed.setAccessible(true);
                setClosed.invoke(cached, false);
                Statement statement = (Statement) cached;
                statement.setPoolable(false);
                statement.close();
            }
            cache.clear();
        }
    }

    private Object property(String name) throws ReflectiveOperationException {
        Object properties = call(connection, "getPropertySet");
        return properties.getClass().getMethod("getProperty", String.class).invoke(properties, name);
    }

    private static Object call(Object target, String method) throws ReflectiveOperationException {
        return target.getClass().getMethod(method).invoke(target);
    }

    private static boolean isTrue(Object value) {
        return Boolean.TRUE.equals(value);
    }
}
