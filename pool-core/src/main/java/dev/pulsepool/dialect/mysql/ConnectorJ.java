package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.DriverObject;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** Oracle's driver. A connection of it is one server session, or a proxy for those of several hosts. */
final class ConnectorJ extends MySqlDriver {

    static final String CONNECTION = "com.mysql.cj.jdbc.JdbcConnection";

    private static final String ONE_SESSION = "com.mysql.cj.jdbc.ConnectionImpl";
    private static final String SEVERAL_HOSTS = "com.mysql.cj.jdbc.ha.MultiHostMySQLConnection";
    private static final String OWN_RECORD = "useLocalSessionState";
    private static final String COMMENT = "statement comment";
    private static final byte COM_RESET_CONNECTION = 31;
    private static final int DEEPEST_PROXY = 4;

    private final DriverObject driver;

    // The option useLocalSessionState, found at its first use. The user's choice is null if there is none.
    private @Nullable DriverObject ownRecord;
    private @Nullable Boolean usersChoice;

    ConnectorJ(Connection connection) {
        super(connection);
        driver = DriverObject.of(connection);
    }

    private boolean isOneSession() {
        return connection.getClass().getName().equals(ONE_SESSION);
    }

    @Override
    boolean isKnown() {
        return true;
    }

    @Override
    boolean routes() throws SQLException {
        return !isOneSession() || isOn("autoReconnect") || isOn("autoReconnectForPools");
    }

    @Override
    MySqlDriver active() throws SQLException {
        ConnectorJ active = this;
        for (int depth = 0; !active.isOneSession(); depth++) {
            // Asked of the proxy itself, the answer would be one more proxy.
            Object host = active.driver
                    .call("unwrap", driver.sibling(SEVERAL_HOSTS))
                    .call("getActiveMySQLConnection")
                    .value();
            if (depth == DEEPEST_PROXY || !(host instanceof Connection inner)) {
                throw new DriverObject.OutOfReach("active connection", null);
            }
            active = new ConnectorJ(inner);
        }
        return active;
    }

    // A host's connection makes its statements for the proxy, which runs them on the host that it is on.
    @Override
    @SuppressWarnings("ReferenceEquality")
    <T> T alone(Work<T> work) throws SQLException {
        Object proxy = driver.call("getMultiHostSafeProxy").value();
        if (proxy == connection) {
            return work.run();
        }
        driver.call("setProxy", (Object) null);
        try {
            return work.run();
        } finally {
            driver.call("setProxy", proxy);
        }
    }

    @Override
    Object sessionKey() throws SQLException {
        // With autoReconnect one object serves session after session.
        return List.of(connection, driver.call("getId").asLong());
    }

    private DriverObject property(String name) throws SQLException {
        return driver.call("getPropertySet").call("getProperty", name);
    }

    private boolean isOn(String name) throws SQLException {
        return "true".equals(option(name));
    }

    @Override
    @Nullable
    String option(String name) throws SQLException {
        DriverObject property = property(name);
        Object value =
                property.value() == null ? null : property.call("getValue").value();
        return value == null ? null : value.toString();
    }

    @Override
    boolean holdsOnTo(String variable) throws SQLException {
        return switch (variable) {
            case MySqlVariables.SQL_MODE, MySqlVariables.AUTO_INCREMENT -> true;
            case MySqlVariables.TIME_ZONE -> option("connectionTimeZone") != null || isOn(TimeZones.FORCE);
            default -> false;
        };
    }

    @Override
    boolean overrides(String variable) {
        return variable.equals(MySqlVariables.SQL_MODE)
                || variable.equals(MySqlVariables.TIME_ZONE)
                || variable.equals(MySqlVariables.COLLATION);
    }

    @Override
    Boolean schemaIsDatabase() throws SQLException {
        return "SCHEMA".equals(option("databaseTerm"));
    }

    /** Without its own record the driver asks the server whether it is read-only before each batch and execute(). */
    @Override
    void useOwnRecord(@Nullable Boolean use) throws SQLException {
        // A proxy's option is that of whichever host it is on, and must not be left changed there.
        if (isOneSession()) {
            DriverObject option = ownRecord();
            option.call("setValue", use != null ? use : Boolean.TRUE.equals(usersChoice));
        }
    }

    @Override
    boolean mayUseOwnRecord() throws SQLException {
        ownRecord();
        return !Boolean.FALSE.equals(usersChoice);
    }

    private DriverObject ownRecord() throws SQLException {
        DriverObject option = ownRecord;
        if (option == null) {
            option = property(OWN_RECORD);
            usersChoice = option.call("isExplicitlySet").isTrue()
                    ? option.call("getValue").isTrue()
                    : null;
            ownRecord = option;
        }
        return option;
    }

    // It loses the server's flag to a ping, and never gets it from a first statement that fails.
    @Override
    void endEveryTransaction() throws SQLException {
        property("useLocalTransactionState").call("setValue", false);
    }

    @Override
    boolean readOnly() throws SQLException {
        return driver.call("isReadOnly", false).isTrue();
    }

    @Override
    boolean reusesStatements() throws SQLException {
        return isOn("useServerPrepStmts") && isOn("cachePrepStmts");
    }

    @Override
    long statusFlags() throws SQLException {
        return serverSession().call("getStatusFlags").asLong();
    }

    private DriverObject serverSession() throws SQLException {
        return driver.call("getSession").call("getServerSession");
    }

    // The driver's own reset takes four trips, does nothing with paranoid set, and up to release 8.1 is a new login.
    @Override
    void resetConnection() throws SQLException {
        Object packet;
        try {
            packet = driver.sibling("com.mysql.cj.protocol.a.NativePacketPayload")
                    .getConstructor(byte[].class)
                    .newInstance((Object) new byte[] {COM_RESET_CONNECTION});
            closeCachedStatements();
        } catch (ReflectiveOperationException | RuntimeException missing) {
            throw new DriverObject.OutOfReach("reset", missing);
        }
        // The position is the length to send.
        DriverObject.of(packet).call("setPosition", 1);
        driver.call("getSession").call("getProtocol").call("sendCommand", packet, false, 0);
    }

    private void closeCachedStatements() throws ReflectiveOperationException, SQLException {
        if (!reusesStatements()) {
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

    @Override
    void noteAutoCommit(boolean autoCommit) throws SQLException {
        serverSession().call("setAutoCommit", autoCommit);
    }

    @Override
    Map<String, @Nullable Object> settings() throws SQLException {
        Map<String, @Nullable Object> values = new HashMap<>();
        if (driver.call("getPropertySet").call("exposeAsProperties").value() instanceof Properties all) {
            all.forEach((name, value) -> values.put(name.toString(), value));
        }
        values.remove(OWN_RECORD);
        values.put(COMMENT, driver.call("getStatementComment").value());
        return values;
    }

    @Override
    void restoreSetting(String name, @Nullable Object value) throws SQLException {
        if (name.equals(COMMENT)) {
            driver.call("setStatementComment", value);
        } else if (value == null) {
            property(name).call("resetValue");
        } else {
            property(name).call("setValueInternal", value, null);
        }
    }
}
