package dev.pulsepool.settings;

import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Durations as text. */
final class Durations {
    private static final Pattern SIMPLE = Pattern.compile("([+-]?\\d+) ?([a-zA-Z]*)");
    private static final List<Unit> LARGEST_FIRST = List.of(
            new Unit("d", ChronoUnit.DAYS),
            new Unit("h", ChronoUnit.HOURS),
            new Unit("m", ChronoUnit.MINUTES),
            new Unit("s", ChronoUnit.SECONDS),
            new Unit("ms", ChronoUnit.MILLIS));

    private record Unit(String suffix, ChronoUnit length) {}

    private Durations() {}

    /** Null if the text is not a duration, or too large for one. */
    static @Nullable Duration parse(String text) {
        try {
            Matcher simple = SIMPLE.matcher(text);
            if (!simple.matches()) {
                return Duration.parse(text);
            }
            String suffix = simple.group(2).isEmpty() ? "ms" : simple.group(2);
            for (Unit unit : LARGEST_FIRST) {
                if (unit.suffix.equalsIgnoreCase(suffix)) {
                    return Duration.of(Long.parseLong(simple.group(1)), unit.length);
                }
            }
            return null;
        } catch (DateTimeParseException | NumberFormatException | ArithmeticException e) {
            return null;
        }
    }

    /** Uses the largest unit that loses nothing. */
    static String format(Duration duration) {
        if (duration.isZero()) {
            return "0";
        }
        try {
            for (Unit unit : LARGEST_FIRST) {
                long count = duration.dividedBy(unit.length.getDuration());
                if (Duration.of(count, unit.length).equals(duration)) {
                    return count + unit.suffix;
                }
            }
            return duration.toString();
        } catch (ArithmeticException tooLargeToCount) {
            return duration.toString();
        }
    }
}
