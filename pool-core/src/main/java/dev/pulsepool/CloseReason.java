package dev.pulsepool;

/** Why the pool closed a connection. Later releases may add reasons. */
public enum CloseReason {
    /** It was idle past {@code idle-timeout}. */
    IDLE,
    /** It was older than {@code max-lifetime}. */
    LIFETIME,
    /** The pool had more than {@code max-idle} or {@code max-size} allow, or another user needed the place. */
    SURPLUS,
    /** It failed a check, or a call on it ended with a fatal error. */
    BROKEN,
    /** Its server turned read-only. */
    DEMOTED,
    /** Its session could not be made clean again. */
    DIRTY,
    /** It was lent while its host stayed silent for {@code heartbeat.abort-after}. */
    SILENT,
    /** It was held past {@code leak.abandon-timeout}. */
    ABANDONED,
    /** The application evicted, aborted or retired it. */
    EVICTED,
    /** The pool was closed or suspended. */
    SHUTDOWN
}
