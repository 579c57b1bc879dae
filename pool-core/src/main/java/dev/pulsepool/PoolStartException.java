package dev.pulsepool;

import org.jspecify.annotations.Nullable;

/** The pool could not make its first connection. The cause is the driver's last failure. */
public final class PoolStartException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    /** What stood in the way. Later releases may add reasons. */
    public enum Reason {
        /** No driver or vendor data source could be loaded for the settings. */
        DRIVER,
        /** The server rejected the user name or password. */
        CREDENTIALS,
        /** The server could not be reached, or did not answer in time. */
        UNREACHABLE,
        /** The server answered with another error: it is full, the database is unknown, {@code init-sql} failed. */
        REJECTED
    }

    private final Reason reason;

    /** Creates the exception; only the pool has a use for this. */
    public PoolStartException(Reason reason, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.reason = reason;
    }

    /** What stood in the way. */
    public Reason reason() {
        return reason;
    }
}
