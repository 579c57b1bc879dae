package dev.pulsepool;

import dev.pulsepool.testkit.Fault;
import dev.pulsepool.threads.Scheduler;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * A scheduler for policy tests. The housekeeper is whoever advances the clock. A worker is a real thread, but its
 * starter waits until it has ended or hangs in a scripted {@link Fault}, so that the order of events is fixed.
 */
final class ManualScheduler implements Scheduler {
    private static final long LONGEST_REST = TimeUnit.SECONDS.toNanos(1);

    /** The time and the housekeeper that the pools of one test share. */
    static final class Time {
        private final List<ManualScheduler> running = new CopyOnWriteArrayList<>();
        private final List<Throwable> failures = new CopyOnWriteArrayList<>();
        private final List<Sleeper> sleepers = new CopyOnWriteArrayList<>();
        // On a worker, what it releases when it has ended or gone to sleep.
        private final ThreadLocal<Semaphore> rest = new ThreadLocal<>();
        private volatile long now;

        private record Sleeper(BooleanSupplier due, Semaphore goOn, Semaphore rested) {}

        /** Blocks a worker until the clock finds the condition true. Any other thread goes on at once. */
        void sleepUntil(BooleanSupplier due) {
            Semaphore rested = rest.get();
            if (rested != null && !due.getAsBoolean()) {
                Sleeper sleeper = new Sleeper(due, new Semaphore(0), new Semaphore(0));
                sleepers.add(sleeper);
                rested.release();
                sleeper.goOn.acquireUninterruptibly();
                rest.set(sleeper.rested);
            }
        }

        private void wakeSleepers() {
            for (Sleeper sleeper : sleepers) {
                if (sleeper.due.getAsBoolean()) {
                    sleepers.remove(sleeper);
                    sleeper.goOn.release();
                    sleeper.rested.acquireUninterruptibly();
                }
            }
        }

        long now() {
            return now;
        }

        /** Lets time pass while no round runs. */
        synchronized void stall(Duration duration) {
            now += duration.toNanos();
        }

        /** Moves time, running each round as it falls due. Fails if a round or a worker has thrown. */
        synchronized void advance(Duration duration) {
            long target = now + duration.toNanos();
            while (true) {
                wakeSleepers();
                ManualScheduler next = running.stream()
                        .min(Comparator.comparingLong(ManualScheduler::nextRoundAt))
                        .orElse(null);
                if (next == null || next.nextRoundAt() > target) {
                    break;
                }
                now = Math.max(now, next.nextRoundAt());
                next.runRound();
            }
            now = target;
            if (!failures.isEmpty()) {
                throw new AssertionError("A worker failed", failures.get(0));
            }
        }
    }

    private final Time time;
    private final ExecutorService workers = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "manual-worker");
        thread.setDaemon(true);
        return thread;
    });
    private Runnable round;
    private volatile boolean woken;
    private long dueAt;

    ManualScheduler(Time time) {
        this.time = time;
    }

    private long nextRoundAt() {
        return woken ? 0 : dueAt;
    }

    private void runRound() {
        woken = false;
        dueAt = now() + LONGEST_REST;
        round.run();
    }

    @Override
    public long now() {
        return time.now;
    }

    @Override
    public void start(Runnable eachRound) {
        round = eachRound;
        time.running.add(this);
    }

    @Override
    public void wake() {
        woken = true;
    }

    @Override
    public void wakeAt(long due) {
        dueAt = Math.min(dueAt, due);
    }

    @Override
    public boolean tryRun(Runnable task) {
        AtomicReference<Thread> worker = new AtomicReference<>();
        Semaphore ended = new Semaphore(0);
        try {
            workers.execute(() -> {
                worker.set(Thread.currentThread());
                time.rest.set(ended);
                try {
                    task.run();
                } catch (Throwable thrown) {
                    time.failures.add(thrown);
                } finally {
                    time.rest.get().release();
                }
            });
        } catch (RejectedExecutionException shutDown) {
            return false;
        }
        awaitRest(ended, worker);
        return true;
    }

    private static void awaitRest(Semaphore ended, AtomicReference<Thread> worker) {
        boolean interrupted = false;
        boolean resting = false;
        while (!resting) {
            try {
                resting = ended.tryAcquire(1, TimeUnit.MILLISECONDS) || hangs(worker.get());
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
    public Scheduler another(String poolName) {
        return new ManualScheduler(time);
    }

    @Override
    public void shutdown() {
        time.running.remove(this);
        workers.shutdown();
    }
}
