package dev.pulsepool.outages;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.inBackground;
import static dev.pulsepool.outages.Waiting.resultOf;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** Requests on threads of their own, which repeat a statement until they are stopped. */
final class Traffic implements AutoCloseable {

    final AtomicInteger served = new AtomicInteger();
    final Queue<SQLException> errors = new ConcurrentLinkedQueue<>();

    private final AtomicLong lastFailedStart = new AtomicLong(System.nanoTime());
    private volatile boolean stopped;

    Traffic(Pool pool, int threads, Duration pause, String sql) {
        for (int i = 0; i < threads; i++) {
            inBackground(() -> {
                while (!stopped) {
                    long start = System.nanoTime();
                    try {
                        execute(pool.source(), sql);
                        served.incrementAndGet();
                    } catch (SQLException e) {
                        lastFailedStart.set(start);
                        errors.add(e);
                    }
                    Thread.sleep(pause.toMillis());
                }
                return null;
            });
        }
    }

    /** Starts one request each second, whether or not the last has ended, and returns the errors. */
    static List<String> oneASecond(Pool pool, int requests) throws Exception {
        List<Future<Throwable>> started = new ArrayList<>();
        for (int i = 0; i < requests; i++) {
            started.add(inBackground(() -> catchThrowable(() -> query(pool.source(), "SELECT 1"))));
            Thread.sleep(1000);
        }
        List<String> errors = new ArrayList<>();
        for (Future<Throwable> request : started) {
            Optional.ofNullable(resultOf(request)).ifPresent(error -> errors.add(error.toString()));
        }
        return errors;
    }

    /** When the last request that failed had begun, on {@link System#nanoTime()}. */
    long lastFailedStart() {
        return lastFailedStart.get();
    }

    @Override
    public void close() {
        stopped = true;
    }
}
