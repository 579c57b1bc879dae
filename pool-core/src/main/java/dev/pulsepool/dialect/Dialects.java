package dev.pulsepool.dialect;

import dev.pulsepool.settings.PoolSettings;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Picks a pool's dialect. */
public final class Dialects {

    private Dialects() {}

    /**
     * The dialect that the settings name, or else the one that the URL or the vendor's data source points to.
     *
     * @param vendorClass the class name of the vendor's data source, if the pool has one in place of a URL
     */
    public static Dialect of(PoolSettings settings, @Nullable String vendorClass) {
        return of(settings, new JdbcUrl(settings.url(), settings.driverProperties()), vendorClass);
    }

    /**
     * The dialect for a vendor's data source. Its URL counts too, as the driver may move between hosts by itself.
     *
     * @param property reads a bean property of the data source as text
     */
    public static Dialect ofVendor(
            PoolSettings settings, Class<?> vendor, Function<String, @Nullable String> property) {
        Map<String, String> properties = new HashMap<>(settings.driverProperties());
        for (String name : List.of("autoReconnect", "autoReconnectForPools")) {
            if ("true".equals(property.apply(name))) {
                properties.put(name, "true");
            }
        }
        JdbcUrl url = new JdbcUrl(property.apply("url"), properties);
        Class<?> type = vendor;
        while (type.getSuperclass() != null && guess(url, type.getName()).equals("generic")) {
            type = type.getSuperclass();
        }
        return of(settings, url, type.getName());
    }

    private static Dialect of(PoolSettings settings, JdbcUrl url, @Nullable String vendorClass) {
        String name = settings.dialect() != null ? settings.dialect() : guess(url, vendorClass);
        return switch (name) {
            case "mysql" -> new MySqlDialect(settings, url);
            case "postgresql" -> new PostgresDialect(settings, url);
            default -> new GenericDialect(settings, url);
        };
    }

    private static String guess(JdbcUrl url, @Nullable String vendorClass) {
        String vendor = vendorClass == null ? "" : vendorClass.toLowerCase(Locale.ROOT);
        if (url.isConnectorJ()
                || url.isMariaDb()
                || vendor.startsWith("com.mysql.")
                || vendor.startsWith("org.mariadb.")) {
            return "mysql";
        }
        return url.isPostgres() || vendor.startsWith("org.postgresql.") ? "postgresql" : "generic";
    }
}
