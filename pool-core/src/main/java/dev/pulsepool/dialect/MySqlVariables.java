package dev.pulsepool.dialect;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.dialect.scan.Syntax;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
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

/** Writes MySQL's session variables as SQL, and tells the driver of those that it escapes and encodes by. */
final class MySqlVariables {

    static final String SQL_MODE = "sql_mode";
    static final String CLIENT_CHARSET = "character_set_client";
    static final String CONNECTION_CHARSET = "character_set_connection";
    static final String RESULT_CHARSET = "character_set_results";

    /** These have JDBC methods, and the handle's record of them has to stay true. */
    static final Set<String> JDBC_MODES =
            Set.of("autocommit", "transaction_isolation", "tx_isolation", "transaction_read_only", "tx_read_only");

    static final Pattern MODE_NAMES = Pattern.compile("([A-Za-z][A-Za-z0-9_]*(,[A-Za-z][A-Za-z0-9_]*)*)?");

    private static final Pattern NUMBER = Pattern.compile("-?[0-9]{1,20}(\\.[0-9]{1,20})?");
    private static final Pattern PLAIN = Pattern.compile("[A-Za-z0-9 _,.:+/*=-]*");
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

    MySqlVariables(Map<String, String> settings, JdbcUrl url) {
        settings.forEach((name, value) -> configured.put(name.toLowerCase(Locale.ROOT), value));
        for (String name : configured.keySet()) {
            if (JDBC_MODES.contains(name)) {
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
    }

    private static PoolConfigurationException invalid(String name, String advice) {
        return new PoolConfigurationException("session-variables." + name + " cannot be used as given: " + advice);
    }

    Map<String, String> configured() {
        return configured;
    }

    /** Connector/J reads these once, at connect. A later SET would leave it escaping and encoding the old way. */
    void tellConnectorJ(Properties properties, JdbcUrl url) {
        String mode = configured.get(SQL_MODE);
        if (mode != null && !url.setDefault(properties, "sessionVariables", "sql_mode='" + mode + "'")) {
            throw invalid(SQL_MODE, "the driver's own sessionVariables is set too. Keep all variables in one of them.");
        }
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

    /** A user's value as SQL: the server takes no string for a numeric variable. */
    static String literalFor(String value) {
        return NUMBER.matcher(value).matches() ? value : text(value);
    }

    /** A value that the server reported, as SQL. */
    static String literalOf(@Nullable Object value) {
        if (value instanceof Boolean on) {
            return on ? "1" : "0";
        }
        if (value instanceof Number number) {
            return new BigDecimal(number.toString()).toPlainString();
        }
        return value == null ? "NULL" : text(value.toString());
    }

    /** Hexadecimal needs no escaping, so it holds in every sql_mode and character set. */
    private static String text(String value) {
        return PLAIN.matcher(value).matches()
                ? "'" + value + "'"
                : "_utf8mb4 X'" + HexFormat.of().formatHex(value.getBytes(StandardCharsets.UTF_8)) + "'";
    }

    static String quoteName(String name) {
        return "`" + name.replace("`", "``") + "`";
    }

    /** One SET for names that are plain identifiers and values that are SQL already. */
    static String set(Map<String, String> literals) {
        return literals.entrySet().stream()
                .map(entry -> "@@SESSION." + entry.getKey() + " = " + entry.getValue())
                .collect(Collectors.joining(", ", "SET ", ""));
    }
}
