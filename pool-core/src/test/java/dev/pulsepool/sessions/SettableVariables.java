package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Finds, by trying, each session variable that a plain account can change, and another value for it. */
final class SettableVariables {

    // The seeds and the clock move by themselves. MariaDB takes the last two for a session, but keeps them for all.
    private static final Set<String> LEFT_OUT =
            Set.of("rand_seed1", "rand_seed2", "timestamp", "max_relay_log_size", "sql_slave_skip_counter");

    // The errors for a variable that needs a privilege, is global, or is read-only.
    private static final Set<Integer> NOT_FOR_THIS_SESSION = Set.of(1227, 1229, 1238, 1621);

    // Values for variables whose choices the server does not list.
    private static final List<String> WORDS = List.of(
            "latin1",
            "latin1_bin",
            "de_DE",
            "+02:00",
            "Asia/Tokyo",
            "MEMORY",
            "ISO, DMY",
            "pg_catalog.simple",
            "POSIX",
            "wait_timeout",
            "pg_default",
            "NO_ZERO_DATE",
            "other");

    private final Stage stage;

    private SettableVariables(Stage stage) {
        this.stage = stage;
    }

    /** Each value is spelled as the server shows it. */
    static Map<String, String> of(Stage stage) throws SQLException {
        return new SettableVariables(stage).find();
    }

    static String assignment(String name, String value) {
        return "SET SESSION " + name + " = " + Pools.literal(value);
    }

    static String read(Stage stage, Connection connection, String name) throws SQLException {
        String sql = stage.postgres ? "SHOW " + name : "SHOW SESSION VARIABLES WHERE Variable_name = '" + name + "'";
        try (Statement show = connection.createStatement();
                ResultSet row = show.executeQuery(sql)) {
            return row.next() ? row.getString(stage.postgres ? 1 : 2) : null;
        }
    }

    private Map<String, String> find() throws SQLException {
        Map<String, String> found = new TreeMap<>();
        Connection trial = stage.database.connect(stage.flavor);
        try {
            for (Map.Entry<String, List<String>> variable : candidates().entrySet()) {
                String name = variable.getKey();
                String other = firstThatTakes(trial, name, variable.getValue());
                if (other != null) {
                    found.put(name, other);
                }
                if (other != null || trial.isClosed()) {
                    trial.close();
                    trial = stage.database.connect(stage.flavor);
                }
            }
        } finally {
            trial.close();
        }
        return found;
    }

    private String firstThatTakes(Connection trial, String name, List<String> values) throws SQLException {
        String original = null;
        for (String value : values) {
            try {
                execute(trial, assignment(name, value));
                original = original == null ? read(stage, stage.observer, name) : original;
                String shown = read(stage, trial, name);
                if (shown != null && !shown.equals(original)) {
                    // The server may have rounded it, or named it differently.
                    execute(trial, assignment(name, shown));
                    return shown;
                }
            } catch (SQLException refusal) {
                if (NOT_FOR_THIS_SESSION.contains(refusal.getErrorCode()) || trial.isClosed()) {
                    return null;
                }
            }
        }
        return null;
    }

    private Map<String, List<String>> candidates() throws SQLException {
        String sql = switch (stage.flavor) {
            case MYSQL -> "SELECT variable_name, variable_value, NULL FROM performance_schema.session_variables";
            case MARIADB, CONNECTOR_J ->
                "SELECT LOWER(variable_name), session_value, enum_value_list"
                        + " FROM information_schema.system_variables WHERE variable_scope <> 'GLOBAL'";
            default -> "SELECT name, setting, array_to_string(enumvals, ',') FROM pg_settings WHERE context = 'user'";
        };
        Map<String, List<String>> candidates = new TreeMap<>();
        try (Statement select = stage.observer.createStatement();
                ResultSet rows = select.executeQuery(sql)) {
            while (rows.next()) {
                candidates.put(rows.getString(1), near(Objects.toString(rows.getString(2), ""), rows.getString(3)));
            }
        }
        candidates.keySet().removeAll(LEFT_OUT);
        return candidates;
    }

    private static List<String> near(String value, String choices) {
        if (value.matches("-?\\d+(\\.\\d+)?")) {
            BigDecimal number = new BigDecimal(value);
            // Large values come first: a limit that was off, or a timeout, must not stop the test's own statements.
            return Stream.concat(
                            Stream.of(number.add(number), number.add(BigDecimal.ONE), number.subtract(BigDecimal.ONE))
                                    .filter(near -> number.signum() > 0)
                                    .map(BigDecimal::toPlainString),
                            Stream.of("1048576", "65536", "1024", "1", "0.5", "0"))
                    .toList();
        }
        if (value.matches("\\w+=(on|off)\\b.*")) {
            String flag = value.substring(0, value.indexOf('='));
            return List.of(flag + "=off", flag + "=on");
        }
        List<String> values = new ArrayList<>(choices == null ? List.of() : List.of(choices.split(",")));
        values.addAll(WORDS);
        // MySQL takes an ordinal for any choice.
        values.addAll(List.of("0", "1", "2"));
        return values;
    }
}
