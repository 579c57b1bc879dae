package dev.pulsepool.engine;

import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.upkeep.Failures;
import dev.pulsepool.upkeep.PooledConnection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One connection as it was when somebody asked. */
record ConnectionSnapshot(
        long id,
        State state,
        @Nullable String alternateUser,
        boolean oneOff,
        Duration age,
        Duration inStateFor,
        @Nullable String holder,
        List<StackTraceElement> borrowedAt)
        implements ConnectionInfo {

    static List<ConnectionInfo> allOf(Section host, List<Guests.Guest> guests) {
        List<ConnectionInfo> all = new ArrayList<>();
        host.context.lender.slots().forEach(pooled -> all.add(of(pooled, host, null, false)));
        for (Guests.Guest guest : guests) {
            String user = guest.login == null ? null : guest.login.username();
            for (PooledConnection pooled : guest.section.context.lender.slots()) {
                all.add(of(pooled, guest.section, user, guest.login == null));
            }
        }
        return List.copyOf(all);
    }

    private static ConnectionInfo of(
            PooledConnection pooled, Section section, @Nullable String alternateUser, boolean oneOff) {
        State state = switch (pooled.state()) {
            case IDLE -> State.IDLE;
            case LENT -> State.LENT;
            case HELD, RETIRED -> State.CHECKING;
        };
        Thread holder = state == State.LENT ? pooled.holder() : null;
        long since = state == State.LENT ? pooled.lentAt() : pooled.returnedAt();
        long now = section.context.now();
        return new ConnectionSnapshot(
                pooled.id(),
                state,
                alternateUser,
                oneOff,
                Duration.ofNanos(now - pooled.openedAt()),
                Duration.ofNanos(now - since),
                holder == null ? null : Failures.nameOf(holder),
                section.leaks.stackOf(pooled));
    }
}
