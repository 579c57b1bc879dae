package dev.pulsepool.dialect;

import dev.pulsepool.dialect.generic.GenericDialect;
import dev.pulsepool.dialect.mysql.MySqlDialect;
import dev.pulsepool.dialect.postgres.PostgresDialect;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Setting;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A pool's dialect. Until the first connection it is a guess from the URL, good for connecting and for judging a failed
 * connect. That connection then shows which server answers, and whether a proxy shares its sessions.
 */
public final class DialectChoice {

    private static final Logger LOG = LoggerFactory.getLogger(DialectChoice.class);

    private final String poolName;
    private final PoolSettings settings;
    private final JdbcUrl url;
    private final Consumer<String> findings;

    // Both written once more at most, under this object's monitor, and before any connection is lent.
    private volatile Dialect dialect;
    private volatile boolean settled;

    public DialectChoice(String poolName, PoolSettings settings, JdbcUrl url, Consumer<String> findings) {
        this.poolName = poolName;
        this.settings = settings;
        this.url = url.servedBy(settings.driverClassName());
        this.findings = findings;
        String name = settings.dialect() != null ? settings.dialect() : url.dialect();
        dialect = create(name, false, settings.proxy());
    }

    public JdbcUrl url() {
        return url;
    }

    public Dialect current() {
        return dialect;
    }

    /** The dialect for a new connection, of which nothing has been asked yet. The first one decides. */
    public Dialect settle(Connection connection) throws SQLException {
        if (settled) {
            return dialect;
        }
        // Outside the monitor, so that one hung connection does not hold the others up.
        String name = settings.dialect() != null ? settings.dialect() : byServer(connection);
        Dialect asking = create(name, false, false);
        boolean routed = asking.routes(connection);
        String sign = settings.proxy() ? null : proxySign(asking, connection);
        synchronized (this) {
            if (!settled) {
                dialect = create(name, routed, settings.proxy() || (sign != null && heeds(sign)));
                settled = true;
            }
        }
        return dialect;
    }

    private Dialect create(String name, boolean routed, boolean shared) {
        return switch (name) {
            case "mysql" -> new MySqlDialect(settings, url, routed, shared, findings);
            case "postgresql" -> new PostgresDialect(settings, url, shared, findings);
            default -> new GenericDialect(settings, url);
        };
    }

    /** A product's name alone is not enough: a driver that spreads SQL over many servers gives that of one. */
    private String byServer(Connection connection) throws SQLException {
        if (url.namesDriver()) {
            return url.dialect();
        }
        if (MySqlDialect.hasKnownDriver(connection)) {
            return "mysql";
        }
        if (PostgresDialect.hasKnownDriver(connection)) {
            return "postgresql";
        }
        String product = productOf(connection);
        if (product.matches("(?i)mysql|mariadb|postgresql")) {
            findings.accept("The server is " + product + ", but unwrap does not lead to a driver that the pool knows,"
                    + " so it does not clean up after SQL; set dialect="
                    + (product.equalsIgnoreCase("postgresql") ? "postgresql" : "mysql")
                    + " if each connection is one server session, or dialect=generic to silence this.");
        }
        return "generic";
    }

    private static String productOf(Connection connection) throws SQLException {
        try {
            return String.valueOf(connection.getMetaData().getDatabaseProductName());
        } catch (SQLException | RuntimeException e) {
            Queries.tolerate(e, connection, "its product name");
            return "";
        }
    }

    private static @Nullable String proxySign(Dialect asking, Connection connection) throws SQLException {
        try {
            return asking.proxySign(connection);
        } catch (SQLException e) {
            Queries.tolerate(e, connection, "its session's id");
            return null;
        }
    }

    private boolean heeds(String sign) {
        if (settings.isExplicit(Setting.PROXY)) {
            findings.accept("proxy is false, but a proxy seems to stand before the server (" + sign
                    + "); set proxy=true if it shares server sessions among clients.");
            return false;
        }
        LOG.info(
                "Pool \"{}\" is behind a proxy ({}), so it acts as with proxy=true. Set proxy=false if each client"
                        + " has a server session of its own.",
                poolName,
                sign);
        if (settings.sessionReset().equals("always")
                || (settings.sessionDefer() && settings.isExplicit(Setting.SESSION_DEFER))) {
            findings.accept("session.reset=always and session.defer=true have no effect behind a proxy (" + sign
                    + "); set proxy=false if each client has a server session of its own.");
        }
        return true;
    }
}
