package dev.pulsepool.engine;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.PoolStartException;
import dev.pulsepool.PoolStartException.Reason;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.routing.Handles;
import dev.pulsepool.routing.UserSections;
import dev.pulsepool.section.Failures;
import dev.pulsepool.section.Heartbeat;
import dev.pulsepool.section.Outage;
import dev.pulsepool.section.Phase;
import dev.pulsepool.section.PoolServices;
import dev.pulsepool.section.Section;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Secrets;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.threads.DriverCalls;
import dev.pulsepool.threads.Scheduler;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts, suspends and closes a pool, on the caller's thread. */
final class Lifecycle {

    private static final Logger LOG = LoggerFactory.getLogger(Lifecycle.class);
    private static final long FIRST_POLL_NANOS = TimeUnit.MICROSECONDS.toNanos(100);
    private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

    private final Section main;
    private final UserSections users;
    private final @Nullable Handles handles;
    private final Object control;
    private final Scheduler scheduler;
    private final DriverCalls calls;
    private final EventBus events;
    private final Heartbeat heartbeat;
    private final Housekeeping housekeeping;
    private final Runnable whenClosed;
    // Set by the one close that does the work, when it has finished.
    private volatile boolean closeEnded;

    Lifecycle(
            Section main,
            UserSections users,
            @Nullable Handles handles,
            Heartbeat heartbeat,
            Housekeeping housekeeping,
            Object control,
            PoolServices services,
            Runnable whenClosed) {
        this.main = main;
        this.users = users;
        this.handles = handles;
        this.control = control;
        this.scheduler = services.scheduler();
        this.calls = services.calls();
        this.events = services.events();
        this.heartbeat = heartbeat;
        this.housekeeping = housekeeping;
        this.whenClosed = whenClosed;
    }

    void start() {
        PoolSettings settings = main.settings();
        boolean needsDatabase = !settings.initializationTimeout().isNegative();
        // Even a pool that starts empty connects once, to show that it can.
        main.growTo(Math.max(settings.initialSize(), needsDatabase ? 1 : 0));
        main.expectStartWithin(settings.initializationTimeout());
        LOG.info("Pool \"{}\" starts with max-size {}{}", main.name(), settings.maxSize(), target(" for "));
        events.publish(PoolEvent.Type.STARTED, "The pool has started");
        // Last, so that no event of a connection comes before that one.
        scheduler.start(housekeeping::round);
    }

    private String target(String preposition) {
        String url = main.settings().url();
        return url == null ? "" : preposition + Failures.oneLine(Secrets.maskUrl(url));
    }

    /** Waits for the first connection as {@code initialization-timeout} says, and then for the initial size. */
    void awaitStart() {
        PoolSettings settings = main.settings();
        if (settings.initializationTimeout().isNegative()) {
            return;
        }
        long deadline = main.now() + settings.initializationTimeout().toNanos();
        BooleanSupplier connected = () -> main.counters().opened.get() > 0;
        // Every dial counts as failed by its deadline, so this does too.
        boolean ended = await(
                () -> connected.getAsBoolean() || !main.isRunning() || (hasFailed() && main.now() >= deadline),
                Long.MAX_VALUE);
        Outage outage = main.outage();
        if (ended
                && settings.needsDatabaseToStart()
                && !connected.getAsBoolean()
                && outage != null
                && outage.failure() != null
                && !startsForRecovery(outage)) {
            close();
            throw startFailure(outage, outage.failure());
        }
        await(
                () -> !main.owesSize() || hasFailed() || !main.isRunning(),
                settings.connectTimeout().toNanos());
        if (settings.initialSize() == 0
                && settings.minIdle() == 0
                && !main.traits().inMemory()) {
            main.connections().forEach(pooled -> pooled.markForRetirement(CloseReason.SURPLUS));
            main.wake();
            await(
                    () -> main.capacity().taken() == 0,
                    settings.validationTimeout().toNanos());
        }
    }

    /** The other databases' branches must be recovered, and their locks freed, even while this one is away. */
    private boolean startsForRecovery(Outage outage) {
        return main.settings().takesPartInXa()
                && !main.settings().isExplicit(Setting.INITIALIZATION_TIMEOUT)
                && (outage.fault() == ConnectFault.REFUSED || outage.fault() == ConnectFault.MUTE);
    }

