package dev.pulsepool.testkit;

import java.util.function.BooleanSupplier;

/** One way to run an {@link OracleMySql}. Its owner calls one method at a time. */
interface MySqlRunner {
    /** The account with every privilege. */
    String ADMIN = "root";

    /** Starts the server unless it runs, and returns once it answers. */
    void start(BooleanSupplier answers);

    void stop();

    void close();
}
