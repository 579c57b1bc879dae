package dev.pulsepool.spring.registration;

import dev.pulsepool.PulsePool;
import dev.pulsepool.spring.lookup.DataSources;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.Lifecycle;
import org.springframework.context.Phased;

/** Closes every pool's sockets before a checkpoint, and lets the pools connect again after the restore. */
public final class CheckpointLifecycle implements Lifecycle, Phased {

    private static final Logger log = LoggerFactory.getLogger(CheckpointLifecycle.class);
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final ConfigurableApplicationContext context;

    // Only the pools that stop() suspended, so that one which an operator suspended stays so.
    private final List<PulsePool> suspended = new CopyOnWriteArrayList<>();
    private volatile boolean running = true;

    public CheckpointLifecycle(ConfigurableApplicationContext context) {
        this.context = context;
    }

    @Override
    public void stop() {
        running = false;
        if (context.isClosed()) {
            // Beans that are about to be destroyed may still need the database.
            return;
        }
        for (PulsePool pool : DataSources.poolsIn(context)) {
            if (!pool.suspended()) {
                suspended.add(pool);
            }
            if (!pool.suspend(PATIENCE)) {
                log.warn("Pool \"{}\" still has connections in use, so a checkpoint will fail", pool.name());
            }
        }
    }

    @Override
    public void start() {
        suspended.forEach(PulsePool::resume);
        suspended.clear();
        running = true;
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    /** Stops after everything that may borrow, and starts before it. */
    @Override
    public int getPhase() {
        return Integer.MIN_VALUE;
    }
}
