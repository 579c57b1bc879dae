package dev.pulsepool;

/** Whether a replica serves reads, and if not, why. Later releases may add states. */
public enum ReplicaState {
    /** Too little is known of it yet. */
    STARTING,
    /** It serves reads. */
    UP,
    /** It is not known to be within {@code routing.max-lag} of the primary. */
    LAGGING,
    /** It does not answer. */
    DOWN,
    /** It has the wrong role or another source, or its position cannot be had. A finding says which. */
    UNUSABLE
}
