package dev.pulsepool.replica;

import dev.pulsepool.CloseReason;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.dialect.Dialect;
import dev.pulsepool.dialect.Replication;
import dev.pulsepool.dialect.Standing;
import dev.pulsepool.jdbc.ConnectionHandle;
import dev.pulsepool.section.Failures;
import dev.pulsepool.section.Outage;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import dev.pulsepool.section.WriteLog;
import dev.pulsepool.session.WantedState;
import dev.pulsepool.threads.Scheduler;
import dev.pulsepool.tracing.Untraced;
import java.sql.SQLException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Asks one server for its standing. One worker asks for all who want to know, so that a server that hangs holds no
 * borrower. It has a connection of its own, so that a busy pool does not make a fresh replica look stale.
 */
final class Probe {
    private static final long CONNECTION_WAIT = TimeUnit.SECONDS.toNanos(1);

    /** Hears each outcome, on the worker. */
    interface Listener {
        void answered(Answer answer);

        void failed(String why);
    }

    private final Section own;
    private final Section pooled;
    private final boolean ofPrimary;
    private final Scheduler scheduler;
    private final Listener listener;

    // A question must begin after this time. It is raised before the flag is read, and the worker reads it again after
    // taking the flag down, so no wish is missed.
    private final AtomicLong wantedAfter = new AtomicLong(WriteLog.NEVER);
    private final AtomicBoolean running = new AtomicBoolean();

    // Written by the worker.
    private volatile long begunAt = WriteLog.NEVER;
    private volatile boolean asking;
    private volatile boolean answeredLast;

    /** @param pooled stands in while the server has no room for the probe's own connection */
    Probe(Section own, Section pooled, boolean ofPrimary, Scheduler scheduler, Listener listener) {
        this.own = own;
        this.pooled = pooled;
        this.ofPrimary = ofPrimary;
        this.scheduler = scheduler;
        this.listener = listener;
    }

    /** Sees to it that a question begins after this time, which is not in the future. For any thread. */
    void askAfter(long time) {
        if (begunAt <= time) {
            wantedAfter.accumulateAndGet(Math.max(0, time), Math::max);
            Runnable work = this::work;
            if (own.isRunning() && running.compareAndSet(false, true) && !scheduler.tryRun(work)) {
                running.set(false);
            }
        }
    }

    /** When the latest question began. */
    long begunAt() {
        return begunAt;
    }

    /** How long the present question has gone unanswered. */
    long silence(long now) {
        return asking ? now - begunAt : 0;
    }

    /** Has the next question go over a new connection. */
    void reconnect() {
        own.connections().forEach(connection -> connection.markForRetirement(CloseReason.EVICTED));
        own.wake();
    }

    Dialect dialect() {
        return section().dialect();
    }

    private void work() {
        do {
            try (Untraced ignored = Untraced.ownWork()) {
                // A wish's time has passed, even where the clock has not moved since.
                begunAt = Math.max(scheduler.now(), wantedAfter.get() + 1);
                asking = true;
                askOnce();
            } finally {
                asking = false;
                running.set(false);
            }
        } while (wantedAfter.get() >= begunAt && own.isRunning() && running.compareAndSet(false, true));
    }

    private void askOnce() {
        Section section = section();
        try {
            Answer answer = read(section);
            answeredLast = true;
            listener.answered(answer);
        } catch (SQLException | RuntimeException e) {
            Outage outage = section.outage();
            Throwable refusal = outage == null ? null : outage.failure();
            if (own.isRunning() && (answeredLast || outage != null || section.opening() == 0)) {
                listener.failed(Failures.describe(refusal != null ? refusal : e));
            }
            if (answeredLast) {
                // It may have been the connection alone.
                wantedAfter.accumulateAndGet(begunAt, Math::max);
            }
            answeredLast = false;
        }
    }

    private Section section() {
        Outage outage = own.outage();
        return outage != null && outage.fault() == ConnectFault.FULL ? pooled : own;
    }

    private Answer read(Section section) throws SQLException {
        PooledConnection connection = section.borrowFor(new WantedState(), null, true, CONNECTION_WAIT);
        try (ConnectionHandle handle = new ConnectionHandle(section, connection)) {
            handle.setAutoCommit(true);
            long askedAt = Math.max(scheduler.now(), begunAt);
            Standing standing = standing(section.dialect(), handle, connection);
            return new Answer(standing, askedAt, scheduler.now(), connection.madeAt());
        }
    }

    private Standing standing(Dialect dialect, ConnectionHandle handle, PooledConnection connection)
            throws SQLException {
        Replication replication = dialect.replication();
        String obstacle = "the generic dialect knows no positions; set dialect if the server is MySQL, MariaDB or"
                + " PostgreSQL";
        if (dialect.traits().routed() || connection.physical().facts().server().isEmpty()) {
            obstacle = replication == null
                    ? obstacle
                    : "a proxy or the driver chooses among servers; give each server's own URL, without autoReconnect";
        } else if (replication != null) {
            return ofPrimary ? replication.ofPrimary(handle) : replication.ofReplica(handle);
        }
        if (!handle.isValid(0)) {
            throw new SQLException("The connection did not answer the driver's ping", "08006");
        }
        // Nothing shows the role, so it is taken to be the declared one.
        return Standing.without("", !ofPrimary, "", obstacle);
    }
}
