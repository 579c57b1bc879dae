package dev.pulsepool.settings.foreign;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.pulsepool.settings.Key;
import dev.pulsepool.settings.OpaqueValue;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SqlScript;
import dev.pulsepool.settings.UnitSlips;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One pool's keys, defaults and corrections. A subclass declares them in its constructor, in the order they apply. */
abstract class Table {
    /** For {@code fail-fast-after}: the first connect that fails during a borrow ends it. */
    static final Duration WITH_FIRST_FAILURE = Duration.ofMillis(1);

    /** For a pool that would wait for ever on a server that cannot be reached. HikariCP waits as long. */
    static final Duration INSTEAD_OF_FOR_EVER = Duration.ofSeconds(30);

    static final String BUILT_IN = "the pool always does this";
    static final String INTERNAL = "it tunes a part that this pool does not have";
    static final String RETRIES = "the pool paces its own connects and never gives up";
    static final String ROLLS_BACK =
            "an open transaction is always rolled back on return, unless commit-on-return is set";
    static final String OWN_VALIDATOR = "give the pool a ConnectionValidator instead";
    static final String OWN_LISTENER = "give the pool a PoolListener or init-sql instead";
    static final String OWN_CREDENTIALS = "give the pool a CredentialsProvider instead";
    static final String LEAK_STACKS = "the pool logs the borrower's stack whenever it reports a leak";
    static final String OWN_DRIVER = "the pool loads the driver that driver-class-name or the url names";

    /** A key's row, the name that it matched, and what follows a name that ends in {@code .*}. */
    record Match(Row row, String name, @Nullable String part) {}

    private final List<Row> rows = new ArrayList<>();
    private final Map<String, Match> byBareName = new HashMap<>();
    private final Map<String, Match> byBareParent = new HashMap<>();
    private final Set<String> switches = new HashSet<>();
    private final Map<Setting, Object> defaults = new EnumMap<>(Setting.class);

    Table() {
        // The other pools connect on first use.
        defaults.put(Setting.INITIALIZATION_TIMEOUT, Duration.ofMillis(-1));
        defaults.put(Setting.FAIL_FAST_AFTER, Duration.ZERO);
        // Their users sized the server for max-size.
        defaults.put(Setting.HEARTBEAT_CONNECTION, "pooled");
    }

    /** Changes what the pool itself would have changed, once every row has been applied. */
    abstract void correct(Translation translation);

    final List<Row> rows() {
        return rows;
    }

    final Map<Setting, Object> defaults() {
        return defaults;
    }

    /** The key without a level that the pool allows before any of its keys. */
    String withoutLevel(String spelling) {
        return spelling;
    }

    /** The keys in the order in which the pool applies them, so that of two for one setting the last holds. */
    Map<String, ?> inOrderOfReading(Map<String, ?> sorted) {
        return sorted;
    }

    /** Whether the pool, reading its own file, passes over this key if the value makes no sense. */
    boolean skipsUnreadable(Given key) {
        return false;
    }

    final boolean isSwitch(Row row) {
        return switches.contains(row.names().get(0));
    }

    final @Nullable Match find(String spelling) {
        String key = withoutLevel(spelling.strip());
        Match whole = byBareName.get(Key.bare(key));
        if (whole != null) {
            return whole;
        }
        // From the right, so that the longest parent wins.
        for (int i = Math.min(key.length() - 1, Key.LONGEST_OWNER); i > 0; i--) {
            char c = key.charAt(i);
            Match parent = c == '.' || c == '[' ? byBareParent.get(Key.bare(key.substring(0, i))) : null;
            if (parent != null) {
                String rest = key.substring(c == '.' ? i + 1 : i);
                boolean bracketed = rest.startsWith("[") && rest.endsWith("]");
                return new Match(parent.row(), parent.name(), bracketed ? rest.substring(1, rest.length() - 1) : rest);
            }
        }
        return null;
    }

    final void row(String names, List<Setting> targets, String note, BiConsumer<Given, Translation> action) {
        Row row = new Row(List.of(names.split(" ", -1)), targets, note, action);
        rows.add(row);
        for (String name : row.names()) {
            boolean parent = name.endsWith(".*");
            String plain = parent ? name.substring(0, name.length() - 2) : name;
            byBareName.putIfAbsent(Key.bare(plain), new Match(row, plain, null));
            if (parent) {
                byBareParent.put(Key.bare(plain), new Match(row, plain, null));
            }
        }
    }

