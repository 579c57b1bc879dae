package dev.pulsepool.session;

import dev.pulsepool.dialect.SessionAdapter;
import dev.pulsepool.dialect.Traits;
import java.sql.SQLException;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** The variables of one session that differ from those that every session starts with. */
final class SessionVariables {

    private static final Pattern NAME = Pattern.compile("[a-z_][a-z0-9_]{0,63}(\\.[a-z_][a-z0-9_]{0,63}){0,3}");

    private final SessionAdapter adapter;
    private final Traits traits;
    private final Map<String, String> configured;

    // What a borrow asked for. The map is never changed, only replaced.
    private Map<String, String> inPlace = Map.of();

    // What earlier borrowers have set to values that the pool does not know. The adapter can restore each of them.
    private final Set<String> stale = new HashSet<>();

    SessionVariables(SessionAdapter adapter, Traits traits, Map<String, String> configured) {
        this.adapter = adapter;
        this.traits = traits;
        this.configured = configured;
    }

    /** Checks a request, and returns it with names in lower case and without what every session has anyway. */
    Map<String, String> check(Map<String, String> asked) throws SQLException {
        Map<String, String> checked = new LinkedHashMap<>();
        Set<String> seen = new HashSet<>();
        for (Map.Entry<String, String> variable : asked.entrySet()) {
            String name = String.valueOf(variable.getKey()).toLowerCase(Locale.ROOT);
            String value = variable.getValue();
            if (!NAME.matcher(name).matches()) {
                throw new SQLException("A variable's name may hold only letters, digits, _ and dots", "HY024");
            }
            if (value == null || value.indexOf(0) >= 0) {
                throw new SQLException("The value of the variable " + name + " is null or holds a NUL", "HY024");
            }
            if (!seen.add(name)) {
                throw new SQLException("The variable " + name + " is given twice", "HY024");
            }
            if (!isConfigured(name, value) && adapter.checkVariable(name, value)) {
                if (traits.routed()) {
                    throw SessionAdapter.refused(
                            name,
                            "this driver may change to another host or session in the middle of a borrow, where it"
                                    + " would be missing. Set it in session-variables.");
                }
                checked.put(name, value);
            }
        }
        return checked;
    }

    private boolean isConfigured(String name, String value) {
        return configured.entrySet().stream()
                .anyMatch(entry -> entry.getKey().equalsIgnoreCase(name)
                        && entry.getValue().equals(value));
    }

    boolean differ(Map<String, String> wanted) {
        return !stale.isEmpty() || !wanted.equals(inPlace);
    }

    /** Sends what differs. False if earlier values could not be put back, and then nothing is set. */
    boolean apply(Map<String, String> wanted) throws SQLException {
        List<String> unread =
                wanted.keySet().stream().filter(adapter::lacksOriginal).toList();
        if (!unread.isEmpty()) {
            if (differ(Map.of()) && !send(Map.of())) {
                return false;
            }
            adapter.readOriginals(unread);
        }
        for (String name : wanted.keySet()) {
            if (!adapter.canRestore(name) && !(traits.resets() && adapter.canReset())) {
                throw SessionAdapter.refused(name, "only a reset would undo it, and this pool sends none");
            }
        }
        return send(wanted);
    }

    private boolean send(Map<String, String> wanted) throws SQLException {
        Set<String> restored = new HashSet<>(stale);
        restored.addAll(inPlace.keySet());
        // Those that stay go back too, so that a first undo is compared with a clean session. Then they are set again.
        restored.removeIf(name -> wanted.containsKey(name) && !adapter.canRestore(name));
        if (!restored.stream().allMatch(adapter::canRestore) || !adapter.setVariables(restored, wanted)) {
            return false;
        }
        stale.clear();
        inPlace = wanted;
        return true;
    }

    Set<String> inPlace() {
        return inPlace.keySet();
    }

    void noteStale(Collection<String> names) {
        stale.addAll(names);
    }

    void noteReset() {
        stale.clear();
        inPlace = Map.of();
    }
}
