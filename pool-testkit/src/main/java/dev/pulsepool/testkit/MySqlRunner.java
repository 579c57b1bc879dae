package dev.pulsepool.testkit;

import java.util.function.BooleanSupplier;

/** One way to run an {@link OracleMySql}. Its owner calls one method at a time. */
interface MySqlRunner {
    /** The account with every privilege. */
    String ADMIN = "root";

    /** Starts the server unless it runs, and returns once it answers. */
    void start(BooleanSupplier answers);

    void stop();

    default ServerProcess process() {
        throw Programs.skipped("a paused or replicated MySQL", "It must run as a child process, not in a container.");
    }

    void close();
}
