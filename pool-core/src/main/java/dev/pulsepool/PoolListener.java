package dev.pulsepool;

/**
 * Hears a pool's life-cycle events, in order, on a thread of the pool that does nothing else. A listener that throws
 * or blocks cannot harm the pool; if it falls thousands of events behind, further ones are dropped with a warning.
 */
@FunctionalInterface
public interface PoolListener {

    /** Called once for each event. */
    void onEvent(PoolEvent event);
}
