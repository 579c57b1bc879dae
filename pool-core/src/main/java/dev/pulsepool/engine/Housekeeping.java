package dev.pulsepool.engine;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.replica.Router;
import dev.pulsepool.routing.Handles;
import dev.pulsepool.routing.Loans;
import dev.pulsepool.routing.UserSections;
import dev.pulsepool.section.Heartbeat;
import dev.pulsepool.section.PoolServices;
import dev.pulsepool.section.Section;
import dev.pulsepool.threads.DriverCalls;
import dev.pulsepool.threads.Scheduler;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The housekeeper's round over every section and the heartbeat. */
final class Housekeeping {

    private final Section main;
    private final UserSections users;
    private final Heartbeat heartbeat;
    private final Loans loans;
    private final @Nullable Handles handles;
    private final @Nullable Router router;
    private final Scheduler scheduler;
    private final DriverCalls calls;

    // For any thread. A rise shows that every round before has ended.
    private final AtomicLong roundsBegun = new AtomicLong();
    // Housekeeper only.
    private long nextTickAt;

    Housekeeping(
            Section main,
            UserSections users,
            Heartbeat heartbeat,
            Loans loans,
            @Nullable Handles handles,
            @Nullable Router router,
            PoolServices services) {
        this.main = main;
        this.users = users;
        this.heartbeat = heartbeat;
        this.loans = loans;
        this.handles = handles;
        this.router = router;
        this.scheduler = services.scheduler();
        this.calls = services.calls();
    }

    /** Acts on the pool as it is now. What depends on time alone is done only once in a tick. */
    void round() {
        roundsBegun.incrementAndGet();
        long now = scheduler.now();
        boolean ticks = now >= nextTickAt || main.isResting();
        main.setResting(false);
        if (ticks) {
            nextTickAt = now + main.tickLength();
            main.catchUp();
        }
        calls.review(now);
        if (ticks) {
            tick(now);
        }
        users.review(now);
        main.review(now);
        heartbeat.review(now);
        if (router != null) {
            router.review(now);
        }
        scheduler.wakeAt(ticks ? restUntil() : nextTickAt);
    }

    private void tick(long now) {
        boolean serverIsOk = heartbeat.health().state() == HeartbeatState.OK;
        main.tick(now, serverIsOk);
        for (UserSections.UserSection user : users.all()) {
            user.section.tick(now, serverIsOk);
        }
        loans.tick(now);
        if (handles != null) {
            handles.tick(now);
        }
        users.tick();
    }

    /** Nobody needs the coarse clock while every connection needs a check, so the next tick can wait for its work. */
    private long restUntil() {
        // Before the look at the pool: a borrower that the look misses then sees the flag, and wakes this thread.
        main.setResting(true);
        long quietUntil = users.all().isEmpty() && (handles == null || !handles.isWatching())
                ? Math.min(main.quietUntil(), heartbeat.quietUntil())
                : 0;
        main.setResting(quietUntil > nextTickAt);
        return Math.max(quietUntil, nextTickAt);
    }

    long roundsBegun() {
        return roundsBegun.get();
    }
}
