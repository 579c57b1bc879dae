package dev.pulsepool.threads;

import java.util.concurrent.Future;

/** A pool's time and threads. Policy code reads no other clock, so tests can drive it by hand. */
public interface Scheduler {

    /** Nanoseconds since the scheduler was made. Never negative, and deaf to the wall clock. */
    long now();

    /** Runs a task that never blocks on the housekeeper, the one thread that owns the policy's state. */
    Future<?> schedule(Runnable task, long delayNanos);

    /** Runs a task on the housekeeper as soon as it is free. */
    default void post(Runnable task) {
        schedule(task, 0);
    }

    /** Runs a task that may block on a worker of its own. */
    void runBlocking(Runnable task);

    /** Sets how many workers there may be. */
    void limitWorkers(int limit);

    /** Ends the threads; a worker that is in a call ends when that returns. Later tasks are dropped. */
    void shutdown();
}