    private boolean hasFailed() {
        Outage outage = main.outage();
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
                "Pool \"" + main.name() + "\" could not connect" + target(" to ") + ": " + Failures.describe(failure),
                failure);
    }

    /**
     * Refuses new borrows, gives present ones {@code shutdown-timeout} to finish, and ends the rest. A second caller
     * waits for the first, or a shutdown hook could let the JVM end in the middle of that time.
     */
    void close() {
        long start = System.nanoTime();
        long patience = main.settings().shutdownTimeout().toNanos();
        Handles open = handles;
        if (open != null) {
            // A handle that is between transactions needs connections to finish with.
            open.refuseNew();
            await(() -> open.open() == 0 || !main.isRunning(), patience);
        }
        if (!enter(Phase.CLOSED)) {
            await(() -> closeEnded, Long.MAX_VALUE);
            return;
        }
        try {
            drain(patience - (System.nanoTime() - start));
        } finally {
            closeEnded = true;
        }
    }

    /** Lets go of what a pool that never started has joined. */
    void discard() {
        whenClosed.run();
    }

    private void drain(long patience) {
        PoolSettings settings = main.settings();
        if (!await(this::hasNoSlots, patience)) {
            endRemaining();
        }
        // A cancel gets three such deadlines or a close one, and the abort that follows another.
        awaitDrained(4 * settings.validationTimeout().toNanos() + POLL_NANOS, () -> true);
        scheduler.shutdown();
        whenClosed.run();
        LOG.info("Pool \"{}\" is closed", main.name());
        events.publish(PoolEvent.Type.CLOSED, "The pool is closed");
        events.close();
    }

    /** Stops lending and closes every connection as it comes back. Returns whether none was left within the time. */
    boolean suspend(long waitNanos) {
        if (enter(Phase.SUSPENDED)) {
            LOG.info("Pool \"{}\" is suspended", main.name());
            events.publish(PoolEvent.Type.SUSPENDED, "The pool is suspended");
        }
        // A call that was given up may still have its socket.
        return awaitDrained(waitNanos, () -> calls.abandoned() == 0);
    }

    void resume() {
        if (enter(Phase.RUNNING)) {
            main.settingsChanged(false);
            LOG.info("Pool \"{}\" is resumed", main.name());
            events.publish(PoolEvent.Type.RESUMED, "The pool is resumed");
        }
    }

    private boolean enter(Phase next) {
        synchronized (control) {
            if (main.phase() == Phase.CLOSED || main.phase() == next) {
                return false;
            }
            sections().filter(section -> section.phase() != Phase.CLOSED).forEach(section -> section.enter(next));
            return true;
        }
    }

    private Stream<Section> sections() {
        return Stream.concat(Stream.of(main), users.all().stream().map(user -> user.section));
    }

    private void endRemaining() {
        int ended = sections().mapToInt(Section::endRemaining).sum();
        if (ended > 0) {
            LOG.warn("Pool \"{}\": ended {} connections still in use after shutdown-timeout", main.name(), ended);
        }
    }

    private boolean hasNoSlots() {
        return sections().allMatch(section -> section.connections().isEmpty());
    }

    /** Waits until no connection is open. False if the time ran out, or the pool was resumed meanwhile. */
    private boolean awaitDrained(long limitNanos, BooleanSupplier also) {
        // A round that began before the change of phase may yet start a dial, which no count shows until it has.
        // The one after that takes the section out of what it shares with other pools.
        long settledAfter = housekeeping.roundsBegun() + 2;
        BooleanSupplier drained = () -> (hasBegun(settledAfter) || closeEnded)
                && !heartbeat.hasConnection()
                && sections().allMatch(Section::isDrained)
                && also.getAsBoolean();
        return await(() -> main.isRunning() || drained.getAsBoolean(), limitNanos) && !main.isRunning();
    }

    private boolean hasBegun(long round) {
        boolean begun = housekeeping.roundsBegun() >= round;
        if (!begun) {
            scheduler.wake();
        }
        return begun;
    }

    /** Polls, because what it waits for is spread over many threads that should not pay for a signal. */
    static boolean await(BooleanSupplier done, long limitNanos) {
        long start = System.nanoTime();
        boolean interrupted = false;
        try {
            while (!done.getAsBoolean()) {
                long waited = System.nanoTime() - start;
                if (waited >= limitNanos) {
                    return false;
                }
                interrupted |= Thread.interrupted();
                // Most waits are for a round or two, and whoever opens or closes many pools pays for each in turn.
                LockSupport.parkNanos(Math.min(POLL_NANOS, FIRST_POLL_NANOS + waited / 4));
            }
            return true;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
