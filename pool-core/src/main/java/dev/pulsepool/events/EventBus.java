package dev.pulsepool.events;

import dev.pulsepool.PoolEvent;
import dev.pulsepool.PoolListener;
import dev.pulsepool.threads.DaemonThreads;
import java.lang.reflect.Type;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Passes events to listeners on a thread of their own, so that no listener can hold the pool up. */
public final class EventBus {

    private static final Logger LOG = LoggerFactory.getLogger(EventBus.class);
    private static final int BACKLOG = 4096;
    private static final long THREAD_IDLE_SECONDS = 10;
    private static final long LAST_EVENTS_MILLIS = 200;

    private final String poolName;
    private final List<PoolListener> listeners;
    private final ThreadPoolExecutor delivery;
    private final AtomicBoolean warnedOfBacklog = new AtomicBoolean();
    private final AtomicBoolean warnedOfFailure = new AtomicBoolean();

    /** Creates a bus for a thread-safe list of listeners, which its owner may go on changing. */
    public EventBus(String poolName, List<PoolListener> listeners) {
        this.poolName = poolName;
        this.listeners = listeners;
        delivery = new ThreadPoolExecutor(
                1,
                1,
                THREAD_IDLE_SECONDS,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(BACKLOG),
                new DaemonThreads(poolName, "events"));
        delivery.allowCoreThreadTimeOut(true);
    }

    public void publish(PoolEvent.Type type, String message) {
        publish(type, 0, message, null);
    }

    public void publish(PoolEvent.Type type, long durationNanos, String message, @Nullable Throwable cause) {
        if (listeners.isEmpty()) {
            return;
        }
        PoolEvent event = new Event(poolName, type, Duration.ofNanos(durationNanos), message, cause);
        try {
            delivery.execute(() -> listeners.forEach(listener -> deliver(listener, event)));
        } catch (RejectedExecutionException full) {
            if (!delivery.isShutdown() && warnedOfBacklog.compareAndSet(false, true)) {
                LOG.warn("Pool \"{}\": a listener is {} events behind; further ones are dropped", poolName, BACKLOG);
            }
        }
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
        delivery.shutdown();
        try {
            delivery.awaitTermination(LAST_EVENTS_MILLIS, TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private record Event(
            String pool,
            Type type,
            Duration duration,
            String message,
            @Nullable Throwable cause) implements PoolEvent {}
}
