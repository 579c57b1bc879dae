package dev.pulsepool;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A snapshot of one connection. Later releases may add methods, so do not implement this interface. */
public interface ConnectionInfo {

    /** The number that logs and {@link PulsePool#evict(long)} use. */
    long id();

    /** What it is doing. */
    State state();

    /** The user that it logged in as, if that is an alternate user; otherwise null. */
    @Nullable
    String alternateUser();

    /** Whether it is a one-off connection, outside the pool's limits. */
    boolean oneOff();

    /** Time since it was opened. */
    Duration age();

    /** How long it has been lent, or else how long since it was. Accurate to about 50 ms. */
    Duration inStateFor();

    /** The name of the thread that borrowed it, or null if it is not lent. */
    @Nullable
    String holder();

    /** Where it was borrowed. Empty unless it is lent and a {@code leak.*} timeout is set. */
    List<StackTraceElement> borrowedAt();

    /** Under {@code hold=transaction}, what keeps a lent connection from going back, such as "a lock"; otherwise null. */
    default @Nullable String pinnedBy() {
        return null;
    }

    /** What a connection can be doing. */
    enum State {
        /** Waiting for a borrower. */
        IDLE,
        /** Held by a borrower. */
        LENT,
        /** Being checked or cleaned. */
        CHECKING
    }
}
