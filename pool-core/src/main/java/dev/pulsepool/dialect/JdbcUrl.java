package dev.pulsepool.dialect;

import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What the user's URL and driver properties say. It errs toward finding a property, so that the user's always wins. */
final class JdbcUrl {

    private static final Pattern ROUTING_SCHEME = Pattern.compile(
            "^jdbc:(mysql\\+srv|[a-z]+:(loadbalance|load-balance[a-z-]*|replication|sequential|failover|aurora)):");
    private static final Pattern IN_MEMORY = Pattern.compile(
            "^jdbc:(h2:mem:|hsqldb:mem:|derby:memory:|sqlite:(:memory:|$)|sqlite:.*mode=memory|duckdb:(:memory:|$))");
    private static final Pattern PARENTHESES = Pattern.compile("\\([^)]*\\)");

    private final String url;
    private final Map<String, String> properties;

    JdbcUrl(@Nullable String url, Map<String, String> properties) {
        this.url = url == null ? "" : url.toLowerCase(Locale.ROOT);
        this.properties = properties;
    }

    boolean isConnectorJ() {
        return url.startsWith("jdbc:mysql:") || url.startsWith("jdbc:mysql+srv:");
    }

    boolean isMariaDb() {
        return url.startsWith("jdbc:mariadb:");
    }

    boolean isPostgres() {
        return url.startsWith("jdbc:postgresql:");
    }

    boolean isInMemory() {
        return IN_MEMORY.matcher(url).find();
    }

    boolean hasSeveralHosts() {
        int start = url.indexOf("//");
        String rest =
                start < 0 ? "" : PARENTHESES.matcher(url.substring(start + 2)).replaceAll("");
        return ROUTING_SCHEME.matcher(url).find() || rest.split("[/?]", 2)[0].contains(",");
    }

    /** Whether the user gave any of these properties, in the URL or beside it. */
    boolean sets(String... names) {
        for (String name : names) {
            if (properties.keySet().stream().anyMatch(name::equalsIgnoreCase) || inUrl(name + "=")) {
                return true;
            }
        }
        return false;
    }

    boolean enables(String name) {
        return "true".equalsIgnoreCase(properties.get(name)) || inUrl(name + "=true") || inUrl(name + "=yes");
    }

    private boolean inUrl(String text) {
        return Pattern.compile("[?&;(,]\\s*" + Pattern.quote(text.toLowerCase(Locale.ROOT)))
                .matcher(url)
                .find();
    }

    /** Sets a property unless the user has; returns whether it did. */
    boolean setDefault(Properties target, String name, Object value) {
        if (sets(name)) {
            return false;
        }
        target.setProperty(name, value.toString());
        return true;
    }
}
