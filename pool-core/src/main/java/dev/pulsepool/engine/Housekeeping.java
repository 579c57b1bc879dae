package dev.pulsepool.engine;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.heartbeat.Heartbeat;
import dev.pulsepool.upkeep.Capacity;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The housekeeper's round over every section and the heartbeat. */
final class Housekeeping {

    private static final long LONGEST_REST = TimeUnit.SECONDS.toNanos(1);

    private final Section host;
    private final Guests guests;
    private final Heartbeat heartbeat;

    // Housekeeper only.
    private @Nullable Future<?> nextTick;

    Housekeeping(Section host, Guests guests, Heartbeat heartbeat) {
        this.host = host;
        this.guests = guests;
        this.heartbeat = heartbeat;
    }

    void tick() {
        // First, so that no failure below can stop the rounds.
        host.resting = false;
        tickIn(host.tickLength());
        long now = host.context.now();
        boolean serverIsOk = heartbeat.health().state() == HeartbeatState.OK;
        host.tick(now, serverIsOk);
        for (Guests.Guest guest : guests.all()) {
            guest.section.tick(now, serverIsOk);
        }
        guests.tick();
        review();
        restIfQuiet(now);
    }

    /** Nobody needs the coarse clock while every connection needs a check, so the next tick can wait for its work. */
    private void restIfQuiet(long now) {
        // Before the look at the pool: a borrower that the look misses then sees the flag, and wakes this thread.
        host.resting = true;
        long pause = guests.all().isEmpty() ? Math.min(host.upkeep.quietUntil(), heartbeat.quietUntil()) - now : 0;
        if (pause > host.tickLength() && !host.isWary()) {
            tickIn(Math.min(pause, LONGEST_REST));
        } else {
            host.resting = false;
        }
    }

    private void tickIn(long delay) {
        if (nextTick != null) {
            nextTick.cancel(false);
        }
        nextTick = host.context.scheduler.schedule(this::tick, delay);
    }

    void review() {
        if (host.resting) {
            tick();
            return;
        }
        long now = host.context.now();
        if (guests.all().isEmpty()) {
            host.context.places.keepFor(null);
        } else {
            reviewGuests(now);
        }
        host.review(now);
        heartbeat.review(now);
    }

    private void reviewGuests(long now) {
        List<Section> sharing = new ArrayList<>(List.of(host));
        Map<Capacity, List<Section>> byUser = new HashMap<>();
        for (Guests.Guest guest : guests.all()) {
            if (guest.login != null) {
                sharing.add(guest.section);
                byUser.computeIfAbsent(guest.quota, quota -> new ArrayList<>()).add(guest.section);
            }
        }
        // A user has a section for each password, and the old one's connections must make way for the new one's.
        byUser.forEach((quota, logins) -> FairShare.review(quota, logins, section -> true));
        FairShare.review(host.context.places, sharing, section -> section.context.capacity.isBelowOwnLimits());
        guests.all().forEach(guest -> guest.section.review(now));
    }
}
