package dev.pulsepool.events;

import dev.pulsepool.PoolEvent;
import dev.pulsepool.PoolListener;
import dev.pulsepool.threads.SharedWorkers;
import java.lang.reflect.Type;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Passes events to listeners in order, on a worker, so that no listener can hold the pool up. */
public final class EventBus {

    private static final Logger LOG = LoggerFactory.getLogger(EventBus.class);
    private static final int BACKLOG = 4096;
    private static final long LAST_EVENTS_MILLIS = 200;

    private final String poolName;
    private final List<PoolListener> listeners;
    private final SharedWorkers workers = new SharedWorkers();
    private final BlockingQueue<PoolEvent> backlog = new LinkedBlockingQueue<>(BACKLOG);
    // Held by the one worker that delivers. It looks at the backlog again after letting go, so no event is left behind.
    private final Semaphore delivery = new Semaphore(1);
    private final AtomicBoolean warnedOfBacklog = new AtomicBoolean();
    private final AtomicBoolean warnedOfFailure = new AtomicBoolean();

    /** Creates a bus for a thread-safe list of listeners, which its owner may go on changing. */
    public EventBus(String poolName, List<PoolListener> listeners) {
        this.poolName = poolName;
        this.listeners = listeners;
    }

    public void publish(PoolEvent.Type type, String message) {
        publish(type, 0, message, null);
    }

    public void publish(PoolEvent.Type type, long durationNanos, String message, @Nullable Throwable cause) {
        if (listeners.isEmpty()) {
            return;
        }
        PoolEvent event = new Event(poolName, type, Duration.ofNanos(durationNanos), message, cause);
        if (!backlog.offer(event) && warnedOfBacklog.compareAndSet(false, true)) {
            LOG.warn("Pool \"{}\": a listener is {} events behind; further ones are dropped", poolName, BACKLOG);
        }
        Runnable task = this::deliverAll;
        if (delivery.tryAcquire() && !workers.tryRun(task)) {
            delivery.release();
        }
    }

    private void deliverAll() {
        do {
            try {
                for (PoolEvent event = backlog.poll(); event != null; event = backlog.poll()) {
                    for (PoolListener listener : listeners) {
                        deliver(listener, event);
                    }
                }
            } finally {
                delivery.release();
            }
        } while (!backlog.isEmpty() && delivery.tryAcquire());
    }

    private void deliver(PoolListener listener, PoolEvent event) {
        try {
            listener.onEvent(event);
        } catch (Throwable thrown) {
            if (warnedOfFailure.compareAndSet(false, true)) {
                LOG.warn("Pool \"{}\": a listener threw; further failures are logged at debug level", poolName, thrown);
            } else {
                LOG.debug("Pool \"{}\": a listener threw", poolName, thrown);
            }
        }
    }

    /** Accepts no more events, and gives listeners a moment to hear the last ones. */
    public void close() {
        workers.close();
        long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(LAST_EVENTS_MILLIS);
        while ((delivery.availablePermits() == 0 || !backlog.isEmpty())
                && !Thread.currentThread().isInterrupted()
                && end - System.nanoTime() > 0) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
        }
    }

    private record Event(
            String pool,
            Type type,
            Duration duration,
            String message,
            @Nullable Throwable cause) implements PoolEvent {}
}
