package dev.pulsepool.routing;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.jdbc.WatchedHandle;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells borrow listeners how long each borrower waited and held. */
final class BorrowTiming {

    private static final Logger LOG = LoggerFactory.getLogger(BorrowTiming.class);

    private final String poolName;
    private final BorrowListener[] listeners;
    private final AtomicBoolean warned = new AtomicBoolean();

    BorrowTiming(String poolName, List<BorrowListener> listeners) {
        this.poolName = poolName;
        this.listeners = listeners.toArray(BorrowListener[]::new);
    }

    /** Reports a borrow that waited this long and ended at {@code lentAt}, and returns what reports its return. */
    WatchedHandle.Watcher borrowed(long waitedNanos, long lentAt) {
        for (BorrowListener listener : listeners) {
            try {
                listener.borrowed(waitedNanos);
            } catch (Throwable thrown) {
                ignore(thrown);
            }
        }
        return () -> returned(System.nanoTime() - lentAt);
    }

    void timedOut(long waitedNanos) {
        for (BorrowListener listener : listeners) {
            try {
                listener.timedOut(waitedNanos);
            } catch (Throwable thrown) {
                ignore(thrown);
            }
        }
    }

    private void returned(long heldNanos) {
        for (BorrowListener listener : listeners) {
            try {
                listener.returned(heldNanos);
            } catch (Throwable thrown) {
                ignore(thrown);
            }
        }
    }

    void tell(Consumer<BorrowListener> news) {
        for (BorrowListener listener : listeners) {
            try {
                news.accept(listener);
            } catch (Throwable thrown) {
                ignore(thrown);
            }
        }
    }

    private void ignore(Throwable thrown) {
        if (warned.compareAndSet(false, true)) {
            LOG.warn("Pool \"{}\": a borrow listener threw; further failures are not logged", poolName, thrown);
        }
    }
}
