package dev.pulsepool.engine;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.heartbeat.Heartbeat;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.upkeep.PoolContext;
import dev.pulsepool.upkeep.Upkeep;
import java.util.concurrent.TimeUnit;

/** The housekeeper's round: it advances the coarse clock, and lets upkeep and the heartbeat do what is due. */
final class Housekeeping {

    private static final long LONGEST_TICK = TimeUnit.MILLISECONDS.toNanos(50);
    private static final long SHORTEST_TICK = TimeUnit.MILLISECONDS.toNanos(1);
    private static final long HINT_LIFETIME = TimeUnit.SECONDS.toNanos(1);

    private final PoolContext context;
    private final Upkeep upkeep;
    private final Heartbeat heartbeat;

    private long hintsForgottenAt;
    private boolean wary;

    Housekeeping(PoolContext context, Upkeep upkeep, Heartbeat heartbeat) {
        this.context = context;
        this.upkeep = upkeep;
        this.heartbeat = heartbeat;
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    void tick() {
        // First, so that no failure below can stop the rounds.
        context.scheduler.schedule(this::tick, tickLength(context.settings()));
        long now = context.now();
        if (now - hintsForgottenAt >= HINT_LIFETIME) {
            hintsForgottenAt = now;
            context.lender.forgetHints();
        }
        upkeep.tick(now, heartbeat.health().state() == HeartbeatState.OK);
        review();
    }

    void review() {
        long now = context.now();
        boolean wasWary = wary;
        wary = context.isWary(now);
        if (wasWary && !wary) {
            context.suspect("more may have been closed after their check");
        }
        context.lender.setTime(now, readySince(now));
        upkeep.review(now);
        heartbeat.review(now);
    }

    private static long tickLength(PoolSettings settings) {
        long interval = settings.validationInterval().toNanos();
        return interval == 0 ? LONGEST_TICK : Math.max(SHORTEST_TICK, Math.min(LONGEST_TICK, interval / 4));
    }

    /** It has to hold until the next tick, so a connection is checked a little early rather than late. */
    private long readySince(long now) {
        PoolSettings settings = context.settings();
        if (wary || settings.testOnBorrow()) {
            return Long.MAX_VALUE;
        }
        long interval = settings.validationInterval().toNanos();
        return interval == 0 ? Long.MIN_VALUE : Math.min(now, now + tickLength(settings) - interval);
    }
}
