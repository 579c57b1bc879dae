package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.Position;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** MySQL's position: for each source, the numbers of its transactions. */
public final class GtidSet implements Position {
    /** What its text begins with. */
    public static final String KIND = "m";

    private static final int UUID_LENGTH = 36;
    private static final Pattern UUID = Pattern.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");
    private static final Pattern TAG = Pattern.compile("[a-z_][a-z0-9_]{0,31}");
    private static final Pattern RANGE = Pattern.compile("([1-9][0-9]{0,18})(?:-([1-9][0-9]{0,18}))?");

    private record Range(long first, long last) {}

    // By UUID, or by UUID, colon and tag. Each list is in order, and its ranges do not touch.
    private final Map<String, List<Range>> ranges;

    private GtidSet(Map<String, List<Range>> ranges) {
        this.ranges = ranges;
    }

    /** Reads a set as the server writes it. Throws IllegalArgumentException for anything else. */
    static GtidSet parse(String written) {
        Map<String, List<Range>> ranges = new TreeMap<>();
        for (String entry : written.isBlank() ? new String[0] : written.split(",", -1)) {
            String[] parts = entry.strip().toLowerCase(Locale.ROOT).split(":", -1);
            if (!UUID.matcher(parts[0]).matches()
                    || !RANGE.matcher(parts[parts.length - 1]).matches()) {
                throw new IllegalArgumentException("not a GTID set");
            }
            String source = parts[0];
            for (int i = 1; i < parts.length; i++) {
                if (TAG.matcher(parts[i]).matches()) {
                    source = parts[0] + ":" + parts[i];
                } else {
                    ranges.computeIfAbsent(source, any -> new ArrayList<>()).add(rangeOf(parts[i]));
                }
            }
        }
        ranges.replaceAll((source, list) -> joined(list));
        return new GtidSet(ranges);
    }

    /** Reads what follows the kind in a {@link #text()}. */
    public static GtidSet ofText(String parts) {
        return parse(parts.replace(SEPARATOR, ",").replace('.', ':'));
    }

    private static Range rangeOf(String written) {
        Matcher numbers = RANGE.matcher(written);
        if (numbers.matches()) {
            long first = Long.parseLong(numbers.group(1));
            long last = numbers.group(2) == null ? first : Long.parseLong(numbers.group(2));
            if (first <= last) {
                return new Range(first, last);
            }
        }
        throw new IllegalArgumentException("not a range of transactions");
    }

    private static List<Range> joined(List<Range> loose) {
        loose.sort(Comparator.comparingLong(Range::first));
        List<Range> joined = new ArrayList<>();
        for (Range next : loose) {
            int end = joined.size() - 1;
            if (end >= 0 && next.first - 1 <= joined.get(end).last) {
                joined.set(end, new Range(joined.get(end).first, Math.max(joined.get(end).last, next.last)));
            } else {
                joined.add(next);
            }
        }
        return joined;
    }

    @Override
    public boolean covers(Position other) {
        if (!(other instanceof GtidSet wanted)) {
            return false;
        }
        for (Map.Entry<String, List<Range>> entry : wanted.ranges.entrySet()) {
            List<Range> own = ranges.getOrDefault(entry.getKey(), List.of());
            int at = 0;
            for (Range range : entry.getValue()) {
                while (at < own.size() && own.get(at).last < range.last) {
                    at++;
                }
                if (at == own.size() || own.get(at).first > range.first) {
                    return false;
                }
            }
        }
        return true;
    }

    @Override
    public GtidSet plus(Position other) {
        Map<String, List<Range>> all = new TreeMap<>(ranges);
        ((GtidSet) other).ranges.forEach((source, more) -> {
            List<Range> both = new ArrayList<>(more);
            both.addAll(ranges.getOrDefault(source, List.of()));
            all.put(source, joined(both));
        });
        return new GtidSet(all);
    }

    /** The UUIDs of the servers whose transactions it has. */
    Set<String> sources() {
        return ranges.keySet().stream().map(GtidSet::uuidOf).collect(Collectors.toSet());
    }

    private static String uuidOf(String source) {
        return source.substring(0, UUID_LENGTH);
    }

    GtidSet without(Set<String> uuids) {
        Map<String, List<Range>> rest = new TreeMap<>(ranges);
        rest.keySet().removeIf(source -> uuids.contains(uuidOf(source)));
        return new GtidSet(rest);
    }

    @Override
    public int size() {
        return ranges.values().stream().mapToInt(List::size).sum();
    }

    @Override
    public String text() {
        StringBuilder text = new StringBuilder(KIND);
        ranges.forEach((source, list) -> {
            text.append(SEPARATOR).append(source.replace(':', '.'));
            list.forEach(
                    range -> text.append('.').append(range.first).append('-').append(range.last));
        });
        return text.toString();
    }
}
