package dev.pulsepool.section;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.HeartbeatStatus;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.events.EventBus;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's state, with one log line for each change. Written by the housekeeper; any thread may read it. */
public final class ServerHealth {

    /** The status of a pool that has not started. */
    public static final HeartbeatStatus NOT_STARTED =
            new Status(HeartbeatState.UNKNOWN, Duration.ZERO, false, null, null, null);

    private static final Logger LOG = LoggerFactory.getLogger(ServerHealth.class);

    // On a server that is always nearly full, logins fail and work by turns.
    private static final long LOGIN_WARNING_PACE = Duration.ofMinutes(5).toNanos();

    private final Section section;
    private final EventBus events;
    private final Dialer dialer;

    private volatile Reading reading = new Reading(HeartbeatState.UNKNOWN, 0, null, null);

    // Whether beats are expected, so that an old reading is a sign of trouble.
    private volatile boolean beating;

    // Housekeeper only.
    private long stateSince;
    private long downSince;
    private long loginsFailingSince = -1;
    private long nextLoginWarningAt;

    ServerHealth(Section section, EventBus events, Dialer dialer) {
        this.events = events;
        this.section = section;
        this.dialer = dialer;
        this.stateSince = section.now();
    }

    private record Reading(
            HeartbeatState state,
            long at,
            @Nullable Duration latency,
            @Nullable String lastError) {}

    private record Status(
            HeartbeatState state,
            Duration age,
            boolean stale,
            @Nullable Duration latency,
            @Nullable String lastError,
            @Nullable String loginFailure)
            implements HeartbeatStatus {}

    public HeartbeatState state() {
        return reading.state();
    }

    public HeartbeatStatus status() {
        Reading last = reading;
        Duration age = Duration.ofNanos(last.state() == HeartbeatState.UNKNOWN ? 0 : section.now() - last.at());
        // A round is at worst the pause, a connect that times out, and a beat on a pooled connection.
        Duration longestRound = section.settings()
                .heartbeatPeriod()
                .plus(section.settings().heartbeatTimeout().multipliedBy(2))
                .plusSeconds(1);
        boolean stale = beating && age.compareTo(longestRound) > 0;
        return new Status(last.state(), age, stale, last.latency(), last.lastError(), loginFailure());
    }

    private @Nullable String loginFailure() {
        Outage outage = dialer.outage();
        return outage == null || outage.failure() == null ? null : Failures.describe(outage.failure());
    }

    void setBeating(boolean expected) {
        if (expected && !beating && state() == HeartbeatState.OK) {
            // Beats resume because a connect succeeded, so the age starts there.
            alive(dialer.lastSuccessAt());
        }
        beating = expected;
    }

    void answered(long latencyNanos) {
        update(
                new Reading(HeartbeatState.OK, section.now(), Duration.ofNanos(latencyNanos), reading.lastError()),
                null);
        events.publish(PoolEvent.Type.HEARTBEAT, latencyNanos, "The server answered", null);
    }

    /** A connect or a borrower's statement succeeded at this time. */
    void alive(long at) {
        // A beat may have come since.
        long latest = state() == HeartbeatState.OK ? Math.max(at, reading.at()) : at;
        update(new Reading(HeartbeatState.OK, latest, reading.latency(), reading.lastError()), null);
    }

    void failed(HeartbeatState state, Throwable cause) {
        update(new Reading(state, section.now(), reading.latency(), Failures.describe(cause)), cause);
    }

    private void update(Reading next, @Nullable Throwable cause) {
        HeartbeatState former = reading.state();
        reading = next;
        if (former == next.state()) {
            return;
        }
        long now = section.now();
        boolean wasDown = former == HeartbeatState.ERROR || former == HeartbeatState.TIMEOUT;
        String message = "the server's state is " + next.state();
        if (cause != null) {
            message += ": " + next.lastError();
            if (!wasDown) {
                downSince = now;
                LOG.warn("Pool \"{}\": {}", section.name(), message);
            }
        } else if (wasDown) {
            message += " again after " + Failures.duration(now - downSince);
            LOG.info("Pool \"{}\": {}", section.name(), message);
        }
        events.publish(PoolEvent.Type.HEARTBEAT_CHANGED, now - stateSince, message, cause);
        stateSince = now;
    }

    /** Logs the start and end of a time in which logins fail although the state is OK. */
    void reviewLogins(long now) {
        Outage outage = dialer.outage();
        if (outage == null && loginsFailingSince >= 0) {
            LOG.info(
                    "Pool \"{}\": logins work again after {}",
                    section.name(),
                    Failures.duration(now - loginsFailingSince));
            loginsFailingSince = -1;
        } else if (outage != null
                && loginsFailingSince < 0
                && now >= nextLoginWarningAt
                && outage.fault().sparesOpenConnections()
                && state() == HeartbeatState.OK
                && reading.at() > outage.since()) {
            loginsFailingSince = outage.since();
            nextLoginWarningAt = now + LOGIN_WARNING_PACE;
            LOG.warn("Pool \"{}\": open connections work, but logins fail: {}", section.name(), loginFailure());
        }
    }
}
