package dev.pulsepool;

import dev.pulsepool.testkit.Fault;
import dev.pulsepool.testkit.ManualClock;
import dev.pulsepool.threads.DaemonThreads;
import dev.pulsepool.threads.Scheduler;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;

/**
 * A scheduler for policy tests. The housekeeper is whoever advances the clock. A worker is a real thread, but its
 * starter waits until it has ended or hangs in a scripted {@link Fault}, so that the order of events is fixed.
 */
final class ManualScheduler implements Scheduler {
    private final ManualClock clock = new ManualClock();
    private final long origin = clock.nanoTime();
    private final ExecutorService workers = Executors.newCachedThreadPool(new DaemonThreads("manual", "worker"));
    private final List<Throwable> failures = new CopyOnWriteArrayList<>();
    private volatile boolean shutDown;
    private volatile long stalled;

    /** Lets time pass while no task runs or comes nearer. */
    void stall(Duration duration) {
        stalled += duration.toNanos();
    }

    /** Moves time, and fails if any background task has thrown. */
    void advance(Duration duration) {
        clock.advance(duration);
        if (!failures.isEmpty()) {
            throw new AssertionError("A worker failed", failures.get(0));
        }
    }

    @Override
    public long now() {
        return clock.nanoTime() - origin + stalled;
    }

    @Override
    public Future<?> schedule(Runnable task, long delayNanos) {
        return clock.schedule(
                () -> {
                    if (!shutDown) {
                        task.run();
                    }
                },
                delayNanos);
    }

    @Override
    public void runBlocking(Runnable task) {
        AtomicReference<Thread> worker = new AtomicReference<>();
        CountDownLatch ended = new CountDownLatch(1);
        synchronized (this) {
            if (shutDown) {
                return;
            }
            workers.execute(() -> {
                worker.set(Thread.currentThread());
                try {
                    task.run();
                } catch (Throwable thrown) {
                    failures.add(thrown);
                } finally {
                    ended.countDown();
                }
            });
        }
        awaitRest(ended, worker);
    }

    private static void awaitRest(CountDownLatch ended, AtomicReference<Thread> worker) {
        boolean interrupted = false;
        boolean resting = false;
        while (!resting) {
            try {
                resting = ended.await(1, TimeUnit.MILLISECONDS) || hangs(worker.get());
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private static boolean hangs(Thread worker) {
        if (worker == null || worker.getState() != Thread.State.WAITING) {
            return false;
        }
        List<String> stack = Arrays.stream(worker.getStackTrace())
                .map(StackTraceElement::getClassName)
                .toList();
        return stack.contains(Fault.class.getName()) && stack.contains(LockSupport.class.getName());
    }

    @Override
    public void limitWorkers(int limit) {
        // Only hung workers can pile up here, and the test decides how many hang.
    }

    @Override
    public synchronized void shutdown() {
        shutDown = true;
        workers.shutdown();
    }
}
