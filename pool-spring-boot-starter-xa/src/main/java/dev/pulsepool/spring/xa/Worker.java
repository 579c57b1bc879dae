package dev.pulsepool.spring.xa;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** A daemon thread that repeats a round of work, and can be woken for the next one. */
final class Worker {

    private static final long LEAST_PAUSE_MILLIS = 50;
    private static final long STOP_MILLIS = 5000;

    private final Semaphore wakeUps = new Semaphore(0);
    private final Thread thread;
    private volatile boolean stopped;

    /** A round throws nothing, and returns how long to wait for the next. */
    Worker(String name, Supplier<Duration> round) {
        thread = new Thread(() -> repeat(round), name);
        thread.setDaemon(true);
    }

    private void repeat(Supplier<Duration> round) {
        try {
            while (!stopped) {
                wakeUps.drainPermits();
                Duration pause = round.get();
                Thread.sleep(LEAST_PAUSE_MILLIS);
                boolean unused = stopped || wakeUps.tryAcquire(pause.toMillis(), TimeUnit.MILLISECONDS);
            }
        } catch (InterruptedException expected) {
            // Only stop() interrupts.
        }
    }

    void start() {
        thread.start();
    }

    void wake() {
        wakeUps.release();
    }

    boolean isStopped() {
        return stopped;
    }

    /** Waits for the round in progress, but not for a database that does not answer. */
    void stop() {
        stopped = true;
        thread.interrupt();
        try {
            thread.join(STOP_MILLIS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
