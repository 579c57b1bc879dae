package dev.pulsepool.dialect;

import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What the user's URL and driver properties say. It errs toward finding a property, so that the user's always wins. */
public final class JdbcUrl {

    /** As in jdbc:p6spy:mysql://host. The group is the part that the wrapping driver passes on. */
    private static final Pattern WRAPPED = Pattern.compile(
            "^jdbc(?:-[a-z]+|(?::[a-z0-9_-]+){1,8}?):((?:mysql(?:\\+srv)?|mariadb|postgresql):[^/]*//.*)");

    private static final Pattern ROUTING_SCHEME = Pattern.compile("^jdbc:(mysql\\+srv"
            + "|[a-z]+:(loadbalance|load-balance[a-z-]*|replication|sequential|failover|aurora|aws)):");
    private static final Pattern IN_MEMORY = Pattern.compile("^jdbc:([a-z0-9-]+:)?"
            + "(h2:mem:|hsqldb:mem:|derby:memory:|sqlite:(:memory:|$)|sqlite:.*mode=memory|duckdb:(:memory:|$))");
    private static final Pattern PARENTHESES = Pattern.compile("\\([^()]*+\\)");
    /** As in (host=db,password=a@b), whose @ ends no login. */
    private static final Pattern HOST_PROPERTIES = Pattern.compile("\\(\\s*+\\w++\\s*+=[^()]*+\\)");

    private final String original;
    // In lower case, and without the prefix of a wrapping driver.
    private final String url;
    private final boolean wrapped;
    private final Map<String, String> properties;
    private final String vendorClass;

    public JdbcUrl(@Nullable String url, Map<String, String> properties) {
        this(url, properties, "", null);
    }

    private JdbcUrl(
            @Nullable String url, Map<String, String> properties, String vendorClass, @Nullable String driverClass) {
        this.original = url == null ? "" : url;
        String lower = original.toLowerCase(Locale.ROOT);
        Matcher inner = WRAPPED.matcher(lower);
        this.wrapped = inner.matches();
        String plain = wrapped ? "jdbc:" + inner.group(1) : lower;
        // The MariaDB driver can serve Connector/J's URLs too, and still takes its own options.
        boolean mariaDb = driverClass != null && driverClass.startsWith("org.mariadb.");
        this.url = mariaDb ? plain.replaceFirst("^jdbc:mysql:", "jdbc:mariadb:") : plain;
        this.properties = properties;
        this.vendorClass = vendorClass;
    }

    /**
     * What a vendor's data source says. Its URL counts too, as the driver may move between hosts by itself.
     *
     * @param property reads a bean property of the data source as text
     */
    public static JdbcUrl ofVendor(
            Class<?> vendor, Map<String, String> given, Function<String, @Nullable String> property) {
        Map<String, String> properties = new HashMap<>(given);
        for (String name : List.of("autoReconnect", "autoReconnectForPools")) {
            if ("true".equals(property.apply(name))) {
                properties.put(name, "true");
            }
        }
        Class<?> type = vendor;
        while (type.getSuperclass() != null && dialectOfClass(type.getName()).equals("generic")) {
            type = type.getSuperclass();
        }
        return new JdbcUrl(property.apply("url"), properties, type.getName(), null);
    }

    /** The same, knowing the driver that the user has named, if any. */
    JdbcUrl servedBy(@Nullable String named) {
        return new JdbcUrl(original, properties, vendorClass, vendorClass.isEmpty() ? driverOf(named) : vendorClass);
    }

    private @Nullable String driverOf(@Nullable String named) {
        if ((named != null && !wrapped) || !url.contains("permitmysqlscheme")) {
            return named;
        }
        try {
            return DriverManager.getDriver("jdbc:mysql:///?permitMysqlScheme")
                    .getClass()
                    .getName();
        } catch (SQLException noneRegistered) {
            return named;
        }
    }

