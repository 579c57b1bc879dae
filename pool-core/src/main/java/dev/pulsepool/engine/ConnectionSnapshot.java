package dev.pulsepool.engine;

import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.upkeep.Failures;
import dev.pulsepool.upkeep.PooledConnection;
import java.time.Duration;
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

    static ConnectionInfo of(PooledConnection pooled, Section section, @Nullable String alternateUser, boolean oneOff) {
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
