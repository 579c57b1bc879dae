package dev.pulsepool.engine;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.routing.Loans;
import dev.pulsepool.routing.UserSections;
import dev.pulsepool.section.Heartbeat;
import dev.pulsepool.section.Section;
import dev.pulsepool.threads.Scheduler;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The housekeeper's round over every section and the heartbeat. */
final class Housekeeping {

    private static final long LONGEST_REST = TimeUnit.SECONDS.toNanos(1);

    private final Section main;
    private final UserSections users;
    private final Heartbeat heartbeat;
    private final Loans loans;
    private final Scheduler scheduler;

    // Housekeeper only.
    private @Nullable Future<?> nextTick;

    Housekeeping(Section main, UserSections users, Heartbeat heartbeat, Loans loans, Scheduler scheduler) {
        this.loans = loans;
        this.scheduler = scheduler;
        this.main = main;
        this.users = users;
        this.heartbeat = heartbeat;
    }

    void tick() {
        // First, so that no failure below can stop the rounds.
        main.setResting(false);
        tickIn(main.tickLength());
        long now = main.now();
        boolean serverIsOk = heartbeat.health().state() == HeartbeatState.OK;
        main.tick(now, serverIsOk);
        for (UserSections.UserSection user : users.all()) {
            user.section.tick(now, serverIsOk);
        }
        loans.tick(now);
        users.tick();
        review();
        restIfQuiet(now);
    }

    /** Nobody needs the coarse clock while every connection needs a check, so the next tick can wait for its work. */
    private void restIfQuiet(long now) {
        // Before the look at the pool: a borrower that the look misses then sees the flag, and wakes this thread.
        main.setResting(true);
        long pause = users.all().isEmpty() ? Math.min(main.quietUntil(), heartbeat.quietUntil()) - now : 0;
        if (pause > main.tickLength()) {
            tickIn(Math.min(pause, LONGEST_REST));
        } else {
            main.setResting(false);
        }
    }

    private void tickIn(long delay) {
        if (nextTick != null) {
            nextTick.cancel(false);
        }
        nextTick = scheduler.schedule(this::tick, delay);
    }

    void review() {
        if (main.isResting()) {
            tick();
            return;
        }
        long now = main.now();
        users.review(now);
        main.review(now);
        heartbeat.review(now);
    }
}
