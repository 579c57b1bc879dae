package dev.pulsepool.section;

import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.connect.Connector;
import dev.pulsepool.connect.PhysicalConnection;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.dialect.socket.SocketCapture;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.threads.DeadlineExceeded;
import dev.pulsepool.threads.DriverCalls;
import dev.pulsepool.threads.Scheduler;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs every dial of the pool and its heartbeat, and learns from them whether the server can be reached. Housekeeper
 * only, except where a method says otherwise.
 */
public final class Dialer {

    private static final Logger LOG = LoggerFactory.getLogger(Dialer.class);
    private static final long MUTE_AFTER = TimeUnit.SECONDS.toNanos(1);
    private static final int MAX_EXTRA_PROBES = 4;
    private static final int RATIONED_DIALS = 10;

    /** Hears how a dial ended, on the housekeeper. */
    public interface Client {
        /** The dial began in {@code epoch} and took {@code nanos}. */
        void opened(PhysicalConnection physical, int epoch, long nanos);

        /** A dial that the pool itself gave up as useless ends with a {@link CancellationException}. */
        void failed(Throwable failure);
    }

    private final SectionControl section;
    private final Lender<PooledConnection> lender;
    private final Scheduler scheduler;
    private final DriverCalls calls;
    private final EventBus events;
    private final ErrorRules errors;
    private final Connector connector;
    private final Closer closer;
    private final Checker checker;
    private final RoleWatch role;
    private final DialPace pace = new DialPace();
    private final CredentialsWatch credentials;
    private final List<Dial> dials = new ArrayList<>();

    // For any thread. It falls only after the dial's client has heard the outcome, so it can exceed the list's size.
    private final AtomicInteger dialling = new AtomicInteger();

    private long connectTime;
    private long lastSuccessAt = -1;
    private int lastSuccessEpoch = -1;

    Dialer(
            SectionControl section,
            Lender<PooledConnection> lender,
            Scheduler scheduler,
            DriverCalls calls,
            EventBus events,
            ErrorRules errors,
            Connector connector,
            Closer closer,
            Checker checker,
            RoleWatch role) {
        this.lender = lender;
        this.scheduler = scheduler;
        this.calls = calls;
        this.events = events;
        this.errors = errors;
        this.section = section;
        this.connector = connector;
        this.closer = closer;
        this.checker = checker;
        this.role = role;
        this.credentials = new CredentialsWatch(section, scheduler, calls, connector, pace::dialAtOnce);
    }

    private final class Dial {
        final Client client;
        final boolean extraProbe;
        final long start = section.now();
        final int epoch = lender.epoch();
        final SocketCapture socket = new SocketCapture();
        DriverCalls.@Nullable Call call;
        boolean mute;

        // Written by the worker. While it is asking for credentials, or after the login, the server is not mute.
        volatile boolean awaitingServer;
        volatile @Nullable Credentials used;

        Dial(Client client, boolean extraProbe) {
            this.client = client;
            this.extraProbe = extraProbe;
        }
    }

    /** Starts a dial for a connection that has a place in the pool, or for the heartbeat's. */
    public void dial(Client client) {
        start(new Dial(client, false));
    }

    /** Starts a dial although all places are taken, perhaps by dials that will never answer. */
    void probeBeyondCapacity(Client client) {
        List<Dial> extra = dials.stream().filter(dial -> dial.extraProbe).toList();
        if (extra.size() >= MAX_EXTRA_PROBES) {
            cancel(extra.get(0));
        }
        start(new Dial(client, true));
    }

    private void start(Dial dial) {
        dials.add(dial);
        dialling.incrementAndGet();
        if (calls.abandoned() >= section.abandonedCallLimit()) {
            SQLException stuck = new SQLException(
                    calls.abandoned() + " driver calls have not returned, so the pool starts no more", "HY000");
            scheduler.post(() -> failed(dial, stuck));
            return;
        }
        dial.call = calls.start(
                "A connect",
                section.settings().connectTimeout().toNanos(),
                () -> open(dial),
                physical -> scheduler.post(() -> opened(dial, physical)),
                failure -> {
                    dial.socket.cut();
                    scheduler.post(() -> failed(dial, failure));
                },
                Dialer::abortUnwanted);
    }

    private PhysicalConnection open(Dial dial) throws Exception {
        Credentials login = connector.credentials();
        dial.used = login;
        dial.awaitingServer = true;
        PhysicalConnection physical = connector.open(login, dial.socket, () -> dial.awaitingServer = false);
        if (section.settings().testOnCreate()) {
            try {
                checker.validate(
                        physical, section.settings().validationTimeout().toNanos());
            } catch (Throwable e) {
                abortUnwanted(physical);
                throw e;
            }
        }
        return physical;
    }

    // On the dial's own worker, which is still there when the pool has closed.
    private static void abortUnwanted(PhysicalConnection physical) {
        try {
            physical.abort();
        } catch (SQLException | RuntimeException e) {
            LOG.debug("An unwanted connection did not close cleanly", e);
        }
    }

