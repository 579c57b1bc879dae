package dev.pulsepool;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Something that happened to a pool. Later releases may add methods and types, so do not implement this interface. */
public interface PoolEvent {

    /** The name of the pool. */
    String pool();

    /** What happened. */
    Type type();

    /** The time that the {@link Type} describes, or zero. */
    Duration duration();

    /** One line for people, without secrets. Its wording may change. */
    String message();

    /** The failure behind the event, if any. */
    @Nullable
    Throwable cause();

    /** The kinds of event. */
    enum Type {
        /** The pool has started. */
        STARTED,
        /** A pooled connection was opened; the duration is the time that took. */
        CONNECTION_OPENED,
        /** A connect failed or ran out of time. */
        CONNECT_FAILED,
        /** A pooled connection was retired; the duration is its age. */
        CONNECTION_CLOSED,
        /** A borrow ended without a connection; the duration is its wait. Sent at most once a second. */
        EXHAUSTED,
        /** A beat was answered; the duration is its latency. */
        HEARTBEAT,
        /** The heartbeat's state changed; the duration is how long the former state lasted. */
        HEARTBEAT_CHANGED,
        /** A connection is held past {@code leak.suspect-timeout}; the cause has the borrower's stack. */
        LEAK_SUSPECTED,
        /** A connection was taken back after {@code leak.abandon-timeout}; the cause has the borrower's stack. */
        LEAK_ABANDONED,
        /** The pool was suspended. */
        SUSPENDED,
        /** The pool was resumed. */
        RESUMED,
        /** The pool has closed. */
        CLOSED
    }
}