    /** The dialect that the URL or the vendor's class points to. */
    public String dialect() {
        if (isConnectorJ() || isMariaDb()) {
            return "mysql";
        }
        return isPostgres() ? "postgresql" : dialectOfClass(vendorClass);
    }

    private static String dialectOfClass(String name) {
        if (name.startsWith("com.mysql.") || name.startsWith("org.mariadb.")) {
            return "mysql";
        }
        return name.startsWith("org.postgresql.") ? "postgresql" : "generic";
    }

    /** Whether it leads straight to one of the drivers that the pool knows. */
    boolean namesDriver() {
        return !wrapped && !dialect().equals("generic");
    }

    public boolean isConnectorJ() {
        return url.startsWith("jdbc:mysql:") || url.startsWith("jdbc:mysql+srv:");
    }

    public boolean isMariaDb() {
        return url.startsWith("jdbc:mariadb:");
    }

    public boolean isPostgres() {
        return url.startsWith("jdbc:postgresql:");
    }

    public boolean isInMemory() {
        return IN_MEMORY.matcher(url).find();
    }

    /** Whether a wrapping driver may put another connection under the one that it gave out. */
    public boolean hasRoutingWrapper() {
        return original.toLowerCase(Locale.ROOT).contains(":aws-wrapper:");
    }

    public boolean hasSeveralHosts() {
        return hasRoutingWrapper() || ROUTING_SCHEME.matcher(url).find() || hostCount() > 1;
    }

    public int hostCount() {
        return PARENTHESES.matcher(hosts()).replaceAll("").split(",", -1).length;
    }

    private String hosts() {
        int start = url.indexOf("//");
        String hosts = start < 0 ? "" : url.substring(start + 2).split(isConnectorJ() ? "[/?]" : "[/?;]", 2)[0];
        String plain = HOST_PROPERTIES.matcher(hosts).replaceAll(group -> " ".repeat(group.end() - group.start()));
        return hosts.substring(plain.lastIndexOf('@') + 1);
    }

    /** The hosts and ports as the URL spells them, which is equal for pools on one server. Empty if there is no URL. */
    public String address() {
        String hosts = hosts();
        if (hosts.isEmpty()) {
            // A parameter may name the server, as for a cloud vendor's socket factory.
            return url;
        }
        return hosts.replaceAll(isPostgres() ? ":5432\\b" : ":3306\\b", "") + (isPostgres() ? " postgresql" : "");
    }

    /** Whether the user gave any of these properties, in the URL or beside it. */
    public boolean sets(String... names) {
        for (String name : names) {
            if (properties.keySet().stream().anyMatch(name::equalsIgnoreCase) || inUrl(name + "=")) {
                return true;
            }
        }
        return false;
    }

    public boolean enables(String name) {
        return "true".equalsIgnoreCase(properties.get(name)) || inUrl(name + "=true") || inUrl(name + "=yes");
    }

    private boolean inUrl(String text) {
        return Pattern.compile("[?&;(,]\\s*" + Pattern.quote(text.toLowerCase(Locale.ROOT)))
                .matcher(url)
                .find();
    }

    /** The property's value, from beside the URL or as it is written in the URL's query. */
    public @Nullable String value(String name) {
        Matcher inQuery = parameter(name).matcher(original);
        return properties.getOrDefault(name, inQuery.find() ? inQuery.group() : null);
    }

    /** Changes a parameter's value, if the URL's query has that parameter. */
    public static String change(String url, String name, UnaryOperator<String> change) {
        return parameter(name).matcher(url).replaceAll(old -> Matcher.quoteReplacement(change.apply(old.group())));
    }

    private static Pattern parameter(String name) {
        return Pattern.compile("(?i)(?<=[?&]" + name + "=)[^&]*");
    }

    /** Sets a property unless the user has; returns whether it did. */
    public boolean setDefault(Properties target, String name, Object value) {
        if (sets(name)) {
            return false;
        }
        target.setProperty(name, value.toString());
        return true;
    }
}
