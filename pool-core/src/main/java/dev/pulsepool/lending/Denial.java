package dev.pulsepool.lending;

/** Why a wait ended without a slot. */
public enum Denial {
    TIMED_OUT,
    INTERRUPTED,
    QUEUE_FULL,
    /** The pool turned the waiter away: it is closed, or fails fast. */
    REFUSED
}
