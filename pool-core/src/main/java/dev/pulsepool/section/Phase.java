package dev.pulsepool.section;

/** Where a pool is in its life. CLOSED is final. */
public enum Phase {
    RUNNING,
    SUSPENDED,
    CLOSED
}
