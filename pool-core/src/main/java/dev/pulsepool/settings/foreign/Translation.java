package dev.pulsepool.settings.foreign;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.Echo;
import dev.pulsepool.settings.Inherited;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SqlScript;
import dev.pulsepool.settings.UnknownKeys;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** One run of a pool's table over a user's keys. */
final class Translation {
    private final ForeignPool pool;
    private final Binding binding;
    private final String prefix;
    private final Map<Row, List<Given>> given = new LinkedHashMap<>();
    // By row and part.
    private final Map<List<?>, Given> latest = new HashMap<>();
    private final Map<Setting, Object> values = new EnumMap<>(Setting.class);
    private final Map<Setting, Object> defaults = new EnumMap<>(Setting.class);
    private final Map<String, Object> parts = new LinkedHashMap<>();
    private final List<Given> deferred = new ArrayList<>();
    private final List<String> findings = new ArrayList<>();
    private final Set<String> problems = new LinkedHashSet<>();

    Translation(ForeignPool pool, Binding binding, String prefix, Map<String, ?> keys) {
        this.pool = pool;
        this.binding = binding;
        this.prefix = prefix;
        pool.table().rows().forEach(row -> given.put(row, new ArrayList<>()));
        defaults.putAll(pool.table().defaults());
        pool.table().inOrderOfReading(new TreeMap<>(keys)).forEach(this::take);
        // An index of 10 follows one of 9.
        given.values().forEach(same -> same.sort(Comparator.comparing(Translation::indexOf)));
    }

    private void take(String key, @Nullable Object value) {
        String spelling = Echo.key(prefix + key);
        Table.Match match = pool.table().find(key);
        if (match == null) {
            findings.add(spelling + unknown(pool.table().withoutLevel(key)));
            return;
        }
        boolean blankCounts = match.part() != null || match.row().targets().contains(Setting.PASSWORD);
        if (value == null || (value.toString().isBlank() && !blankCounts)) {
            return;
        }
        Given next = new Given(spelling, match.name(), match.part(), value);
        if (binding == Binding.FILE
                && pool.table().isSwitch(match.row())
                && !next.text().matches("(?i)true|false")) {
            note(next, "is " + next.shown() + ", which " + pool.label() + " reads as false; write true or false");
            next = new Given(spelling, match.name(), match.part(), false);
        }
        List<Given> earlier = Objects.requireNonNull(given.get(match.row()));
        List<Setting> targets = match.row().targets();
        Given other = latest.put(Arrays.asList(match.row().names(), next.part()), next);
        if (other != null && !targets.isEmpty() && !targets.contains(Setting.DRIVER_PROPERTIES)) {
            boolean differs = !other.text().equalsIgnoreCase(next.text());
            if (differs && targets.contains(Setting.URL)) {
                problems.add(other + " and " + next + " are one setting with two values; give only one");
            } else if (differs) {
                noEffect(other, next + " gives the same setting another value");
            }
            earlier.remove(other);
        }
        earlier.add(next);
    }

    private static int indexOf(Given key) {
        return key.part() != null && key.part().matches("\\d{1,6}") ? Integer.parseInt(key.part()) : 0;
    }

    private String unknown(String key) {
        for (ForeignPool other : ForeignPool.values()) {
            Table.Match match = other.table().find(key);
            if (match != null) {
                String fix = pool.table().rows().stream()
                        .filter(row ->
                                !Collections.disjoint(row.targets(), match.row().targets()))
                        .map(row -> "use " + row.names().get(0) + " or remove it")
                        .findFirst()
                        .orElse("remove it");
                return " is " + other.label() + "'s name and does nothing in " + pool.label()
                        + ", so its value is not applied; " + fix + ".";
            }
        }
        String fix = pool.table().rows().stream()
                .flatMap(row -> row.names().stream())
                .filter(name -> UnknownKeys.resembles(key, name))
                .map(name -> "did you mean " + name + "?")
                .findFirst()
                .orElse("remove it.");
        return " is not a " + pool.label() + " setting and has no effect; " + fix;
    }

    Inherited run() {
        given.forEach((row, keys) ->
                keys.removeAll(keys.stream().filter(key -> !apply(row, key)).toList()));
        if (!problems.isEmpty()) {
            throw new PoolConfigurationException(List.copyOf(problems));
        }
        pool.table().correct(this);
        fitToThisPool();
        Map<String, Object> all = byKey(values);
        all.putAll(parts);
        return new Inherited(pool.label(), all, byKey(defaults), findings);
    }