    final void row(String names, Setting target, String note, BiConsumer<Given, Translation> action) {
        row(names, List.of(target), note, action);
    }

    final void byDefault(Setting setting, Object value) {
        defaults.put(setting, value);
    }

    /** A key that is true or false. */
    final void flag(String names, List<Setting> targets, String note, BiConsumer<Given, Translation> action) {
        switches.add(names.split(" ", 2)[0]);
        row(names, targets, note, action);
    }

    final void flag(String names, Setting target, String note, BiConsumer<Given, Translation> action) {
        flag(names, List.of(target), note, action);
    }

    /** A switch whose meaning depends on other keys, so that {@link #correct} settles it. */
    final void flag(String names, Setting target, String note) {
        flag(names, target, note, (key, to) -> key.flag());
    }

    /** A value that means the same here. */
    final void same(String names, Setting target) {
        switch (target.type()) {
            case BOOLEAN -> flag(names, target, "", (key, to) -> to.set(target, key.flag()));
            case INTEGER -> row(names, target, "", (key, to) -> to.set(target, key.number()));
            default -> row(names, target, "", (key, to) -> to.set(target, key.value()));
        }
    }

    /** A time that zero or less switches off. */
    final void time(String names, Setting target, TimeUnit unit) {
        row(names, target, name(unit) + "; 0 or less is no limit", (key, to) -> setTime(target, key, unit, to));
    }

    /** A time that this pool cannot do without. */
    final void positiveTime(String names, Setting target, TimeUnit unit) {
        row(names, target, name(unit) + "; 0 or less leaves the default", (key, to) -> {
            if (!key.time(unit).isZero()) {
                setTime(target, key, unit, to);
            }
        });
    }

    static void setTime(Setting target, Given key, TimeUnit unit, Translation to) {
        to.set(target, key.time(unit));
        if (unit == MILLISECONDS && UnitSlips.isSlip(target, key.text())) {
            to.note(
                    key,
                    "is " + key.text() + ", which counts in milliseconds; multiply it by 1000 if you meant seconds");
        }
    }

    /** SQL that the pool sends as one string. */
    final void statement(String names) {
        row(
                names,
                Setting.INIT_SQL,
                "One statement",
                (key, to) -> to.append(Setting.INIT_SQL, SqlScript.sentAsOne(key.text())));
    }

    final void statements(String names) {
        row(names, Setting.INIT_SQL, "A list. Boot cuts one string at commas, and a file at semicolons", (key, to) -> {
            boolean oneString = key.part() == null && !(key.value() instanceof Collection);
            if (oneString && to.binding() == Binding.FILE) {
                to.set(Setting.INIT_SQL, key.text());
                return;
            }
            List<String> cut =
                    Stream.of(key.text().split(",", -1)).map(String::strip).toList();
            (oneString && SqlScript.arePlain(cut) ? cut : key.elements())
                    .stream()
                            .filter(sql -> !sql.isEmpty())
                            .forEach(sql -> to.append(Setting.INIT_SQL, SqlScript.sentAsOne(sql)));
        });
    }

    static String name(TimeUnit unit) {
        return unit == MILLISECONDS ? "Milliseconds" : unit == TimeUnit.SECONDS ? "Seconds" : "Minutes";
    }

    final void isolation(String names) {
        row(names, Setting.ISOLATION, "A name or a JDBC number; -1 and NONE leave the server's", (key, to) -> {
            if (!key.text().matches("(?i)-1|0|(TRANSACTION_)?NONE")) {
                Object level = Setting.ISOLATION.convert(key.value());
                if (level != null) {
                    to.set(Setting.ISOLATION, level);
                } else if (to.binding() == Binding.FILE && ignoresUnknownIsolation()) {
                    to.note(key, "is " + key.shown() + ", which is no level, so the server's holds; correct it");
                } else {
                    throw key.invalid(Setting.ISOLATION.allowed());
                }
            }
        });
    }

    boolean ignoresUnknownIsolation() {
        return true;
    }

    /** Driver properties as {@code a=1;b=2}, as a map, or as keys below the name. */
    final void driverProperties(String names) {
        row(
                names,
                Setting.DRIVER_PROPERTIES,
                "",
                (key, to) -> (loadsAsProperties(to) ? PropertyLists.load(key) : PropertyLists.split(key))
                        .forEach((name, value) -> setDriverProperty(name, value, to)));
    }

