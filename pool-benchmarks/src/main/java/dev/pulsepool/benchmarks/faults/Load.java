package dev.pulsepool.benchmarks.faults;

import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import javax.sql.DataSource;

/** Four threads, each making a request and then pausing for 20 ms, until closed. */
final class Load implements AutoCloseable {
    private static final int THREADS = 4;
    private static final long PAUSE_MILLIS = 20;

    private final AtomicIntegerArray errors = new AtomicIntegerArray(THREADS);
    private final AtomicInteger served = new AtomicInteger();
    private volatile CountDownLatch nextSuccess = new CountDownLatch(1);
    private volatile boolean closed;

    Load(DataSource pool, String sql) {
        for (int i = 0; i < THREADS; i++) {
            int thread = i;
            Tasks.start(() -> {
                while (!closed) {
                    if (Tasks.succeeds(() -> Sql.request(pool, sql))) {
                        served.incrementAndGet();
                        nextSuccess.countDown();
                    } else {
                        errors.incrementAndGet(thread);
                    }
                    Thread.sleep(PAUSE_MILLIS);
                }
                return thread;
            });
        }
    }

    /** Makes the repair, and returns how long it takes until a request succeeds; nothing if none does. */
    Optional<Duration> servedAfter(Runnable repair, Duration patience) throws InterruptedException {
        CountDownLatch success = new CountDownLatch(1);
        nextSuccess = success;
        long start = System.nanoTime();
        repair.run();
        return success.await(patience.toNanos(), TimeUnit.NANOSECONDS)
                ? Optional.of(Tasks.since(start))
                : Optional.empty();
    }

    int served() {
        return served.get();
    }

    int errors() {
        return IntStream.range(0, THREADS).map(errors::get).sum();
    }

    int mostErrorsOfOneThread() {
        return IntStream.range(0, THREADS).map(errors::get).max().orElseThrow();
    }

    @Override
    public void close() {
        closed = true;
    }
}
