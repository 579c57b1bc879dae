package dev.pulsepool;

import java.sql.SQLException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One execution of a statement. Later releases may add methods, so do not implement this interface. */
public interface StatementExecution {

    /** The name of the pool. */
    String pool();

    /** The SQL as the borrower gave it. */
    String sql();

    /** How long the driver's execute call took. The entries of a batch of texts share its time equally. */
    long elapsedNanos();

    /** The rows that the borrower read, or that the statement changed; 0 where the driver does not say. */
    long rows();

    /** The error, or null if it succeeded. */
    @Nullable
    SQLException failure();

    /** The values last bound, by index or name. Empty unless an interceptor wants parameters. */
    Map<Object, @Nullable Object> parameters();
}
