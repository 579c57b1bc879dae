package dev.pulsepool.spring.otel;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.PulsePool;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One pool's metrics, from when they are published until they are withdrawn. */
final class PoolMetrics implements BorrowListener {

    private static final Logger LOG = LoggerFactory.getLogger(PoolMetrics.class);

    private final PulsePool pool;
    private final ConnectTimes connects;
    private final LongConsumer waitTime;
    private final LongConsumer useTime;
    private final List<AutoCloseable> callbacks = new ArrayList<>();

    PoolMetrics(Destination destination, String name, PulsePool pool, ConnectTimes connects) {
        this.pool = pool;
        this.connects = connects;
        waitTime = destination.timer(name, "wait_time", "Time that a borrower waited for a connection");
        useTime = destination.timer(name, "use_time", "Time that a borrower held a connection");
        connects.recordIn(destination.timer(name, "create_time", "Time taken to open a connection"));
        for (Convention convention : destination.conventions()) {
            callbacks.add(destination.meter().observe(pool::statistics, convention.counts(name, pool)));
        }
        pool.addBorrowListener(this);
    }

    @Override
    public void borrowed(long waitedNanos) {
        waitTime.accept(waitedNanos);
    }

    @Override
    public void returned(long heldNanos) {
        useTime.accept(heldNanos);
    }

    /** The agent outlives the application, and would keep it through the callbacks. */
    void withdraw() {
        pool.removeBorrowListener(this);
        pool.removeListener(connects);
        for (AutoCloseable callback : callbacks) {
            try {
                callback.close();
            } catch (Exception e) {
                LOG.warn("Cannot withdraw a metric of pool \"{}\"", pool.name(), e);
            }
        }
    }
}
