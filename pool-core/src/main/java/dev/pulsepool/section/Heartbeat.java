package dev.pulsepool.section;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.HeartbeatStatus;
import dev.pulsepool.connect.PhysicalConnection;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.server.Server;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.threads.DriverCalls;
import java.net.Socket;
import java.sql.SQLException;
import java.util.EnumSet;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Beats on one connection outside the pool, so that health never competes with borrowers. Pools with the same URL and
 * login hear the beats of whichever of them has that connection. Without one, {@link PooledEvidence} stands in.
 *
 * <pre>
 *   an answer                  OK
 *   no answer in time          TIMEOUT; the connection stays until it answers or a new one works
 *   the statement fails        ERROR at once, then retries
 *   the connection is closed   retries at once on a new connection; ERROR only if all fail
 * </pre>
 *
 * <p>All state belongs to the housekeeper. A result for a connection that is no longer {@link #own} is ignored.
 */
public final class Heartbeat implements Server.Watcher {

    private static final int MAX_LOSSES_IN_A_ROW = 3;
    private static final long NEVER = Long.MAX_VALUE;
    // All that can decide how a beat ends.
    private static final Set<Setting> SUBJECT = EnumSet.of(
            Setting.URL,
            Setting.USERNAME,
            Setting.PASSWORD,
            Setting.DRIVER_PROPERTIES,
            Setting.CATALOG,
            Setting.SCHEMA,
            Setting.INIT_SQL,
            Setting.SESSION_VARIABLES,
            Setting.VALIDATION_QUERY,
            Setting.HEARTBEAT_QUERY,
            Setting.HEARTBEAT_PERIOD,
            Setting.HEARTBEAT_TIMEOUT);

    private enum Activity {
        RESTING,
        BEATING,
        LATE,
        WATCHING
    }

    private final Section section;
    private final DriverCalls calls;
    private final Server server;
    private final ErrorRules errors;
    private final Closer closer;
    private final Dialer dialer;
    private final Grower grower;
    private final ServerHealth health;
    private final PooledEvidence evidence;
    private final SilenceWatch silence;

    // Written by the housekeeper alone. Volatile for hasConnection() and for the worker that watches the socket.
    private volatile @Nullable PhysicalConnection own;
    // Equal for heartbeats that can stand in for one another.
    private volatile Object subject = new Object();
    // Set by whoever asks for the health, and taken down by the housekeeper.
    private final AtomicBoolean asked = new AtomicBoolean();
    private boolean listed;
    private long ownSince;
    private Activity activity = Activity.RESTING;
    private boolean dialling;
    private long overdueAt = NEVER;
    private long nextBeatAt;
    private long watchEndsAt;
    private long lastRoundAt = -1;
    private long othersBeatCountsUntil;
    private int retriesLeft;
    private int lossesInARow;

    Heartbeat(
            Section section,
            PoolServices pool,
            ErrorRules errors,
            Closer closer,
            Dialer dialer,
            Grower grower,
            ServerHealth health,
            PooledEvidence evidence) {
        this.section = section;
        this.calls = pool.calls();
        this.server = pool.server();
        this.errors = errors;
        this.closer = closer;
        this.dialer = dialer;
        this.grower = grower;
        this.health = health;
        this.evidence = evidence;
        this.silence = new SilenceWatch(section, server.gate());
    }

    public ServerHealth health() {
        return health;
    }

    /** For any thread. */
    public boolean hasConnection() {
        return own != null;
    }

    /** The status, for someone who acts on it. Only a pool that knows nothing yet lets them wait. For any thread. */
    public HeartbeatStatus check() {
        if (section.isRunning()) {
            asked.set(true);
            section.wake();
            health.awaitFirstReading();
        }
        return health.status();
    }

    private void seekEvidence(long now) {
        if (!section.connections().isEmpty()) {
            evidence.checkIfQuiet(now);
            return;
        }
        // An empty pool lets its database sleep, unless the former pool's health check would have woken it.
        boolean wake =
                health.state() == HeartbeatState.UNKNOWN || section.settings().isTakenOver(Setting.MIN_IDLE);
        if (wake && !grower.owesSize()) {
            grower.growTo(1);
            section.wake();
        }
    }

    /** Does what is due. */
    public void review(long now) {
        boolean wanted = isWanted();
        if (wanted != listed) {
            server.list(this, wanted);
            listed = wanted;
        }
        // A closing pool gives its connections up, which says nothing of the server.
        if (section.phase() != Phase.CLOSED && (!wanted || health.state() == HeartbeatState.UNKNOWN)) {
            evidence.reportLastContact();
        }
        if (section.isRunning()) {
            health.setLockout(evidence.lockout(now));
            if (asked.getAndSet(false)) {
                seekEvidence(now);
            }
        }
        health.setBeating(wanted);
        health.reviewLogins(now);
        silence.tick(now, wanted && health.state() == HeartbeatState.TIMEOUT, evidence::lastAnswerAt);
        if (!wanted) {
            drop(false);
            nextBeatAt = now;
            return;
        }
        if (evidence.review(now)) {
            nextBeatAt = now;
        }
        if (activity == Activity.WATCHING
                && now - watchEndsAt > 2 * section.settings().heartbeatTimeout().toNanos()) {
            // The end of the watch was lost, as on a full heap, and nothing else would bring the next beat.
            drop(true);
        }
        if (now >= overdueAt) {
            overdue(now);
        }
        if (!dialling
                && (activity == Activity.RESTING || activity == Activity.LATE)
                && (now >= nextBeatAt || serverIsBack())) {
            retriesLeft = section.settings().heartbeatErrorRetryCount();
            startRound(now);
        }
    }

    /** Until when no review is needed, unless something wakes the housekeeper. */
    public long quietUntil() {
        // The end of a watch calls for its own review.
        if (activity == Activity.WATCHING || !isWanted()) {
            return NEVER;
        }
        return activity == Activity.RESTING && !dialling ? nextBeatAt : 0;
    }

    private boolean isWanted() {
        PoolSettings settings = section.settings();
        // With nothing pooled and nothing to keep, a serverless database must be left to sleep.
        boolean asleep = settings.minIdle() == 0
                && section.siblings().size() == 1
                && section.connections().isEmpty()
                && dialer.outage() == null;
        return section.isRunning()
                && settings.heartbeatEnabled()
                && !section.traits().inMemory()
                && !asleep
                && dialer.lastSuccessAt() >= 0;
    }

    private boolean serverIsBack() {
        return dialer.outage() == null
                && health.state() != HeartbeatState.OK
                && dialer.lastSuccessAt() > lastRoundAt
                && (own == null || activity == Activity.LATE);
    }

    private void startRound(long now) {
        lastRoundAt = now;
        subject = subjectOf(section.settings());
        long lifetime = section.settings().maxLifetime().toNanos();
        if (lifetime > 0 && now - ownSince >= lifetime && dialer.outage() == null && activity != Activity.LATE) {
            // Like a pooled connection, it has to follow an address that moves.
            drop(false);
        }
        PhysicalConnection connection = own;
        if (connection != null && activity != Activity.LATE) {
            beat(connection);
        } else if (now < othersBeatCountsUntil && health.state() == HeartbeatState.OK && anotherHasConnection()) {
            nextBeatAt = now + section.settings().heartbeatPeriod().toNanos();
        } else if (mayHaveConnection(now) && isTurnToDial() && dialer.mayDial(now)) {
            dial(now);
        } else {
            judgeByPool(now);
        }
    }

    private Object subjectOf(PoolSettings settings) {
        if (section.hasOpaqueLogin() || !beatsOnOwnConnection()) {
            return this;
        }
        return SUBJECT.stream().map(settings::get).toList();
    }

    private boolean beatsOnOwnConnection() {
        PoolSettings settings = section.settings();
        boolean chosen = settings.heartbeatConnection().equals("own");
        if (settings.isExplicit(Setting.HEARTBEAT_CONNECTION)) {
            return chosen;
        }
        // That rule needs beats while every connection is lent.
        boolean aborts = settings.isExplicit(Setting.HEARTBEAT_ABORT_AFTER)
                && !settings.heartbeatAbortAfter().isZero();
        return (chosen || aborts) && !section.traits().shared();
    }

    private boolean mayHaveConnection(long now) {
        return beatsOnOwnConnection() && !server.isShortOfRoom(now) && !anotherHasConnection();
    }

    private boolean anotherHasConnection() {
        return audience().anyMatch(other -> other != this && (other.own != null || other.dialling));
    }

    /** This heartbeat and those that share its beats. For any thread. */
    private Stream<Heartbeat> audience() {
        return server.watchers().stream()
                .map(Heartbeat.class::cast)
                .filter(each -> each == this || each.subject.equals(subject));
    }

    /** In an outage the pool probes for both, unless it has no wish for another connection. */
    private boolean isTurnToDial() {
        Outage outage = dialer.outage();
        return outage == null || (outage.fault().sparesOpenConnections() && !grower.wantsMore());
    }

    private void judgeByPool(long now) {
        nextBeatAt =
                evidence.judge(now) ? now + section.settings().heartbeatPeriod().toNanos() : now;
    }

    private void overdue(long now) {
        long timeout = section.settings().heartbeatTimeout().toNanos();
        overdueAt = dialling ? now + timeout : NEVER;
        if (dialling) {
            evidence.judge(now);
        } else if (activity == Activity.BEATING) {
            activity = Activity.LATE;
            nextBeatAt = now;
            audience().forEach(each -> each.evidence.beatMissed(timeout, now));
        }
    }

    private void dial(long now) {
        dialer.dial(new OwnDial(), true);
        dialling = true;
        overdueAt = now + section.settings().heartbeatTimeout().toNanos();
    }

    private final class OwnDial implements Dial.Client {
        @Override
        public void opened(PhysicalConnection physical, int epoch, long nanos) {
            dialling = false;
            openedLate(physical, epoch, nanos);
        }

        @Override
        public void openedLate(PhysicalConnection physical, int epoch, long nanos) {
            if ((own != null && activity != Activity.LATE) || !mayHaveConnection(section.now())) {
                closer.close(physical, () -> {});
                return;
            }
            drop(true);
            own = physical;
            ownSince = section.now();
            beat(physical);
        }

        @Override
        public void failed(@Nullable ConnectFault fault) {
            dialling = false;
            long now = section.now();
            lastRoundAt = now;
            if (fault == null || !section.isRunning()) {
                nextBeatAt = now;
            } else if (fault == ConnectFault.REFUSED
                    && retriesLeft > 0
                    && server.gate().isOpen(now)) {
                retriesLeft--;
                dial(now);
            } else {
                judgeByPool(now);
            }
        }
    }

    private void beat(PhysicalConnection connection) {
        long start = section.now();
        calls.of(
                        () -> Beat.on(connection, section, errors),
                        beat -> whileOwn(connection, () -> ended(connection, beat)),
                        failure -> whileOwn(connection, () -> lost(failure)))
                .forHousekeeper()
                .start();
        activity = Activity.BEATING;
        overdueAt = start + section.settings().heartbeatTimeout().toNanos();
    }

    private void whileOwn(PhysicalConnection connection, Runnable step) {
        if (own == connection) {
            activity = Activity.RESTING;
            overdueAt = dialling ? overdueAt : NEVER;
            step.run();
        }
    }

    private void answered(PhysicalConnection connection, long latency) {
        long period = section.settings().heartbeatPeriod().toNanos();
        long pause = connection.facts().withinIdleLimit(period);
        nextBeatAt = section.now() + pause;
        audience().forEach(each -> {
            each.othersBeatCountsUntil = section.now() + 2 * period;
            each.health.answered(latency);
        });
        retriesLeft = section.settings().heartbeatErrorRetryCount();
        Socket socket = connection.socket();
        // A peer that drops every quiet connection must not make the heartbeat dial in a loop.
        if (socket == null || lossesInARow >= MAX_LOSSES_IN_A_ROW) {
            lossesInARow = 0;
        } else {
            watch(connection, socket, pause);
        }
    }

    private void watch(PhysicalConnection connection, Socket socket, long pause) {
        Callable<Boolean> quiet = () -> {
            if (SocketWatch.staysQuiet(socket, pause)) {
                return true;
            }
            if (own == connection) {
                // From this thread: every moment until the epoch rises, a dead connection can be lent.
                suspectKill();
            }
            throw new SQLException("The server closed the heartbeat's connection", "08006");
        };
        calls.of(
                        quiet,
                        stayed -> whileOwn(connection, () -> lossesInARow = 0),
                        failure -> whileOwn(connection, () -> {
                            lossesInARow++;
                            lost(failure);
                        }))
                .forHousekeeper()
                .start();
        activity = Activity.WATCHING;
        watchEndsAt = section.now() + pause;
    }

    private void suspectKill() {
        audience().forEach(each -> each.section.suspectKill("the heartbeat's connection was closed"));
    }

    private void ended(PhysicalConnection connection, Beat beat) {
        Throwable failure = beat.failure();
        if (failure == null) {
            answered(connection, beat.latency());
            return;
        }
        if (beat.fatal()) {
            suspectKill();
            lost(failure);
            return;
        }
        nextBeatAt = section.now() + section.settings().heartbeatPeriod().toNanos();
        audience().forEach(each -> each.health.failed(HeartbeatState.ERROR, failure));
        if (retriesLeft > 0) {
            retriesLeft--;
            beat(connection);
        }
    }

    private void lost(Throwable failure) {
        drop(true);
        long now = section.now();
        lastRoundAt = now;
        Outage outage = dialer.outage();
        if (retriesLeft == 0) {
            health.failed(HeartbeatState.ERROR, failure);
            nextBeatAt = now + section.settings().heartbeatPeriod().toNanos();
        } else if (!dialling) {
            retriesLeft--;
            // A refusal that the pool met a moment ago is no reason to skip a retry; a rejected login is.
            if (outage != null
                    && outage.fault() == ConnectFault.REFUSED
                    && server.gate().isOpen(now)) {
                dial(now);
            } else {
                startRound(now);
            }
        }
    }

    @Override
    public boolean yieldConnection() {
        boolean had = own != null || dialling;
        drop(false);
        // It may be another pool's, whose housekeeping rests for as long as a watch goes on.
        section.wake();
        return had;
    }

    /** Gives up the connection, if there is one. One that is broken or in a beat is aborted, since a close could hang. */
    private void drop(boolean broken) {
        PhysicalConnection connection = own;
        if (connection == null) {
            return;
        }
        boolean abort = broken || activity == Activity.BEATING || activity == Activity.LATE;
        activity = Activity.RESTING;
        own = null;
        if (abort) {
            closer.abort(connection, () -> {});
        } else {
            closer.close(connection, () -> {});
        }
    }
}
