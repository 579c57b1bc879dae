package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.WaysBack;
import dev.pulsepool.dialect.WaysBack.Proof;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Puts single variables of one server session back, to values that were read from it. DEFAULT can be another value. */
final class VariableUndo {

    // A timeout would end the session while it waits to be put back, Connector/J keeps its own record of the limit,
    // and the collation follows the database.
    private static final Pattern NEEDS_RESET =
            Pattern.compile("wait_timeout|idle_\\w*timeout|sql_select_limit|collation_database");

    private final MySqlShared shared;
    private final WaysBack waysBack;
    private final ServerSession session;
    private final Connection connection;

    // As SQL. The pool's bound on names bounds it.
    private final Map<String, String> originals;

    // Every variable of the clean session, kept only until the ways back that were read with it have been tried.
    private @Nullable Map<String, String> clean;

    VariableUndo(MySqlShared shared, ServerSession session) {
        this.shared = shared;
        this.waysBack = shared.waysBack();
        this.session = session;
        this.connection = session.driver().connection;
        this.originals = new HashMap<>(session.values());
    }

    boolean canRestore(String name) {
        return mayUndo(name) && (originals.containsKey(name) || startsUnset(name)) && !needsReading(name);
    }

    boolean lacksOriginal(String name) {
        return mayUndo(name) && !canRestore(name);
    }

    private boolean mayUndo(String name) {
        boolean setting =
                MySqlSql.isUserVariable(name) || session.names().global().contains(name);
        // Without a reset there is nothing better.
        boolean deferrable =
                !shared.traits().resets() || !NEEDS_RESET.matcher(name).matches();
        return setting && deferrable && waysBack.mayUndo(name);
    }

    private boolean startsUnset(String name) {
        return MySqlSql.isUserVariable(name)
                && !session.hasHiddenState()
                && !shared.setup().repeats();
    }

    /** One variable can change others, so a first undo is checked against all of them, where all are the pool's to keep. */
    private boolean needsReading(String name) {
        return clean == null && comparesAll(name);
    }

    private boolean comparesAll(String name) {
        return shared.traits().resets() && !MySqlSql.isUserVariable(name) && waysBack.ofVariable(name) == Proof.UNTRIED;
    }

    /** Reads a new session's way back for the variables that earlier borrowers have set. */
    void readKnownOriginals() throws SQLException {
        // Those of an untried way back cost a listing of all variables, so they wait if a reset will give the chance.
        Proof reset = waysBack.ofReset();
        boolean lastChance = !session.driver().isKnown()
                || session.hasHiddenState()
                || reset == Proof.WRONG
                || reset == Proof.UNAVAILABLE;
        readOriginals(waysBack.undoableVariables().stream()
                .filter(name ->
                        lastChance || MySqlSql.isUserVariable(name) || waysBack.ofVariable(name) == Proof.PROVEN)
                .toList());
    }

    void readOriginals(Collection<String> names) throws SQLException {
        List<String> lacking = names.stream().filter(this::lacksOriginal).toList();
        if (lacking.stream().anyMatch(this::needsReading)) {
            clean = MySqlSql.show(connection, "SESSION");
        }
        List<String> unread =
                lacking.stream().filter(name -> !originals.containsKey(name)).toList();
        try {
            originals.putAll(MySqlSql.read(connection, unread));
        } catch (SQLException e) {
            // One of them has only a global value.
            Queries.tolerate(e, connection, "a variable's value");
            if (unread.size() == 1) {
                waysBack.settle(unread, Proof.UNAVAILABLE);
            } else {
                for (String name : unread) {
                    readOriginals(List.of(name));
                }
            }
        }
    }

    /** See {@link SessionAdapter#setVariables}. */
    boolean set(Set<String> restored, Map<String, String> values) throws SQLException {
        Map<String, String> changes = new LinkedHashMap<>();
        new TreeSet<>(restored).forEach(name -> changes.put(name, originals.getOrDefault(name, MySqlSql.UNSET)));
        if (waysBack.anyUntried(restored)) {
            if (!undoAndVerify(changes)) {
                return false;
            }
            changes.clear();
        }
        changes.keySet().removeAll(values.keySet());
        changes.putAll(MySqlSql.literalsFor(values));
        if (!changes.isEmpty()) {
            Queries.execute(connection, MySqlSql.set(changes));
        }
        return true;
    }

    private boolean undoAndVerify(Map<String, String> expected) throws SQLException {
        Set<String> names = expected.keySet();
        try {
            Queries.execute(connection, MySqlSql.set(expected));
        } catch (SQLException e) {
            // The borrower's own SET has most likely failed too, for want of a privilege.
            Queries.tolerate(e, connection, "that a variable can be set back");
            waysBack.settle(names, Proof.UNAVAILABLE);
            return false;
        }
        Map<String, String> found = MySqlSql.read(connection, names);
        Set<String> wrong = new TreeSet<>(names);
        wrong.removeIf(name -> Objects.equals(expected.get(name), found.get(name)));
        Map<String, String> before = clean;
        if (before != null && names.stream().anyMatch(this::comparesAll)) {
            wrong.addAll(changedSince(before));
        }
        if (!wrong.isEmpty()) {
            waysBack.undoWentWrong(names, String.join(", ", wrong) + " differs");
        }
        waysBack.settle(names, Proof.PROVEN);
        if (!waysBack.anyUntried(waysBack.undoableVariables())) {
            clean = null;
        }
        return wrong.isEmpty();
    }

    private Set<String> changedSince(Map<String, String> before) throws SQLException {
        Map<String, String> now = MySqlSql.show(connection, "SESSION");
        Set<String> changed = new HashSet<>(session.names().global());
        changed.removeIf(name -> Objects.equals(before.get(name), now.get(name)));
        // These follow the modes and the database, which are put back in their own time.
        changed.removeIf(name -> MySqlBaseline.MODES.contains(name) || name.endsWith("_database"));
        // Connector/J changes it by itself, for setMaxRows.
        changed.remove("sql_select_limit");
        if (!changed.isEmpty()) {
            // The listing has the server's own variables too, and those move.
            Map<String, String> global = MySqlSql.show(connection, "GLOBAL");
            Map<String, String> again = MySqlSql.show(connection, "SESSION");
            changed.removeIf(name -> !session.values().containsKey(name)
                    && (Objects.equals(now.get(name), global.get(name))
                            || !Objects.equals(now.get(name), again.get(name))));
        }
        return changed;
    }
}
