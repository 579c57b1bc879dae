package dev.pulsepool.dialect.postgres;

import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.dialect.Dialect;
import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.dialect.JdbcUrl;
import dev.pulsepool.dialect.ProxySigns;
import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.Replication;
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
import java.util.Locale;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** PostgreSQL, through pgjdbc. */
public final class PostgresDialect implements Dialect {

    // Shut down or killed, crashed, starting, database dropped, idle too long, transaction idle or too long.
    private static final Set<String> ENDED = Set.of("57P01", "57P02", "57P03", "57P04", "57P05", "25P03", "25P04");

    // A standby, or a primary that was fenced. A session's own SET has another source and does not count.
    private static final String READ_ONLY = "(pg_catalog.pg_is_in_recovery() OR EXISTS (SELECT 1 FROM"
            + " pg_catalog.pg_settings WHERE name = 'default_transaction_read_only' AND reset_val = 'on'))";

    private final PoolSettings settings;
    private final JdbcUrl url;
    private final Traits traits;
    private final Scanner scanner = new Scanner(Syntax.STANDARD);
    private final SessionSetup setup;
    private final WaysBack waysBack;

    public PostgresDialect(PoolSettings settings, JdbcUrl url, boolean shared, Consumer<String> findings) {
        this.settings = settings;
        this.url = url;
        traits = Traits.ofKnownServer(settings, url.hasSeveralHosts(), url.hasRoutingWrapper(), shared);
        setup = new SessionSetup(settings, scanner.syntax(), sql -> scanner.scan(sql, false));
        waysBack = new WaysBack(findings);
        if (shared) {
            SharedSessions.review(setup, findings);
        }
    }

    public static boolean hasKnownDriver(Connection connection) {
        return PgJdbc.under(connection) != null;
    }

    @Override
    public Traits traits() {
        return traits;
    }

    @Override
    public boolean addConnectProperties(Properties properties, @Nullable ClassLoader driverLoader) {
        if (!url.isPostgres()) {
            return false;
        }
        url.setDefault(properties, "tcpKeepAlive", settings.tcpKeepalive());
        Integer cacheSize = settings.statementCacheSize();
        if (cacheSize != null) {
            url.setDefault(properties, "preparedStatementCacheQueries", cacheSize);
        }
        // With a login timeout the driver connects on a thread of its own, where no socket can be caught.
        if (!url.sets("socketFactory", "loginTimeout")
                && SocketCapture.isVisible(SocketCapture.JDK_FACTORY, "org.postgresql.Driver", driverLoader)) {
            properties.setProperty("socketFactory", SocketCapture.JDK_FACTORY);
            return false;
        }
        // Without its socket the pool cannot end a hung handshake, so the driver has to.
        long seconds = Math.min(settings.connectTimeout().toSeconds() + 1, Integer.MAX_VALUE / 1000);
        return url.setDefault(properties, "socketTimeout", seconds);
    }

    @Override
    public SessionAdapter adopt(Connection connection) throws SQLException {
        return new PostgresSessionAdapter(connection, setup, traits, scanner, waysBack);
    }

    @Override
    public @Nullable String proxySign(Connection connection) throws SQLException {
        long id = Queries.firstRow(connection, "SELECT pg_catalog.pg_backend_pid()", row -> row.getLong(1));
        return ProxySigns.find(connection, id, null);
    }

    @Override
    public ServerSurvey survey(Connection connection) throws SQLException {
        String sql = "SELECT pg_catalog.current_setting('max_connections')::int - CASE WHEN r.rolsuper THEN 0 ELSE"
                + " pg_catalog.current_setting('superuser_reserved_connections')::int END,"
                + " CASE WHEN r.rolsuper THEN -1 ELSE r.rolconnlimit END,"
                + " CASE WHEN r.rolsuper THEN -1 ELSE d.datconnlimit END"
                + " FROM pg_catalog.pg_roles r, pg_catalog.pg_database d"
                + " WHERE r.rolname = session_user AND d.datname = pg_catalog.current_database()";
        return Queries.firstRow(
                connection,
                sql,
                row -> new ServerSurvey(
                        List.of(
                                new ServerSurvey.Limit("max_connections (less the reserved ones)", row.getLong(1)),
                                new ServerSurvey.Limit("CONNECTION LIMIT for the role", row.getLong(2)),
                                new ServerSurvey.Limit("CONNECTION LIMIT for the database", row.getLong(3))),
                        "idle_session_timeout"));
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
        String sql = "SELECT (SELECT setting FROM pg_catalog.pg_settings WHERE name = 'idle_session_timeout'), "
                + (traits.checksRole() ? READ_ONLY : "false") + ", " + PostgresReplication.SERVER;
        return Queries.firstRow(
                connection,
                sql,
                row -> new ServerFacts(
                        true,
                        TimeUnit.MILLISECONDS.toNanos(row.getLong(1)),
                        row.getBoolean(2),
                        String.valueOf(row.getString(3)),
                        0));
    }

    @Override
    public boolean isReadOnlyServer(Connection connection) throws SQLException {
        return Queries.firstRow(connection, "SELECT " + READ_ONLY, row -> row.getBoolean(1));
    }

    @Override
    public XaSupport xa() {
        return new PostgresXa(traits.shared());
    }

    @Override
    public Replication replication() {
        return new PostgresReplication();
    }

    @Override
    public boolean keepsLargeObjectsOnServer() {
        return true;
    }

    @Override
    public boolean endsConnection(SQLException error) {
        return ENDED.contains(ErrorRules.stateOf(error));
    }

    @Override
    public boolean suggestsDemotion(SQLException error) {
        return ErrorRules.stateOf(error).equals("25006");
    }

    @Override
    public @Nullable ConnectFault connectFault(SQLException error) {
        return switch (ErrorRules.stateOf(error)) {
            case "53300" -> ConnectFault.FULL;
            // The driver's own word for a password that the server asks for and it does not have.
            case "08004" -> ConnectFault.CREDENTIALS;
            case "57P01", "57P02", "57P03" -> ConnectFault.REFUSED;
            case "08P01" -> bouncerFault(String.valueOf(error.getMessage()).toLowerCase(Locale.ROOT));
            default -> null;
        };
    }

    /** PgBouncer has one SQLState for all its refusals, and its messages are never translated. */
    private static @Nullable ConnectFault bouncerFault(String message) {
        if (message.contains("no more connections allowed") || message.contains("connections exceeded")) {
            return ConnectFault.FULL;
        }
        boolean rejected = Stream.of("authentication failed", "auth failed", "no such user", "login rejected")
                .anyMatch(message::contains);
        return rejected ? ConnectFault.CREDENTIALS : null;
    }
}
