package dev.pulsepool.settings;

import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Converts and range-checks what the user gave, one setting at a time, and notes each problem instead of throwing. */
final class InputReader {
    private final String prefix;
    private final SqlScript.Syntax usualSyntax;
    private final List<String> problems;
    private final Map<Setting, Object> typed = new EnumMap<>(Setting.class);

    private InputReader(String prefix, SqlScript.Syntax usualSyntax, List<String> problems) {
        this.prefix = prefix;
        this.usualSyntax = usualSyntax;
        this.problems = problems;
    }

    /** The explicit values that have the right type, including any that are out of range. */
    static Map<Setting, Object> read(List<Input> inputs, List<String> problems) {
        return new InputReader("", SqlScript.Syntax.MYSQL, problems).readAll(inputs);
    }

    /** The same for the values of one replica, whose keys have this prefix and whose pool has this syntax. */
    static Map<Setting, Object> readReplica(
            String prefix, List<Input> inputs, SqlScript.Syntax syntax, List<String> problems) {
        return new InputReader(prefix, syntax, problems).readAll(inputs);
    }

    private Map<Setting, Object> readAll(List<Input> inputs) {
        // In declaration order, which puts the URL and the dialect ahead of the SQL that they help to split.
        for (Setting setting : Setting.values()) {
            read(
                    setting,
                    inputs.stream()
                            .filter(input -> input.key().setting() == setting)
                            .toList());
        }
        return typed;
    }

    private void read(Setting setting, List<Input> inputs) {
        if (setting == Setting.REPLICAS && !inputs.isEmpty()) {
            typed.put(setting, new ReplicaReader(syntax(), problems).read(inputs));
            return;
        }
        List<Input> wholes = new ArrayList<>();
        Map<String, List<Input>> parts = new LinkedHashMap<>();
        for (Input input : inputs) {
            String part = input.key().part();
            (part == null ? wholes : parts.computeIfAbsent(part, name -> new ArrayList<>())).add(input);
        }
        Object value = agreed(wholes, this::whole);
        if (!parts.isEmpty()) {
            value = setting.type().isList() ? indexed(setting, wholes, parts) : withEntries(value, parts);
        }
        if (value != null) {
            typed.put(setting, value);
        }
    }

    /** The one value that all spellings of a key give. */
    private @Nullable Object agreed(List<Input> spellings, Function<Input, @Nullable Object> conversion) {
        if (spellings.isEmpty()) {
            return null;
        }
        Input first = spellings.get(0);
        Object value = conversion.apply(first);
        for (Input other : spellings.subList(1, spellings.size())) {
            if (!Objects.equals(value, conversion.apply(other))) {
                problems.add(first + " but " + other + "; both spell "
                        + Echo.key(prefix + first.key().canonical()) + ", so give only one");
            }
        }
        return value;
    }

    private @Nullable Object whole(Input input) {
        Setting setting = input.key().setting();
        Object raw = input.value();
        boolean blank = raw instanceof CharSequence text && text.toString().isBlank();
        if (setting.type() == SettingType.MAP) {
            return blank ? Map.of() : map(input);
        }
        if (blank && setting.defaultValue() == null && !setting.secret()) {
            return null;
        }
        Object value =
                setting.type().isList() ? Conversions.list(setting, raw, syntax()) : Conversions.single(setting, raw);
        if (value == null || !setting.accepts(value)) {
            reject(input);
        }
        return value;
    }

    private @Nullable Map<?, ?> map(Input input) {
        if (!(input.value() instanceof Map<?, ?> given)) {
            reject(input);
            return null;
        }
        Map<String, List<Input>> entries = new LinkedHashMap<>();
        given.forEach((name, value) -> {
            String part = String.valueOf(name);
            entries.put(part, List.of(new Input(new Key(input.key().setting(), part), null, value)));
        });
        return withEntries(null, entries);
    }

    private Map<?, ?> withEntries(@Nullable Object base, Map<String, List<Input>> entries) {
        Map<Object, Object> merged = new LinkedHashMap<>();
        if (base instanceof Map<?, ?> map) {
            merged.putAll(map);
        }
        entries.forEach((name, spellings) -> {
            Object value = agreed(spellings, input -> entry(name, input));
            if (value == null) {
                merged.remove(name);
            } else {
                merged.put(name, value);
            }
        });
        return Collections.unmodifiableMap(merged);
    }

    private @Nullable Object entry(String name, Input input) {
        Object raw = input.value();
        if (raw == null) {
            return null;
        }
        if (input.key().setting() == Setting.DRIVER_PROPERTIES
                && (raw instanceof OpaqueValue || raw instanceof java.security.Key)) {
            return OpaqueValue.unlessText(raw);
        }
        String text = Conversions.text(input.value());
        if (text == null || !input.key().setting().accepts(name)) {
            reject(input);
            return null;
        }
        return Secrets.looksSecret(name) ? text : text.strip();
    }

    private @Nullable List<?> indexed(Setting setting, List<Input> wholes, Map<String, List<Input>> parts) {
        if (wholes.stream().anyMatch(whole -> whole.spelling() != null)) {
            problems.add(prefix + setting.key() + " is given both as a whole and by index; use one form");
        }
        TreeMap<Integer, Object> elements = new TreeMap<>();
        int problemsBefore = problems.size();
        parts.forEach((index, spellings) -> {
            Object element = agreed(spellings, this::element);
            if (element != null) {
                elements.put(Integer.valueOf(index), element);
            }
        });
        if (problems.size() == problemsBefore && !elements.isEmpty() && elements.lastKey() >= elements.size()) {
            problems.add(prefix + setting.key() + " has the indexes "
                    + Echo.text(elements.keySet().toString()) + "; allowed: indexes from 0 up, without gaps");
        }
        return List.copyOf(elements.values());
    }

    private @Nullable Object element(Input input) {
        Setting setting = input.key().setting();
        Object value = Conversions.single(setting, input.value());
        if (value == null ? input.value() != null : !setting.accepts(List.of(value))) {
            reject(input);
        }
        return value;
    }

    /** The usual one, unless the settings point to a kind of server. */
    private SqlScript.Syntax syntax() {
        String server = Stream.of(Setting.DIALECT, Setting.URL, Setting.DATA_SOURCE_CLASS_NAME)
                .map(setting -> typed.getOrDefault(setting, "").toString().toLowerCase(Locale.ROOT))
                .filter(clue -> !clue.isEmpty() && !clue.equals("generic"))
                .findFirst()
                .orElse(null);
        if (server == null) {
            return usualSyntax;
        }
        String beforeHost = server.split("[/;]", 2)[0];
        return beforeHost.contains("mysql") || beforeHost.contains("mariadb")
                ? SqlScript.Syntax.MYSQL
                : SqlScript.Syntax.STANDARD;
    }

    private void reject(Input input) {
        Setting setting = input.key().setting();
        String forms = setting.type() == SettingType.DURATION ? ", written like 500ms, 10s, 5m, 1h or PT10S" : "";
        problems.add(input + "; allowed: " + setting.allowed() + forms);
    }
}
