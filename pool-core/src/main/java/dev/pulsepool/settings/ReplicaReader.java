package dev.pulsepool.settings;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Checks what is given under {@code replicas}, and notes each problem instead of throwing. The result is flat text
 * under the manual's spelling of each key, such as {@code a.init-sql[0]}, and reads back as the same settings.
 */
final class ReplicaReader {
    private static final int MOST_REPLICAS = 64;
    private static final int HEAVIEST = 1000;

    private final List<String> problems;
    private final SqlScript.Syntax syntax;
    private final List<Given> given = new ArrayList<>();
    private final Map<String, Object> flat = new LinkedHashMap<>();
    private boolean metMap;

    /** One value, under its full key as written. One that came out of a map gives way to a later input. */
    private static final class Given {
        private final ReplicaKey key;
        private final Input input;
        private final Input source;

        Given(ReplicaKey key, Input input, Input source) {
            this.key = key;
            this.input = input;
            this.source = source;
        }
    }

    ReplicaReader(SqlScript.Syntax syntax, List<String> problems) {
        this.syntax = syntax;
        this.problems = problems;
    }

    Map<String, Object> read(List<Input> inputs) {
        inputs.stream()
                .sorted(Comparator.comparing(input -> input.key().part() != null))
                .forEach(input -> collect(input, input));
        Map<String, List<Given>> byName = new TreeMap<>();
        given.forEach(each -> byName.computeIfAbsent(each.key.name(), name -> new ArrayList<>())
                .add(each));
        if (byName.size() > MOST_REPLICAS) {
            problems.add("replicas has " + byName.size() + " entries; allowed: at most " + MOST_REPLICAS);
        }
        byName.forEach(this::readReplica);
        return Collections.unmodifiableMap(flat);
    }

    @SuppressWarnings("ReferenceEquality") // The values of one map never replace each other.
    private void collect(Input input, Input source) {
        ReplicaKey key = ReplicaKey.of(input.key());
        if (input.value() instanceof Map<?, ?> entries) {
            metMap = true;
            if (key != null && key.rest().isEmpty()) {
                // An empty map still names a replica, whose missing url is then reported.
                given.add(new Given(key, new Input(input.key(), input.spelling(), ""), source));
            }
            entries.forEach((name, value) -> {
                String part = key == null ? String.valueOf(name) : input.key().part() + "." + name;
                String spelling = input.spelling() == null ? null : input.spelling() + "." + name;
                collect(new Input(new Key(Setting.REPLICAS, part), spelling, value), source);
            });
        } else if (key != null) {
            boolean unsets = input.value() == null;
            if (unsets || metMap) {
                given.removeIf(old -> old.source != source
                        && (unsets || old.source.value() instanceof Map)
                        && covers(key, unsets, old.key));
            }
            if (!unsets) {
                given.add(new Given(key, input, source));
            }
        } else if (!isBlank(input)) {
            problems.add(input + "; allowed: " + Setting.REPLICAS.allowed());
        }
    }

    /** As with the pool's own keys, an element replaces a whole list, and an entry adds to a map. */
    private static boolean covers(ReplicaKey key, boolean unsets, ReplicaKey old) {
        if (!key.name().equals(old.name())) {
            return false;
        }
        Key inner = key.inner();
        Key other = old.inner();
        if (inner == null || other == null) {
            return (unsets && key.rest().isEmpty()) || (key.isWeight() && old.isWeight());
        }
        return inner.setting() == other.setting()
                && (inner.part() == null || inner.setting().type().isList() || inner.equals(other));
    }

    private static boolean isBlank(Input input) {
        return input.value() instanceof String text && text.isBlank();
    }

    private void readReplica(String name, List<Given> values) {
        if (!Setting.REPLICAS.accepts(name)) {
            problems.add(values.get(0).input.name() + " names the replica \"" + Echo.key(name) + "\"; allowed: "
                    + Setting.REPLICAS.allowed());
            return;
        }
        String prefix = ReplicaKey.prefix(name);
        List<Input> inputs = new ArrayList<>();
        List<Input> weights = new ArrayList<>();
        for (Given each : values) {
            Key inner = each.key.inner();
            String reason = inner == null ? null : PoolWide.reasonFor(inner.setting());
            if (reason != null) {
                problems.add(each.input.name() + " cannot be set for one replica, as " + reason);
            } else if (inner != null) {
                inputs.add(new Input(inner, each.input.name(), each.input.value()));
            } else if (each.key.isWeight()) {
                weights.add(each.input);
            } else if (!each.key.rest().isEmpty() || !isBlank(each.input)) {
                problems.add('"' + each.input.name() + "\" is not a setting" + hint(prefix, each.key.rest()));
            }
        }
        Map<Setting, Object> own = InputReader.readReplica(prefix, inputs, syntax, problems);
        if (Adaptation.SOURCES.stream().noneMatch(own::containsKey)) {
            problems.add(prefix + "url is not set; a replica never inherits the pool's url, data-source-class-name or"
                    + " data-source-jndi-name");
        }
        new Adaptation(own, prefix).findContradictions(problems);
        own.forEach((setting, value) -> store(name, setting, value));
        readWeight(name, weights);
    }

    private static String hint(String prefix, String rest) {
        if (UnknownKeys.resembles(rest, ReplicaKey.WEIGHT)) {
            return "; did you mean \"" + prefix + ReplicaKey.WEIGHT + "\"?";
        }
        Setting meant = rest.isEmpty() ? Setting.URL : UnknownKeys.meant(rest);
        return meant == null
                ? "; a replica takes weight and the pool's own keys"
                : "; did you mean \"" + prefix + meant.key() + "\"?";
    }

    private void readWeight(String name, List<Input> spellings) {
        Set<Integer> weights = new TreeSet<>();
        for (Input input : spellings) {
            Integer weight = weightOf(input.value());
            if (weight == null) {
                problems.add(input + "; allowed: 1 to " + HEAVIEST);
            } else {
                weights.add(weight);
                flat.put(name + "." + ReplicaKey.WEIGHT, weight.toString());
            }
        }
        if (weights.size() > 1) {
            problems.add(ReplicaKey.prefix(name) + "weight is given as " + weights + "; give only one");
        }
    }

    private static @Nullable Integer weightOf(@Nullable Object raw) {
        String text = String.valueOf(Conversions.text(raw)).strip();
        int weight = text.matches("\\d{1,4}") ? Integer.parseInt(text) : 0;
        return weight >= 1 && weight <= HEAVIEST ? weight : null;
    }

    private void store(String name, Setting setting, Object value) {
        if (value instanceof List<?> elements && elements.isEmpty()) {
            // It hides the pool's list.
            flat.put(name + "." + setting.key(), "");
        }
        Key.forEachPart(
                setting,
                value,
                (key, part) -> flat.put(name + "." + key, part instanceof OpaqueValue ? part : setting.format(part)));
    }
}
