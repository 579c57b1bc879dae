package dev.pulsepool.engine;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.heartbeat.Heartbeat;
import dev.pulsepool.upkeep.Capacity;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The housekeeper's round over every section and the heartbeat. */
final class Housekeeping {

    private final Section host;
    private final Guests guests;
    private final Heartbeat heartbeat;

    Housekeeping(Section host, Guests guests, Heartbeat heartbeat) {
        this.host = host;
        this.guests = guests;
        this.heartbeat = heartbeat;
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    void tick() {
        // First, so that no failure below can stop the rounds.
        host.context.scheduler.schedule(this::tick, host.tickLength());
        long now = host.context.now();
        boolean serverIsOk = heartbeat.health().state() == HeartbeatState.OK;
        host.tick(now, serverIsOk);
        for (Guests.Guest guest : guests.all()) {
            guest.section.tick(now, serverIsOk);
        }
        guests.tick();
        review();
    }

    void review() {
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
