package dev.pulsepool.engine;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.heartbeat.Heartbeat;
import java.util.ArrayList;
import java.util.List;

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
        guests.all().stream().filter(guest -> guest.login != null).forEach(guest -> sharing.add(guest.section));
        FairShare.review(host.context.places, sharing);
        guests.all().forEach(guest -> guest.section.review(now));
    }
}
