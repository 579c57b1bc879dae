package dev.pulsepool;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot of the server's health. While the heartbeat is off or resting, it reports the last connect or statement.
 * Later releases may add methods, so do not implement this interface.
 */
public interface HeartbeatStatus {

    /**
     * The result of the last beat. It is {@link HeartbeatState#ERROR} whatever the beats say if the pool is closed, or
     * has no connection left and can open none.
     */
    HeartbeatState state();

    /** Time since that result; zero while the state is {@link HeartbeatState#UNKNOWN}. */
    Duration age();

    /** Whether a beat is so overdue that {@link #state()} can no longer be believed. */
    boolean stale();

    /** How long the last answered beat took, or null before the first. */
    @Nullable
    Duration latency();

    /** The last failure of a beat or connect, without secrets; kept after recovery. Null if there was none. */
    @Nullable
    String lastError();

    /** Why new logins fail at present, or null if they do not. Pooled connections may work all the same. */
    @Nullable
    String loginFailure();

    /** Whether the state is OK and not stale. */
    default boolean up() {
        return state() == HeartbeatState.OK && !stale();
    }
}
