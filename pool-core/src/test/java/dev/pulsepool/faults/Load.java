package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.faults.Waiting.eventually;
import static dev.pulsepool.faults.Waiting.inBackground;
import static dev.pulsepool.faults.Waiting.resultOf;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;

/** Four threads that each run a statement every 20 ms. */
final class Load implements AutoCloseable {

    static final int THREADS = 4;

    final AtomicInteger served = new AtomicInteger();
    final Queue<SQLException> errors = new ConcurrentLinkedQueue<>();

    private final List<Future<?>> threads = new ArrayList<>();
    private volatile boolean stopped;

    Load(DataSource pool, String sql) {
        for (int i = 0; i < THREADS; i++) {
            threads.add(inBackground(() -> {
                while (!stopped) {
                    try {
                        execute(pool, sql);
                        served.incrementAndGet();
                    } catch (SQLException e) {
                        errors.add(e);
                    }
                    Thread.sleep(20);
                }
                return null;
            }));
        }
    }

    void awaitMore(int requests) {
        int target = served.get() + requests;
        eventually().until(() -> served.get() >= target);
    }

    void stop() throws Exception {
        stopped = true;
        for (Future<?> thread : threads) {
            resultOf(thread);
        }
    }

    @Override
    public void close() {
        stopped = true;
    }
}
