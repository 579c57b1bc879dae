package dev.pulsepool.threads;

import java.sql.SQLTimeoutException;
import java.util.concurrent.TimeUnit;

/** A driver call that the pool stopped waiting for. */
public final class DeadlineExceeded extends SQLTimeoutException {

    private static final long serialVersionUID = 1L;

    public DeadlineExceeded(String what, long waitedNanos) {
        super(what + " got no answer within " + TimeUnit.NANOSECONDS.toMillis(waitedNanos) + " ms", "HYT00");
    }
}
