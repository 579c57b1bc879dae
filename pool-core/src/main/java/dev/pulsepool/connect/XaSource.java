package dev.pulsepool.connect;

import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.PoolSettings;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Locale;
import java.util.Map;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/**
 * Connections from a driver's {@link XADataSource}. A dialect that knows its driver does without this, and builds the
 * driver's XA connection around an ordinary one, which keeps the socket and the session in the pool's reach.
 */
public final class XaSource implements ConnectionSource {
    private static final Map<String, String> BY_SCHEME = Map.of(
            "mysql", "com.mysql.cj.jdbc.MysqlXADataSource",
            "mariadb", "org.mariadb.jdbc.MariaDbDataSource",
            "postgresql", "org.postgresql.xa.PGXADataSource",
            "h2", "org.h2.jdbcx.JdbcDataSource",
            "hsqldb", "org.hsqldb.jdbc.pool.JDBCXADataSource",
            "oracle", "oracle.jdbc.xa.client.OracleXADataSource",
            "sqlserver", "com.microsoft.sqlserver.jdbc.SQLServerXADataSource");

    /** A connection of this source. */
    public interface WithResource {
        XAResource xaResource() throws SQLException;
    }

    private final @Nullable String url;
    private final XADataSource source;

    public XaSource(PoolSettings settings) {
        url = settings.url();
        String className = settings.xaDataSourceClassName();
        source = Classes.instantiate(
                "xa.data-source-class-name", className != null ? className : classFor(url), XADataSource.class);
        BeanProperties bean = new BeanProperties(source);
        if (url != null) {
            bean.set("url", url);
        }
        settings.driverProperties().forEach(bean::set);
        settings.driverObjects().forEach(bean::setObject);
    }

    private static String classFor(@Nullable String url) {
        String[] parts = String.valueOf(url).toLowerCase(Locale.ROOT).split(":", 3);
        String className = parts.length == 3 ? BY_SCHEME.get(parts[1]) : null;
        if (className == null) {
            throw new PoolConfigurationException("xa.enabled is set, but the pool knows no XADataSource for its url."
                    + " Set xa.data-source-class-name, or xa.enabled=false for this pool.");
        }
        return className;
    }

    @Override
    public UrlLogin urlLogin() {
        return UrlLogin.of(url);
    }

    @Override
    public Connection connect(Credentials credentials) throws SQLException {
        String password = credentials.password() != null ? credentials.password() : "";
        XAConnection physical = credentials.username() == null
                ? source.getXAConnection()
                : source.getXAConnection(credentials.username(), password);
        try {
            Connection logical = physical.getConnection();
            return (Connection) Proxy.newProxyInstance(
                    XaSource.class.getClassLoader(),
                    new Class<?>[] {Connection.class, WithResource.class},
                    (proxy, method, arguments) -> call(physical, logical, method, arguments));
        } catch (SQLException | RuntimeException e) {
            physical.close();
            throw e;
        }
    }

    private static @Nullable Object call(
            XAConnection physical, Connection logical, Method method, Object @Nullable [] arguments) throws Throwable {
        if (method.getDeclaringClass() == WithResource.class) {
            return physical.getXAResource();
        }
        if (method.getName().equals("close")) {
            physical.close();
            return null;
        }
        try {
            return method.invoke(logical, arguments);
        } catch (InvocationTargetException e) {
            throw e.getTargetException();
        }
    }
}
