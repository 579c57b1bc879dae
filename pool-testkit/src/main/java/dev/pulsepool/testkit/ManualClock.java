package dev.pulsepool.testkit;

import java.time.Duration;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/** A clock and scheduler that move only when a test says so. Safe to use from any thread. */
public final class ManualClock {
    // Like System.nanoTime(), the origin is arbitrary. It is not zero, which code tends to read as "never".
    private static final long ORIGIN = Duration.ofDays(1).toNanos();

    // The queue, the sequence and writes to now are guarded by this. Tasks run outside the lock.
    private final PriorityQueue<Task> queue = new PriorityQueue<>(
            Comparator.<Task>comparingLong(task -> task.dueAt).thenComparingLong(task -> task.order));
    private long sequence;
    private volatile long now = ORIGIN;

    public long nanoTime() {
        return now;
    }

    /** Queues a task. Even one without a delay waits for {@link #advance} or {@link #runDue}. */
    public synchronized Future<?> schedule(Runnable action, long delayNanos) {
        long delay = Math.min(Math.max(0, delayNanos), Long.MAX_VALUE - now);
        Task task = new Task(action, now + delay, sequence++);
        queue.add(task);
        return task;
    }

    /**
     * Moves time forward and runs on the caller, in time order, each task that falls due, including those scheduled
     * meanwhile. A task sees its own due time on the clock. One that throws fails this call.
     */
    public void advance(Duration duration) {
        if (duration.isNegative()) {
            throw new IllegalArgumentException("Time cannot go back: " + duration);
        }
        long target = Math.addExact(now, duration.toNanos());
        for (Task task = takeDueBy(target); task != null; task = takeDueBy(target)) {
            task.run();
            if (task.failure != null) {
                throw new AssertionError("A scheduled task failed", task.failure);
            }
        }
    }

    /** Runs what is due without moving time. */
    public void runDue() {
        advance(Duration.ZERO);
    }

    /** How many tasks have neither run nor been cancelled. */
    public synchronized int pendingTasks() {
        queue.removeIf(Task::isCancelled);
        return queue.size();
    }

    private synchronized @Nullable Task takeDueBy(long target) {
        Task next = queue.peek();
        if (next == null || next.dueAt > target) {
            now = Math.max(now, target);
            return null;
        }
        now = Math.max(now, next.dueAt);
        return queue.poll();
    }

    private static final class Task extends FutureTask<Boolean> {
        final long dueAt;
        final long order;

        @Nullable
        Throwable failure;

        Task(Runnable action, long dueAt, long order) {
            super(action, true);
            this.dueAt = dueAt;
            this.order = order;
        }

        @Override
        protected void setException(Throwable thrown) {
            failure = thrown;
            super.setException(thrown);
        }
    }
}
