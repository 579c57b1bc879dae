package dev.pulsepool.dialect;

import dev.pulsepool.dialect.scan.Scanner;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.dialect.socket.SocketCapture;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Properties;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** MySQL and MariaDB, through Connector/J or the MariaDB driver. */
final class MySqlDialect implements Dialect {

    private static final String READ_ONLY = "@@global.read_only, @@global.innodb_read_only";

    private final PoolSettings settings;
    private final JdbcUrl url;
    private final boolean routed;
    private final Traits traits;
    private final Scanner scanner = new Scanner(Syntax.MYSQL);
    private final MySqlKeeper.Shared shared;

    MySqlDialect(PoolSettings settings, JdbcUrl url) {
        this.settings = settings;
        this.url = url;
        routed = url.hasSeveralHosts() || url.enables("autoReconnect") || url.enables("autoReconnectForPools");
        traits = Traits.ofKnownServer(settings, routed, url.hasSeveralHosts());
        // A reset would reach only one of several hosts' sessions, so there a changed connection is replaced.
        MySqlBaseline baseline = traits.resets() && !url.hasSeveralHosts() ? new MySqlBaseline() : null;
        shared = new MySqlKeeper.Shared(
                new MySqlVariables(settings.sessionVariables(), url),
                baseline,
                scanner,
                !settings.initSql().isEmpty());
    }

    @Override
    public Traits traits() {
        return traits;
    }

    @Override
    public boolean addConnectProperties(Properties properties, @Nullable ClassLoader driverLoader) {
        if (!url.isConnectorJ() && !url.isMariaDb()) {
            return false;
        }
        url.setDefault(properties, "tcpKeepAlive", settings.tcpKeepalive());
        if (url.isConnectorJ()) {
            shared.variables().tellConnectorJ(properties, url);
        }
        Integer cacheSize = settings.statementCacheSize();
        if (cacheSize != null) {
            url.setDefault(properties, "cachePrepStmts", cacheSize > 0);
            if (cacheSize > 0) {
                url.setDefault(properties, "prepStmtCacheSize", cacheSize);
            }
        }
        if (routed) {
            // These drivers reconnect with the same properties, so a handshake's timeout would outlive the handshake.
            return false;
        }
        String factory = url.isMariaDb() ? SocketCapture.JDK_FACTORY : SocketCapture.CONNECTOR_J_FACTORY;
        if (!url.sets("socketFactory", "socksProxyHost", "localSocket", "pipe", "protocol")
                && SocketCapture.isVisible(factory, driverLoader)) {
            properties.setProperty("socketFactory", factory);
            return false;
        }
        // Without its socket the pool cannot end a hung connect, so the driver has to.
        long millis = Math.min(settings.connectTimeout().toMillis(), Integer.MAX_VALUE);
        url.setDefault(properties, "connectTimeout", millis);
        return url.isConnectorJ() && url.setDefault(properties, "socketTimeout", millis);
    }

    @Override
    public SessionKeeper adopt(Connection connection) throws SQLException {
        return new MySqlKeeper(connection, shared);
    }

    @Override
    public Syntax syntax() {
        return scanner.syntax();
    }

    @Override
    public int scan(String sql, boolean prepared) {
        return scanner.scan(sql, prepared);
    }

    @Override
    public ServerFacts readFacts(Connection connection) throws SQLException {
        String sql = "SELECT @@session.wait_timeout, " + (traits.checksRole() ? READ_ONLY : "0, 0");
        return Queries.firstRow(
                connection,
                sql,
                row -> new ServerFacts(
                        true,
                        TimeUnit.SECONDS.toNanos(row.getLong(1)),
                        isOn(row.getString(2)) || isOn(row.getString(3))));
    }

    @Override
    public boolean isReadOnlyServer(Connection connection) throws SQLException {
        return Queries.firstRow(
                connection, "SELECT " + READ_ONLY, row -> isOn(row.getString(1)) || isOn(row.getString(2)));
    }

    // MariaDB 12 turned read_only from a number into a choice of words.
    private static boolean isOn(@Nullable String value) {
        return value != null && !value.equals("0") && !value.equalsIgnoreCase("OFF");
    }

    @Override
    public boolean endsConnection(SQLException error) {
        return switch (error.getErrorCode()) {
            // Shutting down, killed (MariaDB, MySQL), idle too long.
            case 1053, 1927, 3169, 4031 -> true;
            default -> false;
        };
    }

    @Override
    public boolean raisedByApplication(SQLException error) {
        return error.getErrorCode() == 1644;
    }

    @Override
    public boolean suggestsDemotion(SQLException error) {
        int code = error.getErrorCode();
        return code == 1290 || code == 1836 || code == 1874;
    }

    @Override
    public @Nullable ConnectFault connectFault(SQLException error) {
        return switch (error.getErrorCode()) {
            case 1040, 1203, 1226 -> ConnectFault.FULL;
            // Denied, host blocked or not allowed, password expired, account locked or blocked.
            case 1045, 1698, 1129, 1130, 1820, 1862, 3118, 3955, 4150, 4151 -> ConnectFault.CREDENTIALS;
            case 1053 -> ConnectFault.REFUSED;
            case 1044, 1049 -> ConnectFault.OTHER;
            default -> null;
        };
    }
}
