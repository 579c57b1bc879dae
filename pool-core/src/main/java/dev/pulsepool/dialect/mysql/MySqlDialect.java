package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.dialect.Dialect;
import dev.pulsepool.dialect.JdbcUrl;
import dev.pulsepool.dialect.ProxySigns;
import dev.pulsepool.dialect.Replication;
import dev.pulsepool.dialect.RunningStatement;
import dev.pulsepool.dialect.ServerFacts;
import dev.pulsepool.dialect.ServerSurvey;
import dev.pulsepool.dialect.SessionAdapter;
import dev.pulsepool.dialect.SessionSetup;
import dev.pulsepool.dialect.Traits;
import dev.pulsepool.dialect.WaysBack;
import dev.pulsepool.dialect.XaSupport;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.Scanner;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.dialect.socket.SocketCapture;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** MySQL and MariaDB, through Connector/J or the MariaDB driver. */
public final class MySqlDialect implements Dialect {

    static final String READ_ONLY = "@@global.read_only, @@global.innodb_read_only";

    private final PoolSettings settings;
    private final JdbcUrl url;
    private final boolean routed;
    private final Traits traits;
    private final Scanner scanner = new Scanner(Syntax.MYSQL);
    private final MySqlShared common;

    /**
     * @param driverRoutes whether the driver was seen to route, beyond what the URL shows
     * @param shared whether a proxy shares the server's sessions
     */
    public MySqlDialect(
            PoolSettings settings, JdbcUrl url, boolean driverRoutes, boolean shared, Consumer<String> findings) {
        this.settings = settings;
        this.url = url;
        routed = driverRoutes
                || url.hasSeveralHosts()
                || url.enables("autoReconnect")
                || url.enables("autoReconnectForPools");
        traits = Traits.ofKnownServer(settings, url.hasSeveralHosts(), routed, shared);
        common = new MySqlShared(
                traits,
                new SessionSetup(settings, scanner.syntax(), sql -> scanner.scan(sql, false)),
                new MySqlVariables(settings.sessionVariables(), url),
                new MySqlBaseline(),
                scanner,
                new WaysBack(findings),
                findings);
    }

    public static boolean hasKnownDriver(Connection connection) {
        return MySqlDriver.under(connection).isKnown();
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
        common.variables().tell(properties);
        if (url.isConnectorJ() && !settings.replicas().isEmpty()) {
            url.setDefault(properties, CommitReports.OPTION, true);
        }
        Integer cacheSize = settings.statementCacheSize();
        if (cacheSize != null) {
            url.setDefault(properties, "cachePrepStmts", cacheSize > 0);
            if (cacheSize > 0) {
                url.setDefault(properties, "prepStmtCacheSize", cacheSize);
            }
        }
        String factory = url.isMariaDb() ? SocketCapture.JDK_FACTORY : SocketCapture.CONNECTOR_J_FACTORY;
        String driver = url.isMariaDb() ? MariaDbDriver.CONNECTION : ConnectorJ.CONNECTION;
        if (!url.sets("socketFactory", "socksProxyHost", "localSocket", "pipe", "protocol")
                && SocketCapture.isVisible(factory, driver, driverLoader)) {
            properties.setProperty("socketFactory", factory);
            return false;
        }
        if (routed) {
            // These drivers reconnect with the same properties, so a handshake's timeout would outlive the handshake.
            return false;
        }
        // Without its socket the pool cannot end a hung connect, so the driver has to.
        long millis = Math.min(settings.connectTimeout().toMillis(), Integer.MAX_VALUE);
        url.setDefault(properties, "connectTimeout", millis);
        return url.isConnectorJ() && url.setDefault(properties, "socketTimeout", millis);
    }

    @Override
    public SessionAdapter adopt(Connection connection) throws SQLException {
        return new MySqlSessionAdapter(connection, common);
    }

    @Override
    public String connectUrl(String given) {
        return url.isConnectorJ() || url.isMariaDb() ? common.variables().tell(given) : given;
    }

    @Override
    public boolean routes(Connection connection) throws SQLException {
        return MySqlDriver.probe(connection).routes();
    }

    @Override
    public @Nullable String proxySign(Connection connection) throws SQLException {
        MySqlDriver driver = MySqlDriver.probe(connection);
        // A routing driver may be on another host after the statement.
        Connection one = driver.routes() ? driver.active().connection : connection;
        Map.Entry<Long, String> answer = MySqlSql.select(
                one,
                "CONNECTION_ID(), @@version_comment",
                row -> Map.entry(row.getLong(1), String.valueOf(row.getString(2))));
        return ProxySigns.find(one, answer.getKey(), answer.getValue());
    }

    @Override
    public ServerSurvey survey(Connection connection) throws SQLException {
        // The session's max_user_connections is the account's own limit, if it has one.
        return MySqlSql.select(
                connection,
                "@@global.max_connections, @@max_user_connections",
                row -> new ServerSurvey(
                        List.of(
                                new ServerSurvey.Limit("max_connections", row.getLong(1)),
                                new ServerSurvey.Limit("max_user_connections", row.getLong(2))),
                        "wait_timeout"));
    }

    @Override
    public Syntax syntax() {
        return scanner.syntax();
    }

    @Override
    public Effects scan(String sql, boolean prepared) {
        return scanner.scan(sql, prepared);
    }

    @Override
    public ServerFacts readFacts(Connection connection) throws SQLException {
        return MySqlSql.select(
                connection,
                "@@session.wait_timeout, " + (traits.checksRole() ? READ_ONLY : "0, 0") + ", "
                        + (traits.shared() ? "'', 0" : MySqlCancel.SERVER + ", CONNECTION_ID()"),
                row -> new ServerFacts(
                        true,
                        TimeUnit.SECONDS.toNanos(row.getLong(1)),
                        isOn(row.getString(2)) || isOn(row.getString(3)),
                        String.valueOf(row.getString(4)),
                        row.getLong(5)));
    }

    @Override
    public XaSupport xa() {
        return new MySqlXa();
    }

    @Override
    public Replication replication() {
        return new MySqlReplication();
    }

    @Override
    public void cancel(RunningStatement running) throws Exception {
        MySqlCancel.cancel(running, routed);
    }

    @Override
    public boolean isReadOnlyServer(Connection connection) throws SQLException {
        return MySqlSql.select(connection, READ_ONLY, row -> isOn(row.getString(1)) || isOn(row.getString(2)));
    }

    // MariaDB 12 turned read_only from a number into a choice of words.
    static boolean isOn(@Nullable String value) {
        return value != null && !value.equals("0") && !value.equalsIgnoreCase("OFF");
    }

    @Override
    public boolean endsConnection(SQLException error) {
        return switch (error.getErrorCode()) {
            // Shutting down, killed (MariaDB, MySQL).
            case 1053, 1927, 3169 -> true;
            // Idle too long on MySQL. On MariaDB the number stands for a missing trigger.
            case 4031 -> String.valueOf(error.getMessage()).contains("wait_timeout");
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
            // No such database, or a session variable that the server does not take.
            case 1044, 1049, 1193, 1227, 1229, 1231, 1232, 1238, 1298 -> ConnectFault.OTHER;
            default -> null;
        };
    }
}