    /** Returns whether the value could be read. */
    private boolean apply(Row row, Given key) {
        try {
            row.action().accept(key, this);
            return true;
        } catch (PoolConfigurationException e) {
            if (binding == Binding.FILE && pool.table().skipsUnreadable(key)) {
                e.problems().forEach(problem -> findings.add(problem + ". It is skipped, as in " + pool.label() + "."));
            } else {
                problems.addAll(e.problems());
            }
            return false;
        }
    }

    /** What the former pool ran with must not stop the start here. */
    private void fitToThisPool() {
        for (Setting setting : List.copyOf(values.keySet())) {
            Object nearest = Ranges.nearest(setting, get(setting));
            if (nearest instanceof Duration) {
                set(setting, nearest);
            } else {
                replace(setting, !nearest.equals(get(setting)), "outside " + setting.allowed(), nearest, "");
            }
        }
        for (Setting size : List.of(
                Setting.MAX_IDLE,
                Setting.MIN_IDLE,
                Setting.INITIAL_SIZE,
                Setting.ACQUIRE_INCREMENT,
                Setting.GROW_AHEAD_THRESHOLD)) {
            cap(size, Setting.MAX_SIZE);
        }
        if (has(Setting.MAX_IDLE)) {
            cap(Setting.MIN_IDLE, Setting.MAX_IDLE);
        }
    }

    Binding binding() {
        return binding;
    }

    private static Map<String, Object> byKey(Map<Setting, Object> bySetting) {
        Map<String, Object> byKey = new LinkedHashMap<>();
        bySetting.forEach((setting, value) -> byKey.put(setting.key(), value));
        return byKey;
    }

    /** What the user gave for the row that has this name. */
    Optional<Given> given(String name) {
        return allGiven(name).stream().findFirst();
    }

    List<Given> allGiven(String name) {
        Table.Match match = Objects.requireNonNull(pool.table().find(name), name);
        return given.getOrDefault(match.row(), List.of());
    }

    /** Keeps a key whose meaning depends on others, for the table's correction. */
    void defer(Given key) {
        deferred.add(key);
    }

    List<Given> deferred() {
        return deferred;
    }

    boolean isOn(String name) {
        return given(name).map(Given::flag).orElse(false);
    }

    boolean has(Setting setting) {
        return values.containsKey(setting);
    }

    /** The user's value, or else the other pool's default, or else this pool's. */
    Object get(Setting setting) {
        Object value = values.getOrDefault(setting, defaults.get(setting));
        return value != null ? value : Objects.requireNonNull(setting.defaultValue());
    }

    int size(Setting setting) {
        return (int) get(setting);
    }

    long millis(Setting setting) {
        return ((Duration) get(setting)).toMillis();
    }

    void set(Setting setting, Object value) {
        values.put(setting, value);
    }

    void setDefault(Setting setting, Object value) {
        defaults.put(setting, value);
    }

    void unset(Setting setting) {
        values.remove(setting);
    }

    void setPart(Setting setting, String part, Object value) {
        parts.put(setting.key() + (setting.type().isList() ? "[" + part + "]" : "." + part), value);
    }

    /** Adds to a setting that is a list. */
    void append(Setting setting, List<?> elements) {
        Object former = values.getOrDefault(setting, List.of());
        List<Object> all =
                new ArrayList<>(former instanceof List<?> list ? list : SqlScript.sentAsOne(former.toString()));
        all.addAll(elements);
        values.put(setting, all);
    }

    void note(Given key, String rest) {
        findings.add(key + " " + rest + ".");
    }

    void noEffect(Given key, String why) {
        note(key, "has no effect: " + why + "; remove it");
    }

    /** Replaces a value that the user gave, as the other pool did, and says so. Defaults give way by themselves. */
    void correct(Setting setting, boolean wrong, String fault, Object replacement) {
        replace(setting, wrong, fault, replacement, ", as in " + pool.label());
    }

    private void replace(Setting setting, boolean wrong, String fault, Object replacement, String precedent) {
        if (!wrong || !has(setting)) {
            return;
        }
        set(setting, replacement);
        given.forEach((row, keys) -> {
            if (row.targets().contains(setting) && !keys.isEmpty()) {
                note(
                        keys.get(0),
                        "is " + fault + ", so " + setting.key() + " is " + setting.format(replacement) + precedent
                                + "; correct the value or remove it");
            }
        });
    }

    void correctAbove(Setting setting, Setting limit) {
        correct(setting, size(setting) > size(limit), "above the " + limit.key() + " of " + size(limit), size(limit));
    }

    /** For a value that the other pool kept but could never reach. */
    void cap(Setting setting, Setting limit) {
        if (has(setting) && size(setting) > size(limit)) {
            set(setting, size(limit));
        }
    }
}
