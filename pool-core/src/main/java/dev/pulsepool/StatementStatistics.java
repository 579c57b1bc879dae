package dev.pulsepool;

import java.time.Duration;

/**
 * The executions of one shape of statement, as they stood at one moment. Percentiles are accurate to about 6%. Later
 * releases may add methods, so do not implement this interface.
 */
public interface StatementStatistics {

    /** The shape: the SQL without its values and comments. */
    String sql();

    /** How often it ran, failures included. */
    long count();

    /** How often it failed. */
    long errors();

    /** The rows read or changed by all executions. */
    long rows();

    /** The time of all executions. */
    Duration total();

    /** The median time. */
    Duration p50();

    /** The time that 95% of executions kept within. */
    Duration p95();

    /** The time that 99% of executions kept within. */
    Duration p99();

    /** The worst time. */
    Duration max();
}
