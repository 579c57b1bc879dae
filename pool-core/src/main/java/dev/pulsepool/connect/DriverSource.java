package dev.pulsepool.connect;

import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.PoolStartException;
import dev.pulsepool.dialect.Dialect;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Secrets;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Properties;
import java.util.ServiceLoader;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Connections from a JDBC driver and a URL. */
public final class DriverSource implements ConnectionSource {

    private final String url;
    private final Driver driver;
    private final Properties properties = new Properties();
    private final boolean clearNetworkTimeout;

    public DriverSource(String url, PoolSettings settings, Dialect dialect) {
        this.url = dialect.connectUrl(url);
        String className = settings.driverClassName();
        driver = className == null ? driverFor(url) : Classes.instantiate("driver-class-name", className, Driver.class);
        if (!accepts(driver, url)) {
            throw noDriver("The driver " + className + " does not accept the url " + Secrets.maskUrl(url), null);
        }
        properties.putAll(settings.driverProperties());
        properties.putAll(settings.driverObjects());
        clearNetworkTimeout =
                dialect.addConnectProperties(properties, driver.getClass().getClassLoader());
    }

    /** Reports properties in the capitals of an environment variable. A driver drops them silently, even one for TLS. */
    public void checkSpellings(Consumer<String> findings) {
        for (String given : properties.stringPropertyNames()) {
            String own = given.equals(given.toUpperCase(Locale.ROOT)) ? driversSpellingOf(given) : null;
            if (own != null && !own.equals(given)) {
                findings.accept("The driver may ignore driver-properties." + given + ". It spells that " + own + ".");
            }
        }
    }

    private @Nullable String driversSpellingOf(String name) {
        try {
            return Arrays.stream(driver.getPropertyInfo(url, new Properties()))
                    .map(known -> known.name)
                    .filter(known -> known.replace("_", "").equalsIgnoreCase(name.replace("_", "")))
                    .findFirst()
                    .orElse(null);
        } catch (SQLException | RuntimeException doesNotTell) {
            return null;
        }
    }

    private static Driver driverFor(String url) {
        try {
            return DriverManager.getDriver(url);
        } catch (SQLException unknown) {
            // DriverManager looks for drivers only once, and only shows those that the pool's own loader can see.
            for (Driver candidate : ServiceLoader.load(Driver.class)) {
                if (accepts(candidate, url)) {
                    return candidate;
                }
            }
            throw noDriver(
                    "No JDBC driver on the class path accepts the url " + Secrets.maskUrl(url)
                            + ". Add the driver as a dependency, or correct the url.",
                    unknown);
        }
    }

    private static boolean accepts(Driver driver, String url) {
        try {
            return driver.acceptsURL(url);
        } catch (SQLException malformed) {
            return false;
        }
    }

    private static PoolStartException noDriver(String message, @Nullable Throwable cause) {
        return new PoolStartException(PoolStartException.Reason.DRIVER, message, cause);
    }

    @Override
    public UrlLogin urlLogin() {
        return UrlLogin.of(url);
    }

    @Override
    public Connection connect(Credentials credentials) throws SQLException {
        // A copy, because drivers write into it.
        Properties forThisConnect = (Properties) properties.clone();
        if (credentials.username() != null) {
            forThisConnect.setProperty("user", credentials.username());
        }
        if (credentials.password() != null) {
            forThisConnect.setProperty("password", credentials.password());
        }
        Connection connection = driver.connect(url, forThisConnect);
        if (connection == null) {
            throw new SQLException("The driver does not accept the url " + Secrets.maskUrl(url), "HY000");
        }
        return clearNetworkTimeout ? ConnectionSource.withoutNetworkTimeout(connection) : connection;
    }
}
