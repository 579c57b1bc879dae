package dev.pulsepool.dialect.postgres;

import dev.pulsepool.dialect.Queries;
import dev.pulsepool.tracing.Untraced;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads and writes one PostgreSQL session's settings. The connection is in auto-commit mode. */
final class PostgresSettings {

    static final String SEARCH_PATH = "search_path";
    static final String ROLE = "role";
    static final String STANDARD_STRINGS = "standard_conforming_strings";
    static final String ISOLATION = "default_transaction_isolation";
    static final List<String> MODES =
            List.of(ISOLATION, "default_transaction_read_only", "default_transaction_deferrable");

    /** Goes before a change of the path in a borrower's session. It differs from both of {@link #announcePathChange}'s. */
    static final String PATH_CHANGES = "SET SESSION search_path = DEFAULT";

    // The second part is for settings that pg_settings does not list.
    private static final String QUERY = "SELECT lower(name), setting, source = 'session' FROM pg_catalog.pg_settings"
            + " WHERE (source = 'session' AND name NOT IN ('transaction_isolation', 'transaction_read_only',"
            + " 'transaction_deferrable')) OR lower(name) = ANY (pg_catalog.string_to_array(?, ','))"
            + " UNION ALL SELECT n, pg_catalog.current_setting(n, true), true"
            + " FROM pg_catalog.unnest(pg_catalog.string_to_array(?, ',')) n";

    private static final String ALWAYS_READ =
            String.join(",", MODES) + ",search_path,timezone,application_name," + STANDARD_STRINGS;

    /**
     * A session's settings at one moment.
     *
     * @param own those that were set in this session. Any other follows its login and the server's configuration, and
     *     RESET leads back to exactly that.
     * @param values the values of those, and of the few others that the pool cares about
     */
    record Reading(Map<String, String> own, Map<String, String> values) {}

    private final Connection connection;
    private boolean oddPathChange;

    PostgresSettings(Connection connection) {
        this.connection = connection;
    }

    static boolean isCustom(String name) {
        return name.contains(".");
    }

    /** Empty for a custom setting that has none. The name is a plain one. */
    static String valueOf(Connection connection, String name) throws SQLException {
        return Queries.firstRow(
                connection,
                "SELECT COALESCE(pg_catalog.current_setting('" + name + "', true), '')",
                row -> String.valueOf(row.getString(1)));
    }

    /** The statement that sets it, whatever the session's rules for literals. The name is a plain one. */
    static String toSet(String name, String value) {
        return "SELECT pg_catalog.set_config('" + name + "', pg_catalog.convert_from(pg_catalog.decode('"
                + HexFormat.of().formatHex(value.getBytes(StandardCharsets.UTF_8)) + "', 'hex'), 'UTF8'), false)";
    }

    Reading read(Collection<String> customNames) throws SQLException {
        Reading reading = new Reading(new LinkedHashMap<>(), new HashMap<>());
        try (Untraced ignored = Untraced.ownWork();
                PreparedStatement statement = connection.prepareStatement(QUERY)) {
            statement.setString(1, ALWAYS_READ);
            statement.setString(
                    2, Stream.concat(customNames.stream(), Stream.of(ROLE)).collect(Collectors.joining(",")));
            try (ResultSet rows = statement.executeQuery()) {
                while (rows != null && rows.next()) {
                    String name = rows.getString(1);
                    String value = rows.getString(2);
                    if (value != null && !(name.equals(ROLE) && value.equals("none"))) {
                        reading.values().put(name, value);
                        if (rows.getBoolean(3)) {
                            reading.own().put(name, value);
                        }
                    }
                }
            }
        }
        return reading;
    }

    /** Sets these in order, in one round trip. A null value stands for RESET. */
    void write(Map<String, @Nullable String> settings) throws SQLException {
        if (settings.isEmpty()) {
            return;
        }
        String calls = String.join(", ", Collections.nCopies(settings.size(), "pg_catalog.set_config(?, ?, false)"));
        execute((settings.containsKey(SEARCH_PATH) ? announcePathChange() : "") + "SELECT " + calls, settings);
    }

    /** Sets those that have another value, and leaves no trace in a session where none has. */
    void writeWhereDifferent(Map<String, @Nullable String> settings) throws SQLException {
        String rows = String.join(", ", Collections.nCopies(settings.size(), "(?, ?)"));
        execute(
                "SELECT pg_catalog.set_config(n, v, false) FROM (VALUES " + rows
                        + ") s (n, v) WHERE pg_catalog.current_setting(n) <> v",
                settings);
    }

    private void execute(String sql, Map<String, @Nullable String> pairs) throws SQLException {
        try (Untraced ignored = Untraced.ownWork();
                PreparedStatement statement = connection.prepareStatement(sql)) {
            int index = 0;
            for (Map.Entry<String, @Nullable String> pair : pairs.entrySet()) {
                statement.setString(++index, pair.getKey());
                statement.setString(++index, pair.getValue());
            }
            statement.execute();
        }
    }

    /**
     * A statement prepared under one search path fails under another whose table has other columns. Before PostgreSQL
     * 18 the driver prepares anew only when it sees a SET of the path whose text differs from the last one.
     */
    private String announcePathChange() {
        oddPathChange = !oddPathChange;
        return "SET search_path " + (oddPathChange ? "TO" : "=") + " DEFAULT; ";
    }
}
