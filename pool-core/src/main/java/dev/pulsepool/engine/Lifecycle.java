package dev.pulsepool.engine;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.PoolStartException;
import dev.pulsepool.PoolStartException.Reason;
import dev.pulsepool.heartbeat.Heartbeat;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Secrets;
import dev.pulsepool.upkeep.Failures;
import dev.pulsepool.upkeep.Outage;
import dev.pulsepool.upkeep.Phase;
import dev.pulsepool.upkeep.PoolContext;
import dev.pulsepool.upkeep.PooledConnection;
import dev.pulsepool.upkeep.Upkeep;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts, suspends and closes a pool, on the caller's thread. */
final class Lifecycle {

    private static final Logger LOG = LoggerFactory.getLogger(Lifecycle.class);
    private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

    private final Section host;
    private final Guests guests;
    private final Object control;
    private final PoolContext context;
    private final Upkeep upkeep;
    private final Heartbeat heartbeat;
    // Set by the one close that does the work, when it has finished.
    private volatile boolean closeEnded;

    Lifecycle(Section host, Guests guests, Heartbeat heartbeat, Object control) {
        this.host = host;
        this.guests = guests;
        this.control = control;
        this.context = host.context;
        this.upkeep = host.upkeep;
        this.heartbeat = heartbeat;
    }

    void start(Runnable firstTick) {
        PoolSettings settings = context.settings();
        boolean needsDatabase = !settings.initializationTimeout().isNegative();
        // Even a pool that starts empty connects once, to show that it can.
        upkeep.grower.growTo(Math.max(settings.initialSize(), needsDatabase ? 1 : 0));
        context.scheduler.limitWorkers(context.workerLimit());
        LOG.info("Pool \"{}\" starts with max-size {}{}", context.name, settings.maxSize(), target(" for "));
        context.events.publish(PoolEvent.Type.STARTED, "The pool has started");
        // Last, so that no event of a connection comes before that one.
        context.scheduler.post(firstTick);
    }

    private String target(String preposition) {
        String url = context.settings().url();
        return url == null ? "" : preposition + Failures.oneLine(Secrets.maskUrl(url));
    }

    /** Waits for the first connection as {@code initialization-timeout} says, and then for the initial size. */
    void awaitStart() {
        PoolSettings settings = context.settings();
        if (settings.initializationTimeout().isNegative()) {
            return;
        }
        long deadline = context.now() + settings.initializationTimeout().toNanos();
        BooleanSupplier connected = () -> context.counters.opened.get() > 0;
        // Every dial ends by its deadline, so this does too.
        boolean ended = await(
                () -> connected.getAsBoolean() || !context.isRunning() || (hasFailed() && context.now() >= deadline),
                Long.MAX_VALUE);
        Outage outage = upkeep.dialer.outage();
        if (ended && !connected.getAsBoolean() && outage != null && outage.failure() != null) {
            close();
            throw startFailure(outage, outage.failure());
        }
        await(
                () -> !upkeep.grower.owesSize() || hasFailed() || !context.isRunning(),
                settings.connectTimeout().toNanos());
        if (settings.initialSize() == 0
                && settings.minIdle() == 0
                && !context.traits().inMemory()) {
            context.lender.slots().forEach(pooled -> pooled.doom(CloseReason.SURPLUS));
            context.wake();
            await(
                    () -> context.capacity.taken() == 0,
                    settings.validationTimeout().toNanos());
        }
    }

    private boolean hasFailed() {
        Outage outage = upkeep.dialer.outage();
        return outage != null && outage.failure() != null;
    }

    private PoolStartException startFailure(Outage outage, Throwable failure) {
        Reason reason = switch (outage.fault()) {
            case MUTE, REFUSED -> Reason.UNREACHABLE;
            case CREDENTIALS -> Reason.CREDENTIALS;
            case FULL, OTHER -> Reason.REJECTED;
        };
        return new PoolStartException(
                reason,
                "Pool \"" + context.name + "\" could not connect" + target(" to ") + ": " + Failures.describe(failure),
                failure);
    }

