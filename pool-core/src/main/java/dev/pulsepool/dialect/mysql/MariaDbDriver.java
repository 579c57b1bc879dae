package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.DriverObject;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** MariaDB's driver. It follows auto-commit, isolation and the database through the server's answers. */
final class MariaDbDriver extends MySqlDriver {

    static final String CONNECTION = "org.mariadb.jdbc.Connection";

    private final DriverObject driver;

    MariaDbDriver(Connection connection) {
        super(connection);
        driver = DriverObject.of(connection);
    }

    @Override
    boolean isKnown() {
        return true;
    }

    @Override
    boolean routes() throws SQLException {
        Object client = driver.call("getClient").value();
        return client == null || !client.getClass().getSimpleName().equals("StandardClient");
    }

    @Override
    Object sessionKey() throws SQLException {
        return Objects.requireNonNull(driver.call("getContext").value());
    }

    @Override
    @Nullable
    String option(String name) throws SQLException {
        DriverObject configuration = driver.call("getContext").call("getConf");
        Object value = configuration.has(name) ? configuration.call(name).value() : null;
        return value == null ? null : value.toString();
    }

    @Override
    List<String> connectSql() throws SQLException {
        return Stream.concat(super.connectSql().stream(), Stream.ofNullable(option("initSql")))
                .toList();
    }

    @Override
    boolean holdsOnTo(String variable) throws SQLException {
        return variable.equals(MySqlVariables.TIME_ZONE)
                && (option("connectionTimeZone") != null || "true".equals(option(TimeZones.FORCE)));
    }

    @Override
    boolean overrides(String variable) {
        return false;
    }

    @Override
    Boolean schemaIsDatabase() throws SQLException {
        return "UseSchema".equals(option("useCatalogTerm"));
    }

    @Override
    long statusFlags() throws SQLException {
        return driver.call("getContext").call("getServerStatus").asLong();
    }

    // It does the same after an error, which also comes without flags.
    @Override
    void assumeTransaction() throws SQLException {
        driver.call("getContext").call("setServerStatus", (int) statusFlags() | IN_TRANSACTION);
    }

    // The driver's own reset() sends the packet only with an option set, and never to a MySQL server.
    @Override
    void resetConnection() throws SQLException {
        Object packet;
        try {
            packet = driver.sibling("org.mariadb.jdbc.message.client.ResetPacket")
                    .getField("INSTANCE")
                    .get(null);
        } catch (ReflectiveOperationException missing) {
            throw new DriverObject.OutOfReach("reset", missing);
        }
        driver.call("getClient").call("execute", packet, true);
        driver.call("getContext").call("resetPrepareCache");
    }

    @Override
    void noteAutoCommit(boolean autoCommit) {
        // It keeps no record beside the server's flag.
    }
}
