package dev.pulsepool.benchmarks.support;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/** Runs work on daemon threads and waits for it with a limit, since a pool under a fault may never return. */
public final class Tasks {
    private static final Duration RETRY_LIMIT = Duration.ofSeconds(60);

    /** Work without a result. */
    public interface Action {
        void run() throws Exception;
    }

    private Tasks() {}

    public static <T> Future<T> start(Callable<T> work) {
        return startIn(Thread.currentThread().getThreadGroup(), work);
    }

    public static <T> Future<T> startIn(ThreadGroup group, Callable<T> work) {
        FutureTask<T> task = new FutureTask<>(work);
        Thread thread = new Thread(group, task, "benchmark-task");
        thread.setDaemon(true);
        thread.start();
        return task;
    }

    /** The result, or nothing if the work still runs after the limit. */
    public static <T> Optional<T> await(Future<T> task, Duration limit)
            throws InterruptedException, ExecutionException {
        try {
            return Optional.of(task.get(limit.toNanos(), TimeUnit.NANOSECONDS));
        } catch (TimeoutException e) {
            return Optional.empty();
        }
    }

    /** Runs copies of the work from one instant, and returns the results of those that end within the limit. */
    public static <T> List<T> atOnce(int copies, Duration limit, Function<Long, T> workFromStartNanos)
            throws InterruptedException, ExecutionException {
        CountDownLatch ready = new CountDownLatch(copies);
        CountDownLatch go = new CountDownLatch(1);
        AtomicLong start = new AtomicLong();
        List<Future<T>> tasks = new ArrayList<>();
        for (int i = 0; i < copies; i++) {
            tasks.add(start(() -> {
                ready.countDown();
                go.await();
                return workFromStartNanos.apply(start.get());
            }));
        }
        ready.await();
        start.set(System.nanoTime());
        go.countDown();
        List<T> results = new ArrayList<>();
        for (Future<T> task : tasks) {
            await(task, limit.minus(since(start.get()))).ifPresent(results::add);
        }
        return results;
    }

    /** Repeats a step of the set-up, which on a busy machine can miss a pool's short timeouts. */
    public static <T> T retry(Callable<T> step) throws InterruptedException {
        long start = System.nanoTime();
        while (true) {
            try {
                return step.call();
            } catch (InterruptedException e) {
                throw e;
            } catch (Exception e) {
                if (since(start).compareTo(RETRY_LIMIT) > 0) {
                    throw new IllegalStateException("The set-up kept failing: " + e, e);
                }
                Thread.sleep(50);
            }
        }
    }

    public static boolean succeeds(Action action) {
        try {
            action.run();
            return true;
        } catch (Exception e) {
            return false;
        }
    }

    public static void sleep(Duration time) throws InterruptedException {
        TimeUnit.NANOSECONDS.sleep(time.toNanos());
    }

    public static Duration since(long startNanos) {
        return Duration.ofNanos(System.nanoTime() - startNanos);
    }
}
