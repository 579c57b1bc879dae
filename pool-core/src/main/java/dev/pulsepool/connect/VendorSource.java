package dev.pulsepool.connect;

import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.PoolStartException;
import dev.pulsepool.dialect.DialectChoice;
import dev.pulsepool.dialect.JdbcUrl;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Comparator;
import java.util.Properties;
import java.util.function.Function;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Connections from a vendor's data source. */
public final class VendorSource implements ConnectionSource {

    private final DataSource dataSource;
    private final DialectChoice dialect;
    private final Credentials itsOwn;
    private final UrlLogin urlLogin;
    private final boolean clearNetworkTimeout;

    /** Only a data source that the pool created is set up; any other may have more users. */
    private VendorSource(
            DataSource dataSource, PoolSettings settings, Function<JdbcUrl, DialectChoice> dialects, boolean created) {
        this.dataSource = dataSource;
        BeanProperties bean = new BeanProperties(dataSource);
        if (created) {
            // The URL first, since some vendors let it overwrite the rest.
            settings.driverProperties().entrySet().stream()
                    .sorted(Comparator.comparing(entry -> !entry.getKey().equalsIgnoreCase("url")))
                    .forEach(entry -> bean.set(entry.getKey(), entry.getValue()));
            settings.driverObjects().forEach(bean::setObject);
        }
        itsOwn = new Credentials(
                settings.username() != null ? settings.username() : bean.get("user"),
                created ? settings.driverProperties().get("password") : null);
        // MariaDB's writes its own user into the URL that it shows, and always prefers the login of the call.
        urlLogin = dataSource.getClass().getName().startsWith("org.mariadb.")
                ? UrlLogin.NONE
                : UrlLogin.of(bean.get("url"));
        dialect = dialects.apply(JdbcUrl.ofVendor(dataSource.getClass(), settings.driverProperties(), bean::get));
        clearNetworkTimeout = created && addPoolProperties(bean);
    }

    public static VendorSource of(
            DataSource dataSource, PoolSettings settings, Function<JdbcUrl, DialectChoice> dialects) {
        return new VendorSource(dataSource, settings, dialects, false);
    }

    public static VendorSource ofClass(
            String className, PoolSettings settings, Function<JdbcUrl, DialectChoice> dialects) {
        return new VendorSource(
                Classes.instantiate("data-source-class-name", className, DataSource.class), settings, dialects, true);
    }

    public static VendorSource ofJndi(String name, PoolSettings settings, Function<JdbcUrl, DialectChoice> dialects) {
        if (ModuleLayer.boot().findModule("java.naming").isEmpty()) {
            throw new PoolStartException(
                    PoolStartException.Reason.DRIVER,
                    "data-source-jndi-name needs the module java.naming. Start Java with --add-modules java.naming.",
                    null);
        }
        return of(Jndi.lookUp(name), settings, dialects);
    }

    /** Gives the data source what a driver would get with a URL: through its setters, or else in its own URL. */
    private boolean addPoolProperties(BeanProperties bean) {
        Properties wanted = new Properties();
        boolean boundsHandshake = dialect.current()
                .addConnectProperties(wanted, dataSource.getClass().getClassLoader());
        String given = bean.get("url");
        if (given != null && !dialect.current().connectUrl(given).equals(given) && bean.has("url")) {
            bean.set("url", dialect.current().connectUrl(given));
        }
        for (String name : wanted.stringPropertyNames()) {
            String url = bean.get("url");
            if (bean.has(name)) {
                bean.set(name, wanted.getProperty(name));
            } else if (url != null && bean.has("url")) {
                bean.set("url", url + (url.contains("?") ? "&" : "?") + name + "=" + wanted.getProperty(name));
            }
        }
        return boundsHandshake;
    }

    public DialectChoice dialect() {
        return dialect;
    }

    @Override
    public UrlLogin urlLogin() {
        return urlLogin;
    }

    @Override
    public Connection connect(Credentials credentials) throws SQLException {
        Connection connection = logIn(credentials);
        if (connection == null) {
            throw new SQLException(dataSource.getClass().getName() + " returned null for a connection", "HY000");
        }
        return clearNetworkTimeout ? ConnectionSource.withoutNetworkTimeout(connection) : connection;
    }

    private @Nullable Connection logIn(Credentials given) throws SQLException {
        if (given.username() == null && given.password() == null) {
            return dataSource.getConnection();
        }
        String user = given.username() != null ? given.username() : itsOwn.username();
        if (user == null) {
            throw new SQLException("There is a password but no user to go with it. Set username.", "28000");
        }
        boolean lacksOwnPassword = given.password() == null && user.equals(itsOwn.username());
        return dataSource.getConnection(user, lacksOwnPassword ? itsOwn.password() : given.password());
    }
}
