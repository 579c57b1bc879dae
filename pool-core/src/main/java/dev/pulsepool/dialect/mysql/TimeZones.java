package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.JdbcUrl;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps {@code session-variables.time_zone} and the zone in which the driver writes instants the same. */
final class TimeZones {

    static final String FORCE = "forceConnectionTimeZoneToSession";
    static final String OPTION = "connectionTimeZone";

    private TimeZones() {}

    /** Whether the driver takes its zone from the session. */
    static boolean followsServer(@Nullable String option) {
        return "SERVER".equalsIgnoreCase(option);
    }

    /** The zone that the driver converts by and asks of the session, or null if the URL chooses none. */
    static @Nullable String forcedBy(JdbcUrl url) {
        String chosen = Stream.of(OPTION, "serverTimezone", "timezone")
                .map(url::value)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
        boolean forced = url.enables(FORCE) || (url.isMariaDb() && url.sets("timezone") && !url.sets(FORCE));
        if (!forced || followsServer(chosen) || "disable".equalsIgnoreCase(chosen)) {
            return null;
        }
        if (chosen == null || chosen.matches("(?i)local|auto|")) {
            return ZoneId.systemDefault().getId();
        }
        return url.isConnectorJ()
                ? chosen.replaceAll("(?i)%2B", "+").replaceAll("(?i)%3A", ":").replaceAll("(?i)%2F", "/")
                : chosen;
    }

    static boolean areSame(String one, String other) {
        try {
            return ZoneId.of(one).normalized().equals(ZoneId.of(other).normalized());
        } catch (DateTimeException notJavas) {
            return one.equalsIgnoreCase(other);
        }
    }
}
