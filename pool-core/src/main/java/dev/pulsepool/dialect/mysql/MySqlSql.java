package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.Queries;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The pool's own SQL for MySQL. A variable's name is a plain identifier; a user variable's starts with @. */
final class MySqlSql {

    private static final Pattern NUMBER = Pattern.compile("-?[0-9]{1,20}(\\.[0-9]{1,20})?");
    private static final Pattern PLAIN = Pattern.compile("[A-Za-z0-9 _,.:+/*=-]*");
    private static final String NO_LIMIT = "18446744073709551615";

    // Spelled out, since completion_type can make the plain ones begin a transaction or end the session.
    static final String COMMIT = "COMMIT AND NO CHAIN NO RELEASE";
    static final String ROLLBACK = "ROLLBACK AND NO CHAIN NO RELEASE";

    /** A plain NULL would keep the type of the variable's last value. */
    static final String UNSET = "CAST(NULL AS BINARY)";

    private MySqlSql() {}

    static boolean isUserVariable(String name) {
        return name.startsWith("@");
    }

    /** A user's value as SQL: the server takes no string for a numeric variable. */
    static String literalFor(String value) {
        return NUMBER.matcher(value).matches() ? value : text(value);
    }

    static Map<String, String> literalsFor(Map<String, String> values) {
        Map<String, String> literals = new LinkedHashMap<>();
        values.forEach((name, value) -> literals.put(name, literalFor(value)));
        return literals;
    }

    /** Hexadecimal needs no escaping, so it holds in every sql_mode and character set. */
    static String text(@Nullable String value) {
        if (value == null) {
            return "NULL";
        }
        // MariaDB has a mode in which '' is NULL.
        return !value.isEmpty() && PLAIN.matcher(value).matches()
                ? "'" + value + "'"
                : "_utf8mb4 X'" + hex(value) + "'";
    }

    static String hex(String text) {
        return HexFormat.of().formatHex(text.getBytes(StandardCharsets.UTF_8));
    }

    static String quoteName(String name) {
        return "`" + name.replace("`", "``") + "`";
    }

    /** Changes the database without a word to the driver. */
    static void use(Connection connection, String database) throws SQLException {
        Queries.execute(connection, "USE " + quoteName(database));
    }

    private static String reference(String name) {
        return isUserVariable(name) ? name : "@@SESSION." + name;
    }

    /** One SET for values that are SQL already. The server assigns them in order. */
    static String set(Map<String, String> literals) {
        return literals.entrySet().stream()
                .map(entry -> reference(entry.getKey()) + " = " + entry.getValue())
                .collect(Collectors.joining(", ", "SET ", ""));
    }

    /** Selects one row, whatever the session's sql_select_limit. */
    static <T> T select(Connection connection, String columns, Queries.RowReader<T> reader) throws SQLException {
        return Queries.firstRow(connection, "SELECT " + columns + " LIMIT 1", reader);
    }

    /** Reads these variables' values, as SQL that gives the same again. */
    static Map<String, String> read(Connection connection, Collection<String> names) throws SQLException {
        Map<String, String> literals = new LinkedHashMap<>();
        if (names.isEmpty()) {
            return literals;
        }
        String columns = names.stream()
                .map(name -> isUserVariable(name)
                        ? "%1$s, HEX(%1$s), CHARSET(%1$s), COLLATION(%1$s)".formatted(name)
                        : reference(name))
                .collect(Collectors.joining(", "));
        return select(connection, columns, row -> {
            int column = 1;
            for (String name : names) {
                literals.put(name, isUserVariable(name) ? userValue(row, column) : systemValue(row, column));
                column += isUserVariable(name) ? 4 : 1;
            }
            return literals;
        });
    }

    private static String systemValue(ResultSet row, int column) throws SQLException {
        Object value = row.getObject(column);
        if (value instanceof Boolean on) {
            return on ? "1" : "0";
        }
        return value instanceof Number number
                ? new BigDecimal(number.toString()).toPlainString()
                : text(row.getString(column));
    }

    private static String userValue(ResultSet row, int column) throws SQLException {
        Object value = row.getObject(column);
        if (value == null) {
            return UNSET;
        }
        if (value instanceof Double real) {
            return new BigDecimal(real.toString()).toPlainString() + "e0";
        }
        if (value instanceof Number) {
            return systemValue(row, column);
        }
        return "_%s X'%s' COLLATE %s"
                .formatted(row.getString(column + 2), row.getString(column + 1), quoteName(row.getString(column + 3)));
    }

    /** All variables of this scope as text, which is good for comparing and not for setting. */
    static Map<String, String> show(Connection connection, String scope) throws SQLException {
        String limit = select(connection, "@@SESSION.sql_select_limit", row -> row.getString(1));
        boolean limited = !NO_LIMIT.equals(limit);
        if (limited) {
            // SHOW obeys the limit and has no LIMIT clause.
            Queries.execute(connection, set(Map.of("sql_select_limit", NO_LIMIT)));
        }
        try {
            return Queries.rows(connection, "SHOW " + scope + " VARIABLES", rows -> {
                Map<String, String> values = new HashMap<>();
                while (rows.next()) {
                    values.put(
                            String.valueOf(rows.getString(1)).toLowerCase(Locale.ROOT),
                            String.valueOf(rows.getString(2)));
                }
                if (scope.equals("SESSION")) {
                    values.replace("sql_select_limit", limit);
                }
                return values;
            });
        } finally {
            if (limited && !connection.isClosed()) {
                Queries.execute(connection, set(Map.of("sql_select_limit", literalFor(limit))));
            }
        }
    }
}
