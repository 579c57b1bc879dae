package dev.pulsepool.operations;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Threads that repeat a request until they are stopped. */
final class Traffic implements AutoCloseable {
    interface Request {
        void run() throws Exception;
    }

    final AtomicInteger served = new AtomicInteger();
    private final Queue<Throwable> errors = new ConcurrentLinkedQueue<>();
    private final List<Thread> threads = new ArrayList<>();
    private volatile boolean stopped;

    Traffic(int size, Request request) {
        for (int i = 0; i < size; i++) {
            Thread thread = new Thread(() -> repeat(request), "traffic-" + i);
            thread.setDaemon(true);
            threads.add(thread);
            thread.start();
        }
    }

    static ConditionFactory eventually() {
        return Awaitility.await().atMost(ofSeconds(30)).pollInterval(ofMillis(5));
    }

    private void repeat(Request request) {
        try {
            while (!stopped) {
                request.run();
                served.incrementAndGet();
                Thread.sleep(1);
            }
        } catch (Throwable thrown) {
            errors.add(thrown);
        }
    }

    void awaitMore(int requests) {
        int target = served.get() + requests;
        eventually().until(() -> served.get() >= target || !errors.isEmpty());
        assertThat(errors).isEmpty();
    }

    /** Stops, and fails if any request did. */
    void stop() throws InterruptedException {
        stopped = true;
        for (Thread thread : threads) {
            thread.join();
        }
        assertThat(errors).isEmpty();
    }

    @Override
    public void close() {
        stopped = true;
    }
}
