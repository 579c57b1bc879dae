package dev.pulsepool.dialect.mysql;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.dialect.JdbcUrl;
import dev.pulsepool.dialect.scan.Syntax;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The configured session variables. They go in as the driver's own option, so that it reads them, and sets them on
 * every host and after every reconnect.
 */
final class MySqlVariables {

    static final String SQL_MODE = "sql_mode";
    static final String CLIENT_CHARSET = "character_set_client";
    static final String CONNECTION_CHARSET = "character_set_connection";
    static final String RESULT_CHARSET = "character_set_results";
    static final String COLLATION = "collation_connection";
    static final String TIME_ZONE = "time_zone";
    static final String AUTO_INCREMENT = "auto_increment_increment";

    static final Pattern MODE_NAMES = Pattern.compile("([A-Za-z][A-Za-z0-9_]*(,[A-Za-z][A-Za-z0-9_]*)*)?");

    private static final String OPTION = "sessionVariables";
    private static final Set<String> ANSI_QUOTING =
            Set.of("ANSI_QUOTES", "ANSI", "ORACLE", "MSSQL", "DB2", "POSTGRESQL", "MAXDB");
    private static final Map<String, String> JAVA_ENCODINGS = Map.ofEntries(
            Map.entry("utf8mb4", "UTF-8"),
            Map.entry("utf8mb3", "UTF-8"),
            Map.entry("utf8", "UTF-8"),
            Map.entry("ascii", "US-ASCII"),
            Map.entry("latin1", "Cp1252"),
            Map.entry("latin2", "ISO8859_2"),
            Map.entry("cp1250", "Cp1250"),
            Map.entry("cp1251", "Cp1251"),
            Map.entry("koi8r", "KOI8_R"),
            Map.entry("gbk", "GBK"),
            Map.entry("gb2312", "GB2312"),
            Map.entry("gb18030", "GB18030"),
            Map.entry("big5", "Big5"),
            Map.entry("sjis", "SJIS"),
            Map.entry("cp932", "MS932"),
            Map.entry("ujis", "EUC_JP"),
            Map.entry("euckr", "EUC_KR"));

    private final Map<String, String> configured = new LinkedHashMap<>();
    private final JdbcUrl url;

    // For the driver's option. The character sets are left out: drivers have options of their own for those.
    private final String assignments;

    MySqlVariables(Map<String, String> settings, JdbcUrl url) {
        this.url = url;
        settings.forEach((name, value) -> configured.put(name.toLowerCase(Locale.ROOT), value));
        for (String name : configured.keySet()) {
            if (MySqlBaseline.MODES.contains(name) && !name.equals("completion_type")) {
                throw invalid(name, "use the setting auto-commit, isolation or read-only instead.");
            }
        }
        String mode = configured.get(SQL_MODE);
        if (mode != null && !MODE_NAMES.matcher(mode).matches()) {
            throw invalid(SQL_MODE, "give mode names with commas between them, and no quotes or spaces.");
        }
        for (String name : List.of(CLIENT_CHARSET, RESULT_CHARSET)) {
            String charset = configured.get(name);
            if (charset != null && encodingOf(charset) == null) {
                throw invalid(name, "allowed are " + String.join(", ", new TreeSet<>(JAVA_ENCODINGS.keySet())) + ".");
            }
            if (charset != null && url.isMariaDb() && !isUtf8(charset)) {
                throw invalid(name, "the MariaDB driver speaks only utf8mb4.");
            }
        }
        String zone = configured.get(TIME_ZONE);
        String forced = zone == null ? null : TimeZones.forcedBy(url);
        if (zone != null && forced != null && !TimeZones.areSame(zone, forced)) {
            throw invalid(
                    TIME_ZONE, "the driver is told to give the session another zone, and converts instants by that.");
        }
        assignments = configured.entrySet().stream()
                .filter(entry -> !isCharacterSet(entry.getKey()))
                .map(entry -> entry.getKey() + "=" + MySqlSql.literalFor(entry.getValue()))
                .collect(Collectors.joining(","));
    }

    private static PoolConfigurationException invalid(String name, String advice) {
        return new PoolConfigurationException("session-variables." + name + " cannot be used as given: " + advice);
    }

    Map<String, String> configured() {
        return configured;
    }

    private static boolean isCharacterSet(String name) {
        return name.equals(CLIENT_CHARSET) || name.equals(RESULT_CHARSET) || name.equals(CONNECTION_CHARSET);
    }

    /** Those that are still to be set when this driver has connected. */
    Map<String, String> unsetBy(MySqlDriver driver) throws SQLException {
        boolean told =
                !configured.isEmpty() && String.valueOf(driver.option(OPTION)).endsWith(assignments);
        Map<String, String> unset = new LinkedHashMap<>(configured);
        boolean collates = unset.containsKey(CONNECTION_CHARSET);
        unset.keySet()
                .removeIf(name -> told
                        && !isCharacterSet(name)
                        && !driver.overrides(name)
                        && !(collates && name.equals(COLLATION)));
        return unset;
    }

    /** Adds to the user's own value of the option, where that stands in the URL. */
    String tell(String connectUrl) {
        String told = connectUrl;
        if (!assignments.isEmpty()) {
            String more = url.isConnectorJ()
                    ? URLEncoder.encode(assignments, StandardCharsets.UTF_8).replace("+", "%20")
                    : assignments;
            told = JdbcUrl.change(told, OPTION, own -> own.isEmpty() ? more : own + "," + more);
        }
        String zone = zoneForMariaDb();
        return zone == null ? told : JdbcUrl.change(told, TimeZones.OPTION, server -> zone);
    }

    /** That driver asks the server for its zone before it sets any variable. */
    private @Nullable String zoneForMariaDb() {
        String zone = configured.get(TIME_ZONE);
        boolean asks = url.isMariaDb() && TimeZones.followsServer(url.value(TimeZones.OPTION));
        return asks && zone != null && zone.matches("(?i)(?!SYSTEM$)[\\w/:+-]+") ? zone : null;
    }

    void tell(Properties properties) {
        if (!assignments.isEmpty() && !url.setDefault(properties, OPTION, assignments)) {
            properties.computeIfPresent(
                    OPTION, (name, own) -> own.toString().isBlank() ? assignments : own + "," + assignments);
        }
        String zone = zoneForMariaDb();
        if (zone != null) {
            properties.replace(TimeZones.OPTION, zone);
        }
        if (url.isConnectorJ()) {
            tellEncodings(properties);
        }
    }

    private void tellEncodings(Properties properties) {
        Map.of(CLIENT_CHARSET, "characterEncoding", RESULT_CHARSET, "characterSetResults")
                .forEach((variable, property) -> {
                    String encoding = encodingOf(configured.get(variable));
                    if (encoding != null) {
                        url.setDefault(properties, property, encoding);
                    }
                });
    }

    private static @Nullable String encodingOf(@Nullable String charset) {
        return charset == null ? null : JAVA_ENCODINGS.get(charset.toLowerCase(Locale.ROOT));
    }

    static boolean isUtf8(@Nullable String charset) {
        return "UTF-8".equals(encodingOf(charset));
    }

    static Syntax syntaxOf(@Nullable String sqlMode) {
        List<String> modes =
                Arrays.asList(String.valueOf(sqlMode).toUpperCase(Locale.ROOT).split(","));
        return new Syntax(
                true, !modes.contains("NO_BACKSLASH_ESCAPES"), modes.stream().anyMatch(ANSI_QUOTING::contains));
    }
}