    /**
     * Refuses new borrows, gives present ones {@code shutdown-timeout} to finish, and ends the rest. A second caller
     * waits for the first, or a shutdown hook could let the JVM end in the middle of that time.
     */
    void close() {
        if (!enter(Phase.CLOSED)) {
            await(() -> closeEnded, Long.MAX_VALUE);
            return;
        }
        try {
            drain();
        } finally {
            closeEnded = true;
        }
    }

    private void drain() {
        PoolSettings settings = context.settings();
        if (!await(this::hasNoSlots, settings.shutdownTimeout().toNanos())) {
            endRemaining();
        }
        // A close gets one deadline, and the abort that follows a hung one another.
        awaitDrained(2 * settings.validationTimeout().toNanos() + POLL_NANOS, () -> true);
        context.scheduler.shutdown();
        LOG.info("Pool \"{}\" is closed", context.name);
        context.events.publish(PoolEvent.Type.CLOSED, "The pool is closed");
        context.events.close();
    }

    /** Stops lending and closes every connection as it comes back. Returns whether none was left within the time. */
    boolean suspend(long waitNanos) {
        if (enter(Phase.SUSPENDED)) {
            LOG.info("Pool \"{}\" is suspended", context.name);
            context.events.publish(PoolEvent.Type.SUSPENDED, "The pool is suspended");
        }
        // A call that was given up may still have its socket.
        return awaitDrained(waitNanos, () -> context.calls.abandoned() == 0);
    }

    void resume() {
        if (enter(Phase.RUNNING)) {
            context.scheduler.post(() -> upkeep.settingsChanged(false));
            LOG.info("Pool \"{}\" is resumed", context.name);
            context.events.publish(PoolEvent.Type.RESUMED, "The pool is resumed");
        }
    }

    private boolean enter(Phase next) {
        synchronized (control) {
            if (context.phase() == Phase.CLOSED || context.phase() == next) {
                return false;
            }
            sections()
                    .filter(section -> section.context.phase() != Phase.CLOSED)
                    .forEach(section -> section.enter(next));
            return true;
        }
    }

    private Stream<Section> sections() {
        return Stream.concat(Stream.of(host), guests.all().stream().map(guest -> guest.section));
    }

    private void endRemaining() {
        int ended = sections().mapToInt(Lifecycle::endRemaining).sum();
        if (ended > 0) {
            LOG.warn("Pool \"{}\": ended {} connections still in use after shutdown-timeout", context.name, ended);
        }
    }

    private static int endRemaining(Section section) {
        int lent = 0;
        for (PooledConnection pooled : section.context.lender.slots()) {
            if (section.upkeep.closer.revoke(
                    pooled, pooled.lease(), CloseReason.SHUTDOWN, "the pool was closed", null)) {
                lent++;
            } else {
                pooled.tryHold();
                section.upkeep.closer.discard(pooled, CloseReason.SHUTDOWN);
            }
        }
        return lent;
    }

    private boolean hasNoSlots() {
        return sections().allMatch(section -> section.context.lender.slots().isEmpty());
    }

    /** Waits until no connection is open. False if the time ran out, or the pool was resumed meanwhile. */
    private boolean awaitDrained(long limitNanos, BooleanSupplier also) {
        // A round that began before the change of phase may yet start a dial, which no count shows until it has.
        AtomicBoolean roundEnded = new AtomicBoolean();
        context.scheduler.post(() -> roundEnded.set(true));
        BooleanSupplier drained = () -> (roundEnded.get() || closeEnded)
                && upkeep.dialer.dialling() == 0
                && !heartbeat.hasConnection()
                && sections().allMatch(Section::isDrained)
                && also.getAsBoolean();
        return await(() -> context.isRunning() || drained.getAsBoolean(), limitNanos) && !context.isRunning();
    }

    /** Polls, because what it waits for is spread over many threads that should not pay for a signal. */
    private static boolean await(BooleanSupplier done, long limitNanos) {
        long start = System.nanoTime();
        boolean interrupted = false;
        try {
            while (!done.getAsBoolean()) {
                if (System.nanoTime() - start >= limitNanos) {
                    return false;
                }
                interrupted |= Thread.interrupted();
                LockSupport.parkNanos(POLL_NANOS);
            }
            return true;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
