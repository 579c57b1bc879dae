package dev.pulsepool.section;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.HeartbeatStatus;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.events.EventBus;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.helpers.NOPLogger;

/** The server's state, with one log line for each change. Written by the housekeeper; any thread may read it. */
public final class ServerHealth {

    /** The status of a pool that has not started. */
    public static final HeartbeatStatus NOT_STARTED =
            new Status(HeartbeatState.UNKNOWN, Duration.ZERO, false, null, null, null);

    /** The status of a pool that is closed, whatever its server does. */
    public static final HeartbeatStatus CLOSED = unusable("The pool is closed");

    private static final Logger LOG = LoggerFactory.getLogger(ServerHealth.class);

    // On a server that is always nearly full, logins fail and work by turns.
    private static final long LOGIN_WARNING_PACE = Duration.ofMinutes(5).toNanos();

    private final Section section;
    private final EventBus events;
    private final Logger log;
    private final Dialer dialer;

    private volatile Reading reading = new Reading(HeartbeatState.UNKNOWN, 0, null, null);

    // Whether beats are expected, so that an old reading is a sign of trouble.
    private volatile boolean beating;

    // Why no connection can be had, if the pool has none either. It outranks an answered beat.
    private volatile @Nullable Throwable lockout;

    private final CountDownLatch firstReading = new CountDownLatch(1);
    private final AtomicLong firstAwaitedAt = new AtomicLong(-1);

    // Housekeeper only.
    private HeartbeatState announced = HeartbeatState.UNKNOWN;
    private long stateSince;
    private long downSince;
    private long loginsFailingSince = -1;
    private long nextLoginWarningAt;

    ServerHealth(Section section, PoolServices pool, Dialer dialer) {
        this.events = pool.events();
        this.log = pool.quiet() ? NOPLogger.NOP_LOGGER : LOG;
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

    /** The status of a pool that cannot run, for a reason that holds no secret. */
    public static HeartbeatStatus unusable(String reason) {
        return new Status(HeartbeatState.ERROR, Duration.ZERO, false, null, reason, null);
    }

    /** What is known of the server alone. {@link #status} also minds whether the pool can use it. */
    public HeartbeatState state() {
        return reading.state();
    }

    private HeartbeatState shownState(Reading last) {
        return last.state() == HeartbeatState.OK && lockout != null ? HeartbeatState.ERROR : last.state();
    }

    /** All callers share one deadline, so a server that never answers delays only the first. */
    void awaitFirstReading() {
        long now = section.now();
        firstAwaitedAt.compareAndSet(-1, now);
        long left = section.settings().heartbeatTimeout().toNanos() - (now - firstAwaitedAt.get());
        try {
            boolean unused = firstReading.await(left, TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    public HeartbeatStatus status() {
        if (section.phase() == Phase.CLOSED) {
            return CLOSED;
        }
        Reading last = reading;
        Duration age = Duration.ofNanos(last.state() == HeartbeatState.UNKNOWN ? 0 : section.now() - last.at());
        // A round is at worst the pause, a connect that times out, and a beat on a pooled connection.
        Duration longestRound = section.settings()
                .heartbeatPeriod()
                .plus(section.settings().heartbeatTimeout().multipliedBy(2))
                .plusSeconds(1);
        boolean stale = beating && age.compareTo(longestRound) > 0;
        return new Status(shownState(last), age, stale, last.latency(), last.lastError(), loginFailure());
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

    /** Notes why the pool has no connection and gets none, or with null, that this is not so. */
    void setLockout(@Nullable Throwable cause) {
        if (Objects.equals(cause, lockout)) {
            return;
        }
        Reading last = reading;
        if (cause != null && last.state() == HeartbeatState.OK) {
            reading = new Reading(last.state(), last.at(), last.latency(), Failures.describe(cause));
        }
        lockout = cause;
        update(reading, null);
    }

    private void update(Reading next, @Nullable Throwable failure) {
        HeartbeatState former = announced;
        reading = next;
        announced = shownState(next);
        if (former == announced) {
            return;
        }
        firstReading.countDown();
        Throwable cause = failure != null ? failure : lockout;
        long now = section.now();
        boolean wasDown = former == HeartbeatState.ERROR || former == HeartbeatState.TIMEOUT;
        String message = "the server's state is " + announced;
        if (cause != null) {
            message += ": " + Failures.describe(cause);
            if (!wasDown) {
                downSince = now;
                log.warn("Pool \"{}\": {}", section.name(), message);
            }
        } else if (wasDown) {
            message += " again after " + Failures.duration(now - downSince);
            log.info("Pool \"{}\": {}", section.name(), message);
        }
        events.publish(PoolEvent.Type.HEARTBEAT_CHANGED, now - stateSince, message, cause);
        stateSince = now;
    }

    /** Logs the start and end of a time in which logins fail although the state is OK. */
    void reviewLogins(long now) {
        Outage outage = dialer.outage();
        if (outage == null && loginsFailingSince >= 0) {
            log.info(
                    "Pool \"{}\": logins work again after {}",
                    section.name(),
                    Failures.duration(now - loginsFailingSince));
            loginsFailingSince = -1;
        } else if (outage != null
                && loginsFailingSince < 0
                && now >= nextLoginWarningAt
                && outage.fault().sparesOpenConnections()
                && announced == HeartbeatState.OK
                && reading.at() > outage.since()) {
            loginsFailingSince = outage.since();
            nextLoginWarningAt = now + LOGIN_WARNING_PACE;
            log.warn("Pool \"{}\": open connections work, but logins fail: {}", section.name(), loginFailure());
        }
    }
}
