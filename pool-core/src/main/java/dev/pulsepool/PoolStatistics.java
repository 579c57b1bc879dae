package dev.pulsepool;

/**
 * A snapshot of a pool's counts. They are read without stopping the pool, so under load they may be a borrow apart.
 * Later releases may add methods, so do not implement this interface.
 */
public interface PoolStatistics {

    /** Open connections that no borrower holds, including those being checked or cleaned. */
    int idle();

    /** Connections that borrowers hold. */
    int active();

    /** Handles that borrowers have open. They are more than {@link #active()} only under {@code hold=transaction}. */
    default int handles() {
        return active();
    }

    /** Under {@code hold=transaction}, active connections that cannot go back before their handles are closed. */
    default int pinned() {
        return 0;
    }

    /** Threads waiting for a connection. */
    int waiting();

    /** Open pooled connections, idle and active. The heartbeat's is not counted. */
    int open();

    /** Connections being opened. */
    int opening();

    /** The present {@code max-size}. */
    int maxSize();

    /** The present {@code min-idle}. */
    int minIdle();

    /** Pooled connections opened since the start. */
    long opened();

    /** Pooled connections closed for this reason since the start. */
    long closed(CloseReason reason);

    /** Borrows that ended without a connection: timed out, or refused at once. */
    long timeouts();

    /** Borrows reported as possible leaks or taken back. */
    long leaks();

    /** Borrows that left their session in a state that took a reset or a new connection to undo. */
    default long resets() {
        return 0;
    }

    /** One-off connections open now. They are outside every other count. */
    int oneOff();
}
