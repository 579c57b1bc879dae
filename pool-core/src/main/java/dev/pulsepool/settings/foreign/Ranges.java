package dev.pulsepool.settings.foreign;

import dev.pulsepool.settings.Setting;
import java.time.Duration;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Other pools take numbers that this one has no use for, such as a huge one for "never". */
final class Ranges {
    private Ranges() {}

    /** The value itself, or the end of the setting's range that is nearest to it. */
    static Object nearest(Setting setting, Object value) {
        if (value instanceof Integer number && !setting.accepts(number)) {
            return IntStream.of(-1, 0, 1, 100, 1000, 10_000, 1_000_000)
                    .filter(setting::accepts)
                    .reduce((least, most) -> number < 1 ? least : most)
                    .orElseThrow();
        }
        if (value instanceof Duration time && !setting.accepts(time)) {
            return Stream.of(Duration.ofMillis(1), Duration.ofDays(24), Duration.ofDays(365))
                    .filter(setting::accepts)
                    .reduce((least, most) -> time.toDays() < 1 ? least : most)
                    .orElseThrow();
        }
        return value;
    }
}
