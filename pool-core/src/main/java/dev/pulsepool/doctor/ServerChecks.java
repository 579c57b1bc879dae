package dev.pulsepool.doctor;

import dev.pulsepool.dialect.ServerSurvey;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Setting;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;

/** Compares the settings with what the server said. */
final class ServerChecks {

    private ServerChecks() {}

    static List<String> run(PoolSettings settings, ServerSurvey survey, Duration idleLimit) {
        List<String> findings = new ArrayList<>();
        checkSize(settings, survey, findings);
        if (!idleLimit.isZero()) {
            checkIdleLimit(settings, survey.idleLimitName(), idleLimit, findings);
        }
        return findings;
    }

    private static void checkSize(PoolSettings settings, ServerSurvey survey, List<String> findings) {
        // The heartbeat's connection does not count: it is given up on a full server.
        survey.limits().stream()
                .filter(limit -> limit.connections() > 0 && limit.connections() < settings.maxSize())
                .min(Comparator.comparingLong(ServerSurvey.Limit::connections))
                .ifPresent(limit -> findings.add("max-size " + settings.maxSize() + " exceeds the server's "
                        + limit.name() + " of " + limit.connections() + "; lower max-size to " + limit.connections()
                        + " or less, or raise that limit."));
    }

    /** One measure that acts in time is enough, and keepalive-time is one unless the user has set it otherwise. */
    private static void checkIdleLimit(PoolSettings settings, String limitName, Duration limit, List<String> findings) {
        boolean keptAlive = !settings.isExplicit(Setting.KEEPALIVE_TIME) || isWithin(settings.keepaliveTime(), limit);
        boolean tested = settings.testWhileIdle() && isWithin(settings.evictionInterval(), limit);
        boolean closedFirst = isWithin(settings.maxLifetime(), limit)
                || (settings.minIdle() == 0 && isWithin(settings.idleTimeout(), limit));
        if (keptAlive || tested || closedFirst) {
            return;
        }
        findings.add("The server ends idle sessions at its " + limitName + " of " + Setting.IDLE_TIMEOUT.format(limit)
                + ", before " + stated(settings, Setting.KEEPALIVE_TIME) + ", " + stated(settings, Setting.MAX_LIFETIME)
                + " or " + stated(settings, Setting.IDLE_TIMEOUT)
                + " takes care of all of them; remove keepalive-time, or set it to "
                + Setting.KEEPALIVE_TIME.format(Duration.ofMillis(Math.max(1, limit.toMillis() / 2))) + " or less.");
    }

    private static boolean isWithin(Duration time, Duration limit) {
        return !time.isZero() && time.compareTo(limit) < 0;
    }

    private static String stated(PoolSettings settings, Setting setting) {
        return setting.key() + "=" + setting.format(Objects.requireNonNull(settings.get(setting)));
    }
}