    private void opened(Dial dial, PhysicalConnection physical) {
        dials.remove(dial);
        long now = section.now();
        long took = now - dial.start;
        // Quick to follow a faster server, so that one cold first connect does not hold growth back for long.
        connectTime = connectTime == 0 || took < connectTime ? took : (3 * connectTime + took) / 4;
        lastSuccessAt = now;
        lastSuccessEpoch = dial.epoch;
        pace.succeeded();
        role.dialled(physical.facts().readOnly());
        reviewMuteDials(now);
        // After the failures that the line above posted, so that their places are free for this connection.
        scheduler.post(() -> {
            if (section.isRunning()) {
                dial.client.opened(physical, dial.epoch, took);
            } else {
                closer.close(physical, () -> {});
                dial.client.failed(new CancellationException());
            }
            dialling.decrementAndGet();
            section.wake();
        });
    }

    private void failed(Dial dial, Throwable failure) {
        dials.remove(dial);
        ConnectFault fault = faultOf(dial, failure);
        boolean outdated = fault == ConnectFault.MUTE && lastSuccessAt > dial.start;
        if (!(failure instanceof CancellationException) && !outdated) {
            LOG.debug("Pool \"{}\": a connect failed", section.name(), failure);
            long now = section.now();
            Outage former = pace.outage();
            pace.failed(dial.start, fault, failure, now);
            credentials.noteFailure(fault == ConnectFault.CREDENTIALS ? dial.used : null);
            if (!fault.sparesOpenConnections() && (former == null || former.failure() == null)) {
                section.suspect("a connect failed");
            }
            events.publish(PoolEvent.Type.CONNECT_FAILED, now - dial.start, Failures.describe(failure), failure);
        }
        dial.client.failed(failure);
        dialling.decrementAndGet();
        section.wake();
    }

    private ConnectFault faultOf(Dial dial, Throwable failure) {
        // A slow provider or slow init SQL says nothing of the network.
        boolean notTheServer = failure instanceof Connector.ProviderFailure
                || (failure instanceof DeadlineExceeded && !dial.awaitingServer);
        return notTheServer ? ConnectFault.OTHER : errors.connectFault(failure);
    }

    void tick(long now) {
        reviewMuteDials(now);
        if (pace.outage() != null) {
            credentials.tick(now);
        }
    }

    private void reviewMuteDials(long now) {
        long limit = muteAfter();
        for (Dial dial : dials) {
            if (dial.awaitingServer && now - dial.start >= limit) {
                if (lastSuccessAt > dial.start) {
                    // The server answers others, so this one is lost.
                    cancel(dial);
                } else if (!dial.mute && !pace.risksLockout()) {
                    // Servers delay repeated rejections on purpose, so after one a slow dial gets all its time.
                    dial.mute = true;
                    pace.failed(dial.start, ConnectFault.MUTE, null, now);
                }
            }
        }
    }

    /** How long a dial may go unanswered before the next starts: longer for a server whose logins are slow. */
    private long muteAfter() {
        return Math.min(Math.max(MUTE_AFTER, 3 * connectTime), DialPace.MUTE_SLOW_PACE);
    }

    private static void cancel(Dial dial) {
        if (dial.call != null) {
            dial.call.giveUp(new CancellationException());
        }
    }

    /** Gives up every dial under way. */
    void cancelAll() {
        dials.forEach(Dialer::cancel);
    }

    /** Whether a dial may start now. In an outage that is one at a time, though a mute one does not count. */
    public boolean mayDial(long now) {
        Outage outage = pace.outage();
        return outage == null
                || (pace.isDue(now)
                        && !isRationed(outage, now)
                        && dials.stream().allMatch(dial -> dial.mute));
    }

    /** Where mute dials never return, the last few that the limit allows are spread out, to outlast the outage. */
    private boolean isRationed(Outage outage, long now) {
        int spent = RATIONED_DIALS - (section.abandonedCallLimit() - calls.abandoned());
        return outage.fault() == ConnectFault.MUTE
                && spent > 0
                // Stuck borrowers come first: they are freed only while dials go on.
                && now - outage.faultSince()
                        > 2 * section.settings().heartbeatAbortAfter().toNanos()
                && now - outage.lastDialAt() < DialPace.MUTE_SLOW_PACE << Math.min(spent, RATIONED_DIALS);
    }

    /** A connection of the pool or the heartbeat has closed. If the server was full, the next dial need not wait. */
    public void placeFreed() {
        pace.placeFreed(section.now());
    }

    void loginChanged() {
        pace.dialAtOnce();
    }

    /** Whether a login has succeeded since the last sign of trouble, so that many may be tried at once. */
    boolean isProven() {
        return lastSuccessEpoch == lender.epoch();
    }

    /** When a dial last succeeded, or -1. */
    public long lastSuccessAt() {
        return lastSuccessAt;
    }

    long connectTime() {
        return connectTime;
    }

    /** The present outage, or null if the last dial succeeded. For any thread. */
    public @Nullable Outage outage() {
        return pace.outage();
    }

    /** Dials under way. For any thread. */
    public int dialling() {
        return dialling.get();
    }

    /** The longest that the pool leaves between two dials to a silent server. */
    public long longestSilentPause() {
        return DialPace.MUTE_SLOW_PACE + 2 * muteAfter();
    }
}
