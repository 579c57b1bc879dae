package dev.pulsepool.benchmarks;

import com.sun.management.OperatingSystemMXBean;
import dev.pulsepool.benchmarks.support.Tasks;
import java.lang.management.ManagementFactory;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAccumulator;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import javax.sql.DataSource;

/** Many threads that each borrow, hold for 1 ms and return, without a pause. */
final class Crowd {
    private static final long HOLD_NANOS = TimeUnit.MILLISECONDS.toNanos(1);
    private static final Duration DRAIN_LIMIT = Duration.ofSeconds(60);

    record Measured(
            double perSecond, double worstWaitMillis, double fairWaitMillis, double cpuMicros, double timeouts) {
        static final Measured ABSENT = new Measured(Double.NaN, Double.NaN, Double.NaN, Double.NaN, Double.NaN);
    }

    private final LongAdder served = new LongAdder();
    private final LongAdder timeouts = new LongAdder();
    private final LongAccumulator worstWait = new LongAccumulator(Math::max, 0);
    // Written before the threads are let go.
    private volatile long end;

    private Crowd() {}

    static Measured run(DataSource pool, ThreadFactory factory, int threads, Duration length)
            throws InterruptedException {
        Crowd crowd = new Crowd();
        CountDownLatch ready = new CountDownLatch(threads);
        CountDownLatch go = new CountDownLatch(1);
        CountDownLatch done = new CountDownLatch(threads);
        for (int i = 0; i < threads; i++) {
            Thread thread = factory.newThread(() -> {
                ready.countDown();
                if (Tasks.succeeds(go::await)) {
                    crowd.work(pool);
                    done.countDown();
                }
            });
            thread.setDaemon(true);
            thread.start();
        }
        ready.await();
        OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
        long cpuBefore = system.getProcessCpuTime();
        long start = System.nanoTime();
        crowd.end = start + length.toNanos();
        go.countDown();
        if (!done.await(length.plus(DRAIN_LIMIT).toNanos(), TimeUnit.NANOSECONDS)) {
            throw new IllegalStateException(done.getCount() + " borrowers of " + pool + " never came back");
        }
        double served = crowd.served.doubleValue();
        double perSecond = served * 1e9 / Tasks.since(start).toNanos();
        return new Measured(
                perSecond,
                crowd.worstWait.doubleValue() / 1e6,
                threads * 1000 / perSecond,
                (system.getProcessCpuTime() - cpuBefore) / 1e3 / served,
                crowd.timeouts.doubleValue());
    }

    private void work(DataSource pool) {
        do {
            long asked = System.nanoTime();
            try {
                Connection connection = pool.getConnection();
                worstWait.accumulate(System.nanoTime() - asked);
                hold();
                connection.close();
                served.increment();
            } catch (SQLException e) {
                worstWait.accumulate(System.nanoTime() - asked);
                timeouts.increment();
            }
        } while (System.nanoTime() - end < 0);
    }

    // In a loop, since a wake-up left over from the pool would end one park at once.
    private static void hold() {
        long until = System.nanoTime() + HOLD_NANOS;
        for (long left = HOLD_NANOS; left > 0; left = until - System.nanoTime()) {
            LockSupport.parkNanos(left);
        }
    }
}
