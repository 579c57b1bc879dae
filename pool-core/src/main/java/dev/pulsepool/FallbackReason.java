package dev.pulsepool;

/** Why the primary served a read-only transaction. Later releases may add reasons. */
public enum FallbackReason {
    /** No replica was known to have the pool's last write within {@code routing.wait}. */
    BEHIND,
    /** Every replica was down, lagging or unusable. */
    NO_REPLICA,
    /** No connection to a replica came free within {@code routing.wait}. */
    BUSY,
    /** The servers give no positions, so no replica can be shown to be fresh. */
    NO_POSITIONS,
    /** The borrower has state in its session on the primary, such as a temporary table. */
    SESSION,
    /** A replica would refuse the first statement or the isolation level, or has refused that statement. */
    STATEMENT
}
