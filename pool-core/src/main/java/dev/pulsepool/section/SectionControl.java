package dev.pulsepool.section;

import dev.pulsepool.dialect.Traits;
import dev.pulsepool.settings.PoolSettings;
import org.jspecify.annotations.Nullable;

/** What a section's parts may ask of it and tell it. It leads to no other part. Safe for any thread. */
interface SectionControl {

    /** The pool's name. */
    String name();

    PoolSettings settings();

    Traits traits();

    Phase phase();

    default boolean isRunning() {
        return phase() == Phase.RUNNING;
    }

    /** Whether it serves an alternate user or one-off connections, and not the pool's own user. */
    boolean isSecondary();

    /** How much of {@code max-size} borrowers hold, one-off connections aside. */
    int percentLent();

    /** Whether a borrower had to wait, or had a write refused, a moment ago. Housekeeper only. */
    boolean isInDemand();

    /** The present outage, or null if the last dial succeeded. */
    @Nullable
    Outage outage();

    long nextConnectionId();

    /** The precise clock. */
    long now();

    /** Has the housekeeper look at the pool soon. */
    void wake();

    /** Connections fail together: after one sign, none is lent until it has passed a check. */
    void suspect(String sign);

    /**
     * Like {@link #suspect}, for a connection that was closed under the pool. A kill or a shutdown takes sessions one
     * by one, so a check can pass a moment before its connection goes. Hence every borrow is checked for a short while.
     */
    void suspectKill(String sign);

    /** How many given-up driver calls may still hold a thread before the pool starts no more dials. */
    default int abandonedCallLimit() {
        return settings().maxSize() + 16;
    }
}
