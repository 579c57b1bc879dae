package dev.pulsepool.engine;

import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.routing.Loans;
import dev.pulsepool.routing.UserSections;
import dev.pulsepool.section.Failures;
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
        List<StackTraceElement> borrowedAt)
        implements ConnectionInfo {

    static List<ConnectionInfo> allOf(Section main, List<UserSections.UserSection> users, Loans loans) {
        List<ConnectionInfo> all = new ArrayList<>();
        main.connections().forEach(pooled -> all.add(of(pooled, main, loans, null, false)));
        for (UserSections.UserSection user : users) {
            String username = user.login == null ? null : user.login.username();
            for (PooledConnection pooled : user.section.connections()) {
                all.add(of(pooled, user.section, loans, username, user.login == null));
            }
        }
        return List.copyOf(all);
    }

    private static ConnectionInfo of(
            PooledConnection pooled, Section section, Loans loans, @Nullable String alternateUser, boolean oneOff) {
        State state = switch (pooled.state()) {
            case IDLE -> State.IDLE;
            case LENT -> State.LENT;
            case HELD, RETIRED -> State.CHECKING;
        };
        Thread holder = state == State.LENT ? pooled.holder() : null;
        long since = state == State.LENT ? pooled.lentAt() : pooled.returnedAt();
        long now = section.now();
        return new ConnectionSnapshot(
                pooled.id(),
                state,
                alternateUser,
                oneOff,
                Duration.ofNanos(now - pooled.openedAt()),
                Duration.ofNanos(now - since),
                holder == null ? null : Failures.nameOf(holder),
                loans.stackOf(pooled));
    }
}
