package dev.pulsepool.threads;

import dev.pulsepool.tracing.Untraced;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * One user's share in the worker threads of all pools. They come and go with the need for them, and end when the last
 * share is closed. Each user bounds its own tasks, and so the threads.
 */
public final class SharedWorkers {

    private static final long IDLE_SECONDS = 10;
    private static final AtomicInteger MADE = new AtomicInteger();
    private static final Object LOCK = new Object();

    // All four guarded by LOCK. The executor exists exactly while a share has joined and is not closed.
    private static @Nullable ThreadPoolExecutor executor;
    private static int shares;
    private boolean joined;
    private boolean closed;

    // Drivers, providers and listeners look for the application's classes here.
    private final @Nullable ClassLoader applicationLoader =
            Thread.currentThread().getContextClassLoader();

    /** Runs a task on a worker of its own. False if this share is closed, or no thread could be had. */
    public boolean tryRun(Runnable task) {
        try (Untraced ignored = Untraced.handOver()) {
            ThreadPoolExecutor workers = join();
            if (workers != null) {
                workers.execute(() -> runAsApplication(task));
            }
            return workers != null;
        } catch (RejectedExecutionException | OutOfMemoryError noThread) {
            return false;
        }
    }

    /** Runs a task on this thread, with the class loader that this share was made under. */
    void runAsApplication(Runnable task) {
        Thread thread = Thread.currentThread();
        thread.setContextClassLoader(applicationLoader);
        try {
            task.run();
        } finally {
            thread.setContextClassLoader(SharedWorkers.class.getClassLoader());
        }
    }

    private @Nullable ThreadPoolExecutor join() {
        synchronized (LOCK) {
            if (closed) {
                return null;
            }
            if (executor == null) {
                executor = new ThreadPoolExecutor(
                        0,
                        Integer.MAX_VALUE,
                        IDLE_SECONDS,
                        TimeUnit.SECONDS,
                        new SynchronousQueue<>(),
                        task -> newThread(task, "worker-" + MADE.incrementAndGet()));
            }
            shares += joined ? 0 : 1;
            joined = true;
            return executor;
        }
    }

    /** Makes a daemon thread that takes nothing over from the thread that happened to start it. */
    @SuppressWarnings("ThreadPriorityCheck")
    static Thread newThread(Runnable task, String role) {
        ThreadGroup group = Thread.currentThread().getThreadGroup();
        while (group.getParent() != null) {
            group = group.getParent();
        }
        Thread thread = new Thread(group, task, "pulse-pool-" + role, 0, false);
        thread.setDaemon(true);
        thread.setPriority(Thread.NORM_PRIORITY);
        thread.setContextClassLoader(SharedWorkers.class.getClassLoader());
        return thread;
    }

    /** Takes no more tasks. Those under way run to their end. */
    public void close() {
        synchronized (LOCK) {
            if (joined && !closed && --shares == 0 && executor != null) {
                executor.shutdown();
                executor = null;
            }
            closed = true;
        }
    }
}
