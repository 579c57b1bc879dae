package dev.pulsepool.engine;

import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.routing.Loans;
import dev.pulsepool.routing.UserSections;
import dev.pulsepool.section.Failures;
import dev.pulsepool.section.Holders;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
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
        List<StackTraceElement> borrowedAt,
        @Nullable String pinnedBy)
        implements ConnectionInfo {

    /** A snapshot with the loan that it shows, which is kept out of what users get. */
    record Taken(ConnectionSnapshot info, PooledConnection pooled, long lease, Holders.Held held) {}

    static List<Taken> allOf(Section main, List<UserSections.UserSection> users, Loans loans) {
        // One reading for all, or those that are read later would seem to have been held longer.
        long now = main.now();
        List<Taken> all = new ArrayList<>();
        main.connections().forEach(pooled -> all.add(of(pooled, now, loans, null, false, main.holdsByTransaction())));
        for (UserSections.UserSection user : users) {
            String username = user.login == null ? null : user.login.username();
            for (PooledConnection pooled : user.section.connections()) {
                all.add(of(pooled, now, loans, username, user.login == null, false));
            }
        }
        return all;
    }

    private static Taken of(
            PooledConnection pooled,
            long now,
            Loans loans,
            @Nullable String alternateUser,
            boolean oneOff,
            boolean pins) {
        long lease = pooled.lease();
        State state = switch (pooled.state()) {
            case IDLE -> State.IDLE;
            case LENT -> State.LENT;
            case HELD, RETIRED -> State.CHECKING;
        };
        Holders.Held held = Holders.Held.of(pooled);
        Thread holder = state == State.LENT ? held.thread() : null;
        long since = state == State.LENT ? held.since() : pooled.returnedAt();
        ConnectionSnapshot info = new ConnectionSnapshot(
                pooled.id(),
                state,
                alternateUser,
                oneOff,
                Duration.ofNanos(Math.max(0, now - pooled.openedAt())),
                Duration.ofNanos(Math.max(0, now - since)),
                holder == null ? null : Failures.nameOf(holder),
                loans.stackOf(pooled),
                state == State.LENT && pins ? pooled.session().pinnedBy() : null);
        return new Taken(info, pooled, lease, held);
    }
}
