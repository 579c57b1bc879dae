package dev.pulsepool;

/** Times borrows. It runs on the borrower's thread, so it must be quick; what it throws is logged and ignored. */
public interface BorrowListener {

    /** A borrower got a connection after this long. */
    void borrowed(long waitedNanos);

    /** A borrower got none after this long: it timed out, or was refused. */
    default void timedOut(long waitedNanos) {}

    /** A borrower closed a connection after holding it this long. */
    void returned(long heldNanos);

    /** A borrower got a handle. Only under {@code hold=transaction}, where the calls above come for each connection that it takes. */
    default void handleOpened() {}

    /** It has closed that handle. */
    default void handleClosed() {}
}
