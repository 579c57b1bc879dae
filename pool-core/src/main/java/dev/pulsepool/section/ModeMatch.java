package dev.pulsepool.section;

import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.session.WantedState;
import org.jspecify.annotations.Nullable;

/** Picks the idle connection that costs a handle the fewest round trips. Runs on borrowers' threads. */
final class ModeMatch {

    private static final int MISSES_BEFORE_WARMING = 8;

    private final SectionControl section;
    private final Lender<PooledConnection> lender;

    // Racy: a lost update only delays the warming.
    private int misses;

    ModeMatch(SectionControl section, Lender<PooledConnection> lender) {
        this.section = section;
        this.lender = lender;
    }

    /** Lends a ready connection without waiting, or returns null. */
    @Nullable
    PooledConnection tryBorrow(WantedState wanted, @Nullable PooledConnection previous) {
        // Its session may still remember the handle's last id.
        if (previous != null && previous.session().hasModes(wanted) && lender.tryBorrow(previous)) {
            return previous;
        }
        PooledConnection longestIdle = null;
        PooledConnection unchecked = null;
        for (PooledConnection pooled : lender.slots()) {
            if (pooled.state() != Slot.State.IDLE) {
                continue;
            }
            if (!lender.isReady(pooled)) {
                unchecked = unchecked == null ? pooled : unchecked;
            } else if (pooled.session().hasModes(wanted) && lender.tryBorrow(pooled)) {
                return pooled;
            } else if (longestIdle == null || pooled.returnedAt() <= longestIdle.returnedAt()) {
                longestIdle = pooled;
            }
        }
        if (longestIdle != null && unchecked != null && ++misses >= MISSES_BEFORE_WARMING) {
            // Otherwise the few connections in use would be switched back and forth for ever.
            misses = 0;
            unchecked.distrust();
            section.wake();
        }
        // The others are more likely to be wanted again as they are.
        return longestIdle != null && lender.tryBorrow(longestIdle) ? longestIdle : lender.tryBorrow();
    }
}
