package dev.pulsepool.upkeep;

import dev.pulsepool.dialect.Dialect;
import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.dialect.Traits;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.threads.DriverCalls;
import dev.pulsepool.threads.Scheduler;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the parts of one pool share. All of it is safe for any thread. */
public final class PoolContext {

    private static final Logger LOG = LoggerFactory.getLogger(PoolContext.class);
    private static final long WARY_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    public final String name;
    public final Dialect dialect;
    public final Traits traits;
    public final ErrorRules errors;
    public final Scheduler scheduler;
    public final DriverCalls calls;
    public final EventBus events;
    public final Lender<PooledConnection> lender;
    public final Capacity capacity = new Capacity(() -> settings().maxSize());
    public final Counters counters = new Counters();

    private volatile long waryUntil;

    private final Runnable review;
    private final AtomicBoolean reviewPosted = new AtomicBoolean();

    // Written under the pool's control lock.
    private volatile PoolSettings settings;
    private volatile int queryTimeoutSeconds;
    private volatile Phase phase = Phase.RUNNING;

    /** The {@code review} is the housekeeper's look at the pool, which {@link #wake} asks for. */
    public PoolContext(
            String name,
            PoolSettings settings,
            Dialect dialect,
            Scheduler scheduler,
            EventBus events,
            Lender.Demand demand,
            Runnable review) {
        this.name = name;
        this.settings = settings;
        this.dialect = dialect;
        this.traits = dialect.traits();
        this.errors = new ErrorRules(dialect, settings);
        this.scheduler = scheduler;
        this.calls = new DriverCalls(scheduler);
        this.events = events;
        this.lender = new Lender<>(settings.fairQueue(), settings.lifo(), demand);
        this.review = review;
        setSettings(settings);
    }

    public PoolSettings settings() {
        return settings;
    }

    /** The default for statements, rounded up to JDBC's whole seconds. */
    public int queryTimeoutSeconds() {
        return queryTimeoutSeconds;
    }

    public void setSettings(PoolSettings changed) {
        settings = changed;
        queryTimeoutSeconds = (int) changed.queryTimeout().plusMillis(999).toSeconds();
    }

    public Phase phase() {
        return phase;
    }

    public void setPhase(Phase next) {
        phase = next;
    }

    public boolean isRunning() {
        return phase == Phase.RUNNING;
    }

    public long now() {
        return scheduler.now();
    }

    /** Has the housekeeper look at the pool soon. Calls that come before it does are merged. */
    public void wake() {
        if (!reviewPosted.get() && reviewPosted.compareAndSet(false, true)) {
            scheduler.post(() -> {
                reviewPosted.set(false);
                review.run();
            });
        }
    }

    /** Connections fail together: after one sign, none is lent until it is checked, and all idle ones are at once. */
    public void suspect(String sign) {
        LOG.debug("Pool \"{}\": checking all connections, because {}", name, sign);
        lender.raiseEpoch();
        wake();
    }

    /**
     * Like {@link #suspect}, for a connection that was closed under the pool. A kill or a shutdown takes sessions one by
     * one, so a check can pass a moment before its connection goes. Hence every borrow is checked for a short while.
     */
    public void suspectWave(String sign) {
        waryUntil = now() + WARY_NANOS;
        suspect(sign);
    }

    public boolean isWary(long now) {
        return now < waryUntil;
    }

    /** How many given-up driver calls may still hold a thread before the pool starts no more dials. */
    int abandonedCallLimit() {
        return settings.maxSize() + 16;
    }

    /** A call and its abort for every connection and every abandoned call, and a few for probes and the heartbeat. */
    public int workerLimit() {
        return 2 * (settings.maxSize() + abandonedCallLimit()) + 8;
    }
}
