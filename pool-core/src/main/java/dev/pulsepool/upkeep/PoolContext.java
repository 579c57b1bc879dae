package dev.pulsepool.upkeep;

import dev.pulsepool.dialect.DialectChoice;
import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.dialect.Traits;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.threads.DriverCalls;
import dev.pulsepool.threads.Scheduler;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What the parts of one section of a pool share. All of it is safe for any thread. The section for the pool's own user
 * is the host; those for alternate users and one-off connections are its guests, and use its threads.
 */
public final class PoolContext {

    private static final Logger LOG = LoggerFactory.getLogger(PoolContext.class);
    private static final long WARY_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    public final String name;
    public final DialectChoice dialect;
    public final ErrorRules errors;
    public final Scheduler scheduler;
    public final DriverCalls calls;
    public final EventBus events;
    public final Lender<PooledConnection> lender;
    public final Counters counters;
    public final Closer closer = new Closer(this);

    /** The places within {@code max-size}, which the host shares with alternate users. */
    public final Capacity places;

    /** This section's places. */
    public final Capacity capacity;

    private final Shared shared;
    private final boolean host;

    // Written by whichever thread meets a closed connection. Racing writers differ by moments, so any may win.
    private volatile long waryUntil;

    // Written under the pool's control lock.
    private volatile PoolSettings settings;
    private volatile int queryTimeoutSeconds;
    private volatile Phase phase = Phase.RUNNING;

    /** What is one for the whole pool. */
    private record Shared(
            String name,
            DialectChoice dialect,
            Scheduler scheduler,
            DriverCalls calls,
            EventBus events,
            Runnable review,
            AtomicBoolean reviewPosted,
            AtomicLong lastConnectionId,
            List<PoolContext> sections) {}

    /** Creates the host's context. The {@code review} is the housekeeper's look at the pool: see {@link #wake}. */
    public static PoolContext host(
            String name,
            PoolSettings settings,
            DialectChoice dialect,
            Scheduler scheduler,
            EventBus events,
            Lender.Demand demand,
            Runnable review) {
        Shared shared = new Shared(
                name,
                dialect,
                scheduler,
                new DriverCalls(scheduler),
                events,
                review,
                new AtomicBoolean(),
                new AtomicLong(),
                new CopyOnWriteArrayList<>());
        return new PoolContext(shared, settings, null, new Counters(), demand);
    }

    /** Creates the context of a guest, whose places count toward {@code quota}. */
    public PoolContext guest(PoolSettings own, Capacity quota, Counters totals, Lender.Demand demand) {
        PoolContext guest = new PoolContext(shared, own, quota, totals, demand);
        guest.lender.setTime(lender.now(), 0);
        return guest;
    }

    private PoolContext(
            Shared shared, PoolSettings settings, @Nullable Capacity quota, Counters counters, Lender.Demand demand) {
        this.shared = shared;
        this.host = quota == null;
        this.name = shared.name();
        this.settings = settings;
        this.dialect = shared.dialect();
        this.errors = new ErrorRules(dialect, settings);
        this.scheduler = shared.scheduler();
        this.calls = shared.calls();
        this.events = shared.events();
        this.counters = counters;
        this.lender = new Lender<>(settings.fairQueue(), settings.lifo(), demand);
        this.places = quota != null ? quota : new Capacity(() -> settings().maxSize(), null);
        this.capacity = new Capacity(() -> Integer.MAX_VALUE, places);
        setSettings(settings);
        shared.sections().add(this);
    }

    public Traits traits() {
        return dialect.current().traits();
    }

    public boolean isGuest() {
        return !host;
    }

    /** Drops a guest that has closed. */
    public void forget(PoolContext guest) {
        shared.sections().remove(guest);
    }

    /** The host and its guests. */
    public List<PoolContext> sections() {
        return shared.sections();
    }

    /** How much of {@code max-size} borrowers hold, one-off connections aside. */
    public int percentLent() {
        int lent = 0;
        for (PoolContext section : sections()) {
            if (section.counters == counters) {
                lent += section.lender.count(Slot.State.LENT);
            }
        }
        return 100 * lent / settings.maxSize();
    }

    long nextConnectionId() {
        return shared.lastConnectionId().incrementAndGet();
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
        AtomicBoolean posted = shared.reviewPosted();
        if (!posted.get() && posted.compareAndSet(false, true)) {
            scheduler.post(() -> {
                posted.set(false);
                shared.review().run();
            });
        }
    }

    /** Connections fail together: after one sign, none is lent until it is checked, and all idle ones are at once. */
    public void suspect(String sign) {
        LOG.debug("Pool \"{}\": checking all connections, because {}", name, sign);
        affected().forEach(section -> section.lender.raiseEpoch());
        wake();
    }

    // What befalls a guest may be its login's alone.
    private List<PoolContext> affected() {
        return host ? sections() : List.of(this);
    }

    /**
     * Like {@link #suspect}, for a connection that was closed under the pool. A kill or a shutdown takes sessions one
     * by one, so a check can pass a moment before its connection goes. Hence every borrow is checked for a short while.
     */
    public void suspectWave(String sign) {
        long until = now() + WARY_NANOS;
        affected().forEach(section -> section.waryUntil = until);
        suspect(sign);
    }

    public boolean isWary(long now) {
        return now < waryUntil;
    }

    /** How many given-up driver calls may still hold a thread before the pool starts no more dials. */
    int abandonedCallLimit() {
        return settings.maxSize() + 16;
    }

    /** A call and its abort for each pooled, one-off and abandoned connection, and a few for probes and the heartbeat. */
    public int workerLimit() {
        return 2 * (2 * settings.maxSize() + abandonedCallLimit()) + 8;
    }
}