    /** Whether the pool reads {@code a=1;b=2} by the rules of a .properties file, escapes included. */
    boolean loadsAsProperties(Translation to) {
        return false;
    }

    static void setDriverProperty(String name, Object value, Translation to) {
        if (!name.isBlank()) {
            to.setPart(Setting.DRIVER_PROPERTIES, name, OpaqueValue.unlessText(value));
        }
    }

    final void none(String names, String why) {
        row(names, List.of(), "No effect: " + why, (key, to) -> to.noEffect(key, why));
    }

    /** A switch that this pool has in one position only. That position is no cause for a warning. */
    final void fixed(String names, boolean position, String why) {
        flag(names, List.of(), "Always " + position + ": " + why, (key, to) -> {
            if (key.flag() != position) {
                to.noEffect(key, why);
            }
        });
    }

    /** The switch and the timeout in seconds by which Tomcat JDBC, Druid and DBCP2 take connections back. */
    final void abandonment(List<String> switches, String timeouts, long defaultSeconds) {
        Setting target = Setting.LEAK_ABANDON_TIMEOUT;
        for (String name : switches) {
            flag(name, target, "Switches it on, at " + defaultSeconds + "s unless a timeout is given", (key, to) -> {
                if (key.flag()) {
                    to.set(target, Duration.ofSeconds(defaultSeconds));
                }
            });
        }
        for (String name : timeouts.split(" ", -1)) {
            TimeUnit unit = name.endsWith("Millis") ? MILLISECONDS : TimeUnit.SECONDS;
            String needed = String.join(" or ", switches);
            row(name, target, name(unit) + "; only with " + needed, (key, to) -> {
                if (to.has(target)) {
                    to.set(target, key.time(unit));
                } else {
                    to.note(key, "has no effect while " + needed + " is off; switch that on or remove it");
                }
            });
        }
        fixed("logAbandoned", true, LEAK_STACKS);
    }

    /** A size of zero leaves the driver's own cache as it is, as the former pool did. */
    static void setStatementCache(int size, Translation to) {
        if (size > 0) {
            to.set(Setting.STATEMENT_CACHE_SIZE, size);
        } else {
            to.unset(Setting.STATEMENT_CACHE_SIZE);
        }
    }

    final void statementCache(String names) {
        row(
                names,
                Setting.STATEMENT_CACHE_SIZE,
                "0 or less leaves the driver's",
                (key, to) -> setStatementCache(key.number(), to));
    }

    /** A query that the former pool never ran may well be wrong, and would fail every check here. */
    static void dropUnusedQuery(String name, List<String> tests, Translation to) {
        if (tests.stream().noneMatch(to::isOn)) {
            to.unset(Setting.VALIDATION_QUERY);
            to.given(name)
                    .ifPresent(key -> to.noEffect(
                            key,
                            "none of " + String.join(", ", tests) + " is on, so the driver's ping checks connections"));
        }
    }

    /** The keys that DBCP gave its name to, and that Tomcat JDBC and Druid took over. */
    final void dbcpFamily() {
        same("username", Setting.USERNAME);
        same("password", Setting.PASSWORD);
        same("driverClassName", Setting.DRIVER_CLASS_NAME);
        same("defaultAutoCommit", Setting.AUTO_COMMIT);
        same("defaultReadOnly", Setting.READ_ONLY);
        same("defaultCatalog", Setting.CATALOG);
        isolation("defaultTransactionIsolation");
        same("initialSize", Setting.INITIAL_SIZE);
        same("minIdle", Setting.MIN_IDLE);
        same("validationQuery", Setting.VALIDATION_QUERY);
        positiveTime("validationQueryTimeout", Setting.VALIDATION_TIMEOUT, TimeUnit.SECONDS);
        same("testOnBorrow", Setting.TEST_ON_BORROW);
        same("testOnReturn", Setting.TEST_ON_RETURN);
        same("testWhileIdle", Setting.TEST_WHILE_IDLE);
        flag("accessToUnderlyingConnectionAllowed", List.of(), "`unwrap` works either way", (key, to) -> key.flag());
        none("loginTimeout logWriter", "set connect-timeout; the pool logs through SLF4J");
    }
}
