package dev.pulsepool.dialect;

import dev.pulsepool.settings.PoolSettings;
import java.util.Locale;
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
        JdbcUrl url = new JdbcUrl(settings.url(), settings.driverProperties());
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
