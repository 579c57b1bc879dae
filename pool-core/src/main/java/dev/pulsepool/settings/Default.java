package dev.pulsepool.settings;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a setting is when the user leaves it alone.
 *
 * @param text the default in words
 * @param value the typed default when nothing at all is set; {@link Adaptation} moves it from there
 */
record Default(String text, @Nullable Object value) {
    static Default of(Object value) {
        return new Default(value instanceof Duration duration ? Durations.format(duration) : value.toString(), value);
    }

    static Default of(Object value, String text) {
        return new Default(text, value);
    }

    static Default millis(long millis) {
        return of(Duration.ofMillis(millis));
    }

    static Default seconds(long seconds) {
        return of(Duration.ofSeconds(seconds));
    }

    static Default minutes(long minutes) {
        return of(Duration.ofMinutes(minutes));
    }

    static Default zero() {
        return of(Duration.ZERO);
    }

    static Default unset(String text) {
        return new Default(text, null);
    }

    static Default none() {
        return unset("none");
    }

    static Default emptyList() {
        return of(List.of(), "none");
    }

    static Default emptyMap() {
        return of(Map.of(), "none");
    }
}
