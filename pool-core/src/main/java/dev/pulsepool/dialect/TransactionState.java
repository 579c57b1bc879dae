package dev.pulsepool.dialect;

/** What the server's last answer said of a transaction. */
public enum TransactionState {
    NONE,
    OPEN,
    /** Open, and the server would answer a commit with a silent rollback. */
    FAILED,
    /** The driver keeps no such word, or none that is sure. */
    UNKNOWN
}
