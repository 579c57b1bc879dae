package dev.pulsepool;

import java.time.Duration;

/**
 * A branch of a global transaction that is prepared, or may be, and waits for recovery. It holds its locks until then.
 * Later releases may add methods, so do not implement this interface.
 */
public interface BranchInDoubt {
    /** Its XID, as {@code XA COMMIT} takes it on MySQL: the two parts in hexadecimal, and the format. */
    String id();

    /** How long it is known to have been in doubt. */
    Duration age();
}
