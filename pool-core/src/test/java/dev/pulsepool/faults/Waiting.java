package dev.pulsepool.faults;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Waits with limits that a busy machine does not reach. */
final class Waiting {

    private static final Duration PATIENCE = ofSeconds(30);

    private Waiting() {}

    interface Step {
        void run() throws Exception;
    }

    static ConditionFactory eventually() {
        return Awaitility.await()
                .atMost(PATIENCE)
                .pollInterval(ofMillis(20))
                .pollInSameThread()
                .dontCatchUncaughtExceptions();
    }

    static <T> Future<T> inBackground(Callable<T> work) {
        FutureTask<T> task = new FutureTask<>(work);
        Thread thread = new Thread(task, "fault-test-borrower");
        thread.setDaemon(true);
        thread.start();
        return task;
    }

    static <T> T resultOf(Future<T> work) throws Exception {
        return work.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
    }

    static SQLException failureOf(Future<?> work) throws Exception {
        try {
            throw new AssertionError("Expected an error, but got " + resultOf(work));
        } catch (ExecutionException failed) {
            if (failed.getCause() instanceof SQLException error) {
                return error;
            }
            throw failed;
        }
    }

    static Duration timeOf(Step step) throws Exception {
        long start = System.nanoTime();
        step.run();
        return Duration.ofNanos(System.nanoTime() - start);
    }
}
