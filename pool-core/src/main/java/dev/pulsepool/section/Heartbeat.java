package dev.pulsepool.section;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.connect.PhysicalConnection;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.threads.DeadlineExceeded;
import dev.pulsepool.threads.DriverCalls;
import dev.pulsepool.threads.Scheduler;
import java.net.Socket;
import java.sql.SQLException;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * Beats on one connection outside the pool, so that health never competes with borrowers.
 *
 * <pre>
 *   an answer                  OK
 *   no answer in time          TIMEOUT, and a new connection at once
 *   the statement fails        ERROR at once, then retries
 *   the connection is closed   retries at once on a new connection; ERROR only if all fail
 * </pre>
 *
 * <p>All state belongs to the housekeeper. Workers post their results to it, and a result for a connection that
 * is no longer {@link #own} is ignored.
 */
public final class Heartbeat {

    private static final int MAX_LOSSES_IN_A_ROW = 3;

    private enum Activity {
        RESTING,
        DIALLING,
        BEATING,
        WATCHING
    }

    private final Section section;
    private final Lender<PooledConnection> lender;
    private final Scheduler scheduler;
    private final DriverCalls calls;
    private final ErrorRules errors;
    private final Closer closer;
    private final Grower grower;
    private final RoleWatch role;
    private final Dialer dialer;
    private final ServerHealth health;
    private final PooledEvidence evidence;
    private final SilenceWatch silence;

    // Written by the housekeeper alone. Volatile for hasConnection() and for the worker that watches its socket.
    private volatile @Nullable PhysicalConnection own;
    private long ownSince;
    private Activity activity = Activity.RESTING;
    private long dialOverdueAt;
    private long nextBeatAt;
    private long lastRoundAt = -1;
    private int retriesLeft;
    private int lossesInARow;

    Heartbeat(
            Section section,
            Lender<PooledConnection> lender,
            Scheduler scheduler,
            DriverCalls calls,
            ErrorRules errors,
            Closer closer,
            Dialer dialer,
            Grower grower,
            RoleWatch role,
            Checker checker,
            EventBus events) {
        this.lender = lender;
        this.scheduler = scheduler;
        this.calls = calls;
        this.errors = errors;
        this.closer = closer;
        this.dialer = dialer;
        this.grower = grower;
        this.role = role;
        this.section = section;
        this.health = new ServerHealth(section, events, dialer);
        this.evidence = new PooledEvidence(section, lender, scheduler, calls, closer, dialer, checker, health);
        this.silence = new SilenceWatch(section, dialer, health, evidence);
    }

    public ServerHealth health() {
        return health;
    }

    /** For any thread. */
    public boolean hasConnection() {
        return own != null;
    }

    /** Does what is due. */
    public void review(long now) {
        boolean wanted = isWanted();
        // A closing pool gives its connections up, which says nothing of the server.
        if (section.phase() != Phase.CLOSED && (!wanted || health.state() == HeartbeatState.UNKNOWN)) {
            evidence.reportLastContact();
        }
        health.setBeating(wanted);
        health.reviewLogins(now);
        silence.tick(now, wanted);
        Outage outage = dialer.outage();
        if (!wanted) {
            drop(false);
            nextBeatAt = now;
        } else if (activity == Activity.DIALLING) {
            reviewDial(outage, now);
        } else if (own != null && activity != Activity.BEATING && mustGiveUpPlace(outage)) {
            yieldPlace();
        } else if (own != null && activity != Activity.BEATING && outage == null && section.awaitsLoginProof()) {
            drop(false);
            startRound(null, now);
        } else if (activity == Activity.RESTING && (now >= nextBeatAt || serverIsBack(outage))) {
            retriesLeft = section.settings().heartbeatErrorRetryCount();
            startRound(outage, now);
        }
    }

    /** Until when no review is needed, unless something wakes the housekeeper. */
    public long quietUntil() {
        // The end of a watch calls for its own review.
        if (activity == Activity.WATCHING || !isWanted()) {
            return Long.MAX_VALUE;
        }
        return activity == Activity.RESTING ? nextBeatAt : 0;
    }

    private boolean isWanted() {
        PoolSettings settings = section.settings();
        // With nothing pooled and nothing to keep, a serverless database must be left to sleep.
        boolean asleep = settings.minIdle() == 0
                && section.siblings().size() == 1
                && lender.slots().isEmpty()
                && dialer.outage() == null;
        return section.isRunning()
                && settings.heartbeatEnabled()
                && !section.traits().inMemory()
                && !asleep
                && dialer.lastSuccessAt() >= 0;
    }

    private boolean serverIsBack(@Nullable Outage outage) {
        return own == null
                && outage == null
                && health.state() != HeartbeatState.OK
                && dialer.lastSuccessAt() > lastRoundAt;
    }

    private boolean mustGiveUpPlace(@Nullable Outage outage) {
        return outage != null && outage.fault() == ConnectFault.FULL && grower.wantsMore();
    }

    private void yieldPlace() {
        PhysicalConnection leaving = own;
        own = null;
        activity = Activity.RESTING;
        if (leaving != null) {
            closer.close(leaving, () -> scheduler.post(dialer::placeFreed));
        }
    }

    private void startRound(@Nullable Outage outage, long now) {
        lastRoundAt = now;
        long lifetime = section.settings().maxLifetime().toNanos();
        if (lifetime > 0 && now - ownSince >= lifetime && outage == null) {
            // Like a pooled connection, it has to follow an address that moves.
            drop(false);
        }
        PhysicalConnection connection = own;
        if (connection != null) {
            beat(connection);
        } else if (outage == null || isTurnToDial(outage, now)) {
            dial(now);
        } else {
            judgeByPool(outage, now);
        }
    }

    /** In an outage the pool probes for both, unless it has no wish for another connection. */
    private boolean isTurnToDial(Outage outage, long now) {
        return outage.fault().sparesOpenConnections() && !grower.wantsMore() && dialer.mayDial(now);
    }

    private void judgeByPool(Outage outage, long now) {
        boolean judged = evidence.judge(outage, now);
        nextBeatAt = judged ? now + section.settings().heartbeatPeriod().toNanos() : now;
    }

    private void dial(long now) {
        activity = Activity.DIALLING;
        dialOverdueAt = now + section.settings().heartbeatTimeout().toNanos();
        dialer.dial(new Dialer.Client() {
            @Override
            public void opened(PhysicalConnection physical, int epoch, long nanos) {
                own = physical;
                ownSince = section.now();
                beat(physical);
            }

            @Override
            public void failed(Throwable failure) {
                dialFailed(failure);
            }
        });
    }

    private void reviewDial(@Nullable Outage outage, long now) {
        if (now < dialOverdueAt) {
            return;
        }
        long timeout = section.settings().heartbeatTimeout().toNanos();
        dialOverdueAt = now + timeout;
        if (outage != null) {
            evidence.judge(outage, now);
        } else {
            health.failed(HeartbeatState.TIMEOUT, new DeadlineExceeded("The heartbeat's connect", timeout));
        }
    }

    private void dialFailed(Throwable failure) {
        activity = Activity.RESTING;
        long now = section.now();
        lastRoundAt = now;
        Outage outage = dialer.outage();
        if (outage == null || failure instanceof CancellationException || !section.isRunning()) {
            nextBeatAt = now;
        } else if (outage.fault() == ConnectFault.REFUSED && retriesLeft > 0) {
            retriesLeft--;
            dial(now);
        } else {
            judgeByPool(outage, now);
        }
    }

    private void beat(PhysicalConnection connection) {
        activity = Activity.BEATING;
        long timeout = section.settings().heartbeatTimeout().toNanos();
        long start = section.now();
        calls.start(
                "The heartbeat",
                timeout,
                () -> new Answer(ask(connection, timeout), section.now() - start),
                answer -> whileOwn(connection, () -> answered(connection, answer)),
                failure -> {
                    boolean closed = !(failure instanceof DeadlineExceeded)
                            && failure instanceof SQLException sql
                            && errors.isFatal(sql, connection.connection());
                    whileOwn(connection, () -> beatFailed(connection, failure, closed));
                });
    }

    private record Answer(boolean readOnly, long latency) {}

    /** Returns whether the server was found read-only. By default the question for the role is the beat. */
    private boolean ask(PhysicalConnection connection, long timeout) throws SQLException {
        String query = section.settings().heartbeatQuery();
        if (query != null || !section.traits().checksRole()) {
            connection.check(query, timeout);
        }
        return section.traits().checksRole() && connection.isOnReadOnlyServer();
    }

    private void whileOwn(PhysicalConnection connection, Runnable step) {
        scheduler.post(() -> {
            if (own == connection) {
                activity = Activity.RESTING;
                step.run();
            }
        });
    }

    private void answered(PhysicalConnection connection, Answer answer) {
        health.answered(answer.latency());
        long pause = connection
                .facts()
                .withinIdleLimit(section.settings().heartbeatPeriod().toNanos());
        nextBeatAt = section.now() + pause;
        retriesLeft = section.settings().heartbeatErrorRetryCount();
        if (answer.readOnly() && role.leavesReadOnly()) {
            role.doubt();
            drop(false);
            nextBeatAt = section.now();
            return;
        }
        Socket socket = connection.socket();
        // A peer that drops every quiet connection must not make the heartbeat dial in a loop.
        if (socket == null || lossesInARow >= MAX_LOSSES_IN_A_ROW) {
            lossesInARow = 0;
        } else {
            watch(connection, socket, pause);
        }
    }

    private void watch(PhysicalConnection connection, Socket socket, long pause) {
        activity = Activity.WATCHING;
        scheduler.runBlocking(() -> {
            if (SocketWatch.staysQuiet(socket, pause)) {
                whileOwn(connection, () -> {
                    lossesInARow = 0;
                    review(section.now());
                });
            } else if (own == connection) {
                // From this thread: every moment until the epoch rises, a dead connection can be lent.
                section.suspectKill("the heartbeat's connection was closed");
                whileOwn(connection, () -> {
                    lossesInARow++;
                    lost(new SQLException("The server closed the heartbeat's connection", "08006"));
                });
            }
        });
    }

    private void beatFailed(PhysicalConnection connection, Throwable failure, boolean closed) {
        long now = section.now();
        if (failure instanceof DeadlineExceeded) {
            section.suspect("a beat was missed");
            health.failed(HeartbeatState.TIMEOUT, failure);
            drop(true);
            nextBeatAt = now;
        } else if (closed) {
            section.suspectKill("the heartbeat's connection was closed");
            lost(failure);
        } else {
            health.failed(HeartbeatState.ERROR, failure);
            nextBeatAt = now + section.settings().heartbeatPeriod().toNanos();
            if (retriesLeft > 0) {
                retriesLeft--;
                beat(connection);
            }
        }
    }

    private void lost(Throwable failure) {
        drop(true);
        long now = section.now();
        if (retriesLeft > 0) {
            retriesLeft--;
            Outage outage = dialer.outage();
            // A refusal that the pool met a moment ago is no reason to skip a retry; a rejected login is.
            startRound(outage != null && outage.fault() == ConnectFault.REFUSED ? null : outage, now);
        } else {
            health.failed(HeartbeatState.ERROR, failure);
            lastRoundAt = now;
            nextBeatAt = now + section.settings().heartbeatPeriod().toNanos();
        }
    }

    /** Gives up the connection, if there is one. One that is broken or in a beat is aborted, since a close could hang. */
    private void drop(boolean broken) {
        PhysicalConnection connection = own;
        if (connection == null) {
            return;
        }
        boolean abort = broken || activity == Activity.BEATING;
        activity = Activity.RESTING;
        own = null;
        if (abort) {
            closer.abort(connection, () -> {});
        } else {
            closer.close(connection, () -> {});
        }
    }
}
