package dev.pulsepool.threads;

import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The scheduler of a running pool: one housekeeper, and workers that come and go with the need for them. */
public final class ThreadScheduler implements Scheduler {

    private static final Logger LOG = LoggerFactory.getLogger(ThreadScheduler.class);
    private static final long WORKER_IDLE_SECONDS = 10;
    private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    private final String poolName;
    private final long origin = System.nanoTime();
    private final ScheduledThreadPoolExecutor housekeeper;
    private final ThreadPoolExecutor workers;

    public ThreadScheduler(String poolName) {
        this.poolName = poolName;
        housekeeper = new ScheduledThreadPoolExecutor(
                1, new DaemonThreads(poolName, "housekeeper"), new ThreadPoolExecutor.DiscardPolicy());
        housekeeper.setRemoveOnCancelPolicy(true);
        workers = new ThreadPoolExecutor(
                0,
                1,
                WORKER_IDLE_SECONDS,
                TimeUnit.SECONDS,
                new SynchronousQueue<>(),
                new DaemonThreads(poolName, "worker"));
    }

    @Override
    public long now() {
        return System.nanoTime() - origin;
    }

    @Override
    public Future<?> schedule(Runnable task, long delayNanos) {
        return housekeeper.schedule(() -> runLogged(task), delayNanos, TimeUnit.NANOSECONDS);
    }

    @Override
    public void runBlocking(Runnable task) {
        try {
            workers.execute(() -> runLogged(task));
        } catch (RejectedExecutionException | OutOfMemoryError noThread) {
            // The call's deadline runs meanwhile, and a call past its deadline needs a worker only to end.
            schedule(() -> runBlocking(task), RETRY_NANOS);
        }
    }

    private void runLogged(Runnable task) {
        try {
            task.run();
        } catch (Throwable unexpected) {
            LOG.error("Pool \"{}\": a background task failed", poolName, unexpected);
        }
    }

    @Override
    public void limitWorkers(int limit) {
        // Never lowered: the calls of a pool that has shrunk may still be running.
        workers.setMaximumPoolSize(Math.max(limit, workers.getMaximumPoolSize()));
    }

    @Override
    public void shutdown() {
        housekeeper.shutdownNow();
        workers.shutdown();
    }
}
