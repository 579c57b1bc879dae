package dev.pulsepool.settings.foreign;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.Echo;
import dev.pulsepool.settings.Secrets;
import dev.pulsepool.settings.Setting;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One of another pool's keys with its value. The readers throw if the value is not of their kind.
 *
 * @param spelling the whole key as written, safe to log
 * @param name the name in the table that it matched
 * @param part what follows a name that ends in {@code .*}, or null
 */
record Given(String spelling, String name, @Nullable String part, Object value) {
    private static final Pattern WHOLE_NUMBER = Pattern.compile("[+-]?\\d{1,19}");
    private static final Pattern HEXADECIMAL = Pattern.compile("-?(0[xX]|#)\\p{XDigit}{1,15}");

    String text() {
        return value.toString().strip();
    }

    boolean flag() {
        // Spring Boot binds all of these to another pool's boolean.
        return switch (text().toLowerCase(Locale.ROOT)) {
            case "true", "on", "yes", "1" -> true;
            case "false", "off", "no", "0" -> false;
            default -> throw invalid("true or false");
        };
    }

    int number() {
        try {
            return HEXADECIMAL.matcher(text()).matches() ? Integer.decode(text()) : Integer.parseInt(text());
        } catch (NumberFormatException e) {
            throw invalid("a whole number");
        }
    }

    /** A bare number counts in the given unit. Negative times become zero, and "practically never" a year. */
    Duration time(TimeUnit unit) {
        Duration time = signedTime(unit);
        Duration longest = Duration.ofDays(365);
        if (time.isNegative()) {
            return Duration.ZERO;
        }
        return time.compareTo(longest) > 0 ? longest : time;
    }

    Duration signedTime(TimeUnit unit) {
        try {
            if (HEXADECIMAL.matcher(text()).matches()) {
                return Duration.ofMillis(unit.toMillis(Long.decode(text())));
            }
            if (WHOLE_NUMBER.matcher(text()).matches()) {
                return Duration.ofMillis(unit.toMillis(Long.parseLong(text())));
            }
        } catch (NumberFormatException e) {
            throw invalid("a smaller number");
        }
        if (Setting.IDLE_TIMEOUT.convert(value) instanceof Duration time) {
            // Like a bare number, it stops at the most milliseconds that can be counted.
            long millis = TimeUnit.MILLISECONDS.convert(time);
            return millis == Long.MIN_VALUE || millis == Long.MAX_VALUE ? Duration.ofMillis(millis) : time;
        }
        throw invalid("a whole number of " + unit.name().toLowerCase(Locale.ROOT));
    }

    /** The elements of a collection, or else the one value. */
    List<String> elements() {
        Collection<?> all = value instanceof Collection<?> given ? given : List.of(value);
        return all.stream().map(each -> String.valueOf(each).strip()).toList();
    }

    /** The value in quotes, safe to log. */
    String shown() {
        return '"' + (Secrets.looksSecret(spelling) ? Secrets.MASK : Echo.key(Secrets.abridge(spelling, text()))) + '"';
    }

    PoolConfigurationException invalid(String allowed) {
        return new PoolConfigurationException(spelling + " is " + shown() + "; allowed: " + allowed);
    }

    /** Safe to log, unlike a record's own. */
    @Override
    public String toString() {
        return spelling;
    }
}
