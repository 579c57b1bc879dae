package dev.pulsepool.spring.otel;

import dev.pulsepool.PoolEvent;
import dev.pulsepool.PoolListener;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Hears how long a pool's connects take. Most are over before there is a histogram, so they are kept for it. */
final class ConnectTimes implements PoolListener {

    private static final int MOST_KEPT = 1024;

    // Both guarded by this. Nothing is kept once there is a histogram.
    private final List<Long> kept = new ArrayList<>();
    private @Nullable LongConsumer histogram;

    @Override
    public synchronized void onEvent(PoolEvent event) {
        if (event.type() != PoolEvent.Type.CONNECTION_OPENED) {
            return;
        }
        if (histogram != null) {
            histogram.accept(event.duration().toNanos());
        } else if (kept.size() < MOST_KEPT) {
            kept.add(event.duration().toNanos());
        }
    }

    synchronized void recordIn(LongConsumer nanos) {
        histogram = nanos;
        kept.forEach(nanos::accept);
        kept.clear();
    }
}
