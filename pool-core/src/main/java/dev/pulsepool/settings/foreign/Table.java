package dev.pulsepool.settings.foreign;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.pulsepool.settings.Key;
import dev.pulsepool.settings.Setting;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** One pool's keys, defaults and corrections. A subclass declares them in its constructor, in the order they apply. */
abstract class Table {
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
    private final Map<Setting, Object> defaults = new EnumMap<>(Setting.class);

    Table() {
        // Under Spring Boot the other pools connect on first use, and none of them has this pool's way of failing fast.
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

    final @Nullable Match find(String spelling) {
        String key = withoutLevel(spelling.strip());
        Match whole = byBareName.get(Key.bare(key));
        if (whole != null) {
            return whole;
        }
        // From the right, so that the longest parent wins.
        for (int i = key.length() - 1; i > 0; i--) {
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

    /** A value that means the same here. */
    final void same(String names, Setting target) {
        row(names, target, "", (key, to) -> {
            if (key.part() != null) {
                to.setPart(target, key.part(), key.value());
                return;
            }
            to.set(
                    target,
                    switch (target.type()) {
                        case BOOLEAN -> key.flag();
                        case INTEGER -> key.number();
                        default -> key.value();
                    });
        });
    }

    /** A time that zero or less switches off. */
    final void time(String names, Setting target, TimeUnit unit) {
        row(
                names,
                target,
                name(unit) + "; 0 or less is no limit",
                (key, to) -> to.set(target, within(target, key.time(unit))));
    }

    /** A time that this pool cannot do without. */
    final void positiveTime(String names, Setting target, TimeUnit unit) {
        row(names, target, name(unit) + "; 0 or less leaves the default", (key, to) -> {
            if (!key.time(unit).isZero()) {
                to.set(target, within(target, key.time(unit)));
            }
        });
    }

    /** Drivers take shorter times than the pool, and other pools' users write "never" as a huge number. */
    private static Duration within(Setting target, Duration time) {
        return target.accepts(time) ? time : Duration.ofDays(24);
    }

    static String name(TimeUnit unit) {
        return unit == MILLISECONDS ? "Milliseconds" : unit == TimeUnit.SECONDS ? "Seconds" : "Minutes";
    }

    final void isolation(String names) {
        row(names, Setting.ISOLATION, "A name or a JDBC number; -1 and NONE leave the server's", (key, to) -> {
            if (!key.text().matches("(?i)-1|0|(TRANSACTION_)?NONE")) {
                Object level = Setting.ISOLATION.convert(key.value());
                if (level == null) {
                    throw key.invalid(Setting.ISOLATION.allowed());
                }
                to.set(Setting.ISOLATION, level);
            }
        });
    }

    /** Driver properties as {@code a=1;b=2}, as a map, or as keys below the name. */
    final void driverProperties(String names) {
        row(
                names,
                Setting.DRIVER_PROPERTIES,
                "",
                (key, to) -> entries(key).forEach((name, value) -> to.setPart(Setting.DRIVER_PROPERTIES, name, value)));
    }

    static Map<String, String> entries(Given key) {
        Map<String, String> entries = new LinkedHashMap<>();
        if (key.part() != null) {
            entries.put(key.part(), key.value().toString());
        } else if (key.value() instanceof Map<?, ?> map) {
            map.forEach((name, value) -> entries.put(String.valueOf(name), String.valueOf(value)));
        } else {
            for (String entry : key.text().split("[;\n]", -1)) {
                String[] pair = entry.split("=", 2);
                if (!entry.isBlank()) {
                    entries.put(pair[0].strip(), pair.length > 1 ? pair[1].strip() : "");
                }
            }
        }
        return entries;
    }

    final void none(String names, String why) {
        row(names, List.of(), "No effect: " + why, (key, to) -> to.noEffect(key, why));
    }

    /** A switch that this pool has in one position only. That position is no cause for a warning. */
    final void fixed(String names, boolean position, String why) {
        row(names, List.of(), "Always " + position + ": " + why, (key, to) -> {
            if (key.flag() != position) {
                to.noEffect(key, why);
            }
        });
    }

    /** The switch and the timeout in seconds by which Tomcat JDBC, Druid and DBCP2 take connections back. */
    final void abandonment(List<String> switches, String timeouts, long defaultSeconds) {
        Setting target = Setting.LEAK_ABANDON_TIMEOUT;
        for (String name : switches) {
            row(name, target, "Switches it on, at " + defaultSeconds + "s unless a timeout is given", (key, to) -> {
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
        same("accessToUnderlyingConnectionAllowed", Setting.ALLOW_UNWRAP);
        none("loginTimeout logWriter", "set connect-timeout; the pool logs through SLF4J");
    }
}
