package dev.pulsepool.session;

import dev.pulsepool.dialect.SessionKeeper;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** The session variables that a borrow asks for, as they differ from those that every session starts with. */
final class Variables {

    /** Stands for a value that SQL may have changed. No request can hold it. */
    private static final String UNKNOWN = "\0";

    private static final Pattern NAME = Pattern.compile("[a-z_][a-z0-9_]{0,63}(\\.[a-z_][a-z0-9_]{0,63}){0,3}");

    private Variables() {}

    /** Checks a request, and returns it with names in lower case and without what is configured anyway. */
    static Map<String, String> check(Map<String, String> asked, Map<String, String> configured, SessionKeeper keeper)
            throws SQLException {
        Map<String, String> checked = new LinkedHashMap<>();
        for (Map.Entry<String, String> variable : asked.entrySet()) {
            String name = String.valueOf(variable.getKey()).toLowerCase(Locale.ROOT);
            String value = variable.getValue();
            if (!NAME.matcher(name).matches()) {
                throw new SQLException("A variable's name may hold only letters, digits, _ and dots", "HY024");
            }
            if (value == null || value.contains(UNKNOWN)) {
                throw new SQLException("The value of the variable " + name + " is null or holds a NUL", "HY024");
            }
            keeper.checkVariable(name, value);
            if (checked.put(name, value) != null) {
                throw new SQLException("The variable " + name + " is given twice", "HY024");
            }
        }
        configured.forEach((name, value) -> checked.remove(name.toLowerCase(Locale.ROOT), value));
        return checked;
    }

    /** Sends what differs, in one statement. */
    static void send(Map<String, String> actual, Map<String, String> wanted, SessionKeeper keeper) throws SQLException {
        Map<String, String> changed = new LinkedHashMap<>(wanted);
        changed.entrySet().removeAll(actual.entrySet());
        Set<String> restored = new HashSet<>(actual.keySet());
        restored.removeAll(wanted.keySet());
        keeper.setVariables(changed, restored);
    }

    /** The same names, with values that match no request, so that each is sent again. */
    static Map<String, String> doubted(Map<String, String> actual) {
        Map<String, String> doubted = new LinkedHashMap<>(actual);
        doubted.replaceAll((name, value) -> UNKNOWN);
        return doubted;
    }
}
