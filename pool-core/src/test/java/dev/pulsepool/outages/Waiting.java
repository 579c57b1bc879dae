package dev.pulsepool.outages;

import static dev.pulsepool.Databases.query;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import javax.sql.DataSource;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Waits with limits that a busy machine does not reach. */
final class Waiting {

    static final Duration PATIENCE = ofSeconds(40);

    private Waiting() {}

    static ConditionFactory eventually(String what) {
        return Awaitility.await(what)
                .atMost(PATIENCE)
                .pollInterval(ofMillis(100))
                .pollInSameThread()
                .dontCatchUncaughtExceptions();
    }

    static <T> Future<T> inBackground(Callable<T> work) {
        FutureTask<T> task = new FutureTask<>(work);
        Thread thread = new Thread(task, "outage-test");
        thread.setDaemon(true);
        thread.start();
        return task;
    }

    static <T> T resultOf(Future<T> work) throws Exception {
        return work.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
    }

    static Duration since(long startNanos) {
        return Duration.ofNanos(System.nanoTime() - startNanos);
    }

    static void sleepUntil(long startNanos, Duration later) throws InterruptedException {
        TimeUnit.NANOSECONDS.sleep(later.minus(since(startNanos)).toNanos());
    }

    /** Repeats a request until it succeeds, and fails with its last error once the time is up. */
    static void awaitServed(DataSource pool, Duration patience) throws InterruptedException {
        long start = System.nanoTime();
        while (true) {
            try {
                query(pool, "SELECT 1");
                return;
            } catch (SQLException e) {
                if (since(start).compareTo(patience) > 0) {
                    throw new AssertionError("Not served in " + patience.toSeconds() + " s: " + e, e);
                }
                Thread.sleep(100);
            }
        }
    }
}
