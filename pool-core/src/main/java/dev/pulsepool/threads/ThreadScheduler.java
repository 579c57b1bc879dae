package dev.pulsepool.threads;

import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The scheduler of a running pool. One housekeeper thread runs the rounds of all pools, and ends with the last. */
public final class ThreadScheduler implements Scheduler {

    private static final Logger LOG = LoggerFactory.getLogger(ThreadScheduler.class);
    private static final long ORIGIN = System.nanoTime();
    private static final long LONGEST_REST = TimeUnit.SECONDS.toNanos(1);
    private static final long AFTER_FAILURE = TimeUnit.MILLISECONDS.toNanos(50);
    private static final long FAILURE_LOG_PACE = TimeUnit.MINUTES.toNanos(1);
    private static final Object LOCK = new Object();

    // Both written under LOCK. The housekeeper takes itself off there, so two never run rounds at once.
    private static volatile ThreadScheduler[] running = new ThreadScheduler[0];
    private static volatile @Nullable Thread housekeeper;

    private final String poolName;
    private final SharedWorkers workers = new SharedWorkers();
    // Set before this joins the running ones.
    private Runnable round = () -> {};
    // Taken down before a round begins, so whatever was written before a wake is seen by some round.
    private volatile boolean woken;
    // Housekeeper only.
    private long dueAt;
    private long nextFailureLogAt;

    public ThreadScheduler(String poolName) {
        this.poolName = poolName;
    }

    @Override
    public long now() {
        return System.nanoTime() - ORIGIN;
    }

    @Override
    public void start(Runnable eachRound) {
        synchronized (LOCK) {
            round = eachRound;
            if (housekeeper == null) {
                Thread thread = SharedWorkers.newThread(ThreadScheduler::keepHouse, "housekeeper");
                thread.start();
                housekeeper = thread;
            }
            ThreadScheduler[] grown = Arrays.copyOf(running, running.length + 1);
            grown[grown.length - 1] = this;
            running = grown;
        }
        LockSupport.unpark(housekeeper);
    }

    private static void keepHouse() {
        while (running.length > 0 || !resign()) {
            long next = Long.MAX_VALUE;
            for (ThreadScheduler pool : running) {
                next = Math.min(next, pool.runIfDue());
            }
            // A container may interrupt the threads that it finds, and a set flag would end every park.
            boolean interrupted = Thread.interrupted();
            if (!interrupted && next != Long.MAX_VALUE) {
                LockSupport.parkNanos(next - (System.nanoTime() - ORIGIN));
            }
        }
    }

    private static boolean resign() {
        synchronized (LOCK) {
            if (running.length == 0) {
                housekeeper = null;
            }
            return running.length == 0;
        }
    }

    /** Returns when the next round is due. */
    private long runIfDue() {
        long now = now();
        if (woken || now >= dueAt) {
            woken = false;
            dueAt = now + LONGEST_REST;
            try {
                workers.runAsApplication(round);
            } catch (Throwable failure) {
                dueAt = now + AFTER_FAILURE;
                report(failure, now);
            }
        }
        // A round that waits for a lock can use up the unpark of a wake.
        return woken || running.length == 0 ? now : dueAt;
    }

    private void report(Throwable failure, long now) {
        try {
            if (now >= nextFailureLogAt) {
                LOG.error("Pool \"{}\": a round of upkeep failed; the next makes up for it", poolName, failure);
                nextFailureLogAt = now + FAILURE_LOG_PACE;
            }
        } catch (Throwable heapIsStillFull) {
            nextFailureLogAt = now;
        }
    }

    @Override
    public void wake() {
        if (!woken) {
            woken = true;
            LockSupport.unpark(housekeeper);
        }
    }

    @Override
    public void wakeAt(long time) {
        dueAt = Math.min(dueAt, time);
    }

    @Override
    public boolean tryRun(Runnable task) {
        return workers.tryRun(task);
    }

    @Override
    public Scheduler another(String name) {
        return new ThreadScheduler(name);
    }

    @Override
    public void shutdown() {
        synchronized (LOCK) {
            running = Arrays.stream(running).filter(other -> other != this).toArray(ThreadScheduler[]::new);
        }
        LockSupport.unpark(housekeeper);
        workers.close();
    }
}
