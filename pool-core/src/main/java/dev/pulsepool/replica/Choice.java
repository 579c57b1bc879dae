package dev.pulsepool.replica;

import dev.pulsepool.FallbackReason;
import dev.pulsepool.ReplicaState;
import dev.pulsepool.jdbc.ReplicaLoan;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.WriteLog;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.threads.Scheduler;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One search for a replica, on the borrower's thread. It only waits, and never calls a server itself. */
final class Choice {
    /** A replica serves only if it has answered within this time, so that few reads hang on one that has gone silent. */
    static final long LIVELY = TimeUnit.MILLISECONDS.toNanos(250);

    // What a sign of life or the check of an idle connection may take, however short routing.wait is.
    private static final long LEAST_PATIENCE = TimeUnit.MILLISECONDS.toNanos(50);
    private static final long SHORTEST_PAUSE = TimeUnit.MICROSECONDS.toNanos(750);
    private static final long LONGEST_PAUSE = TimeUnit.MILLISECONDS.toNanos(10);

    private final Primary primary;
    private final Signal news;
    private final Scheduler clock;
    private final PoolSettings settings;
    private final long start;
    private final long wait;
    private final long patience;
    // Whether the primary must not step in for a replica that is merely slow or busy.
    private final boolean insists;

    private FallbackReason reason = FallbackReason.NO_REPLICA;

    Choice(Primary primary, Signal news, Scheduler clock, PoolSettings settings, boolean insists, long start) {
        this.primary = primary;
        this.news = news;
        this.clock = clock;
        this.settings = settings;
        this.insists = insists;
        this.start = start;
        long timeout = settings.connectionTimeout().toNanos();
        wait = settings.routingWait().toNanos();
        patience = insists ? (timeout == 0 ? Long.MAX_VALUE : timeout) : Math.max(wait, LEAST_PATIENCE);
    }

    /** Why the search has found nothing. */
    FallbackReason reason() {
        return reason;
    }

    /** Finds a loan on one of these replicas, the earlier the better. */
    @Nullable
    ReplicaLoan among(List<Replica> replicas, List<ReplicaLoan> held, Demand demand) throws SQLException {
        List<Replica> fit = awaitFit(replicas, demand);
        for (Replica replica : fit) {
            for (ReplicaLoan loan : held) {
                PooledConnection pooled = loan.section() == replica.section ? loan.held() : null;
                if (pooled != null) {
                    return isProven(replica, pooled, demand) ? loan : null;
                }
            }
        }
        for (Replica replica : fit) {
            PooledConnection ready = replica.section.tryBorrow();
            if (ready != null) {
                return lend(replica, ready, demand);
            }
        }
        return fit.isEmpty() ? null : awaitConnection(fit.get(0), demand);
    }

    private @Nullable ReplicaLoan awaitConnection(Replica replica, Demand demand) throws SQLException {
        PooledConnection pooled;
        try {
            pooled = replica.section.await(insists ? -1 : patience);
        } catch (SQLException none) {
            if (insists) {
                throw none;
            }
            reason = replica.section.outage() == null ? FallbackReason.BUSY : FallbackReason.NO_REPLICA;
            if (replica.section.percentLent() < 100) {
                replica.doubt(clock.now());
            }
            return null;
        }
        return lend(replica, pooled, demand);
    }

    private @Nullable ReplicaLoan lend(Replica replica, PooledConnection pooled, Demand demand) {
        if (isProven(replica, pooled, demand)) {
            return replica.lend(pooled);
        }
        replica.section.returning().giveBack(pooled, pooled.lease());
        return null;
    }

    /**
     * A server can come back from a restart with less than it had. A connection that is older than the answer, and still
     * works, leads to the same run of it.
     */
    private boolean isProven(Replica replica, PooledConnection pooled, Demand demand) {
        Choice again = new Choice(primary, news, clock, settings, insists, clock.now());
        if (again.awaitFit(List.of(replica), demand.answeredAfter(pooled.madeAt()))
                .isEmpty()) {
            reason = again.reason;
            return false;
        }
        reason = FallbackReason.NO_REPLICA;
        return replica.isSameServer(pooled, clock.now());
    }

    private List<Replica> awaitFit(List<Replica> replicas, Demand demand) {
        while (true) {
            long seen = news.count();
            long now = clock.now();
            long pause = Math.max(SHORTEST_PAUSE, Math.min((now - start) / 2, LONGEST_PAUSE));
            List<Replica> fit = new ArrayList<>(1);
            long limit = -1;
            int pursued = 0;
            reason = FallbackReason.NO_REPLICA;
            for (Replica replica : replicas) {
                Replica.Known known = replica.known();
                ReplicaState state = replica.condition(known, now, settings).state();
                if (state == ReplicaState.STARTING && insists) {
                    limit = Math.max(limit, patience);
                } else if (state == ReplicaState.UP) {
                    boolean recent = known.askedAt() > Math.max(demand.answeredAfter(), replica.doubtedAt());
                    if (recent && known.has(demand)) {
                        fit.add(replica);
                        // In good time, so that no read has to wait for a sign of life.
                        replica.probe.askAfter(now - LIVELY / 2);
                    } else if (fit.isEmpty() && (insists || replica.probe.silence(now) < LIVELY)) {
                        boolean asks = now - start >= turnOf(pursued++);
                        limit = Math.max(limit, pursue(replica, known, demand, asks ? now - pause : WriteLog.NEVER));
                    }
                }
            }
            long left = limit - (now - start);
            if (!fit.isEmpty() || left <= 0 || !news.await(seen, Math.min(pause, left))) {
                return fit;
            }
        }
    }

    /** When to begin asking the replica that has this many before it. Their head start spares most of the questions. */
    private long turnOf(int earlier) {
        return Math.min(SHORTEST_PAUSE * earlier * earlier, Math.max(SHORTEST_PAUSE, wait / 2));
    }

    /** Asks for what is missing, and returns how long that is worth waiting for. */
    private long pursue(Replica replica, Replica.Known known, Demand demand, long notAskedSince) {
        if (known.has(demand)) {
            replica.probe.askAfter(Math.max(demand.answeredAfter(), replica.doubtedAt()));
            return patience;
        }
        reason = FallbackReason.BEHIND;
        Primary.Known ofPrimary = primary.known();
        if (demand.since() != WriteLog.NEVER && ofPrimary.notes().newestAt() <= demand.since()) {
            // If nothing was written after all, the replica need not be asked.
            primary.probe.askAfter(demand.since());
            return ofPrimary.failing() ? 0 : wait;
        }
        if (known.askedAt() > start && known.askedAt() - known.freshness().lackingSince() > wait) {
            // It has been behind for longer than a read would wait.
            return 0;
        }
        if (notAskedSince != WriteLog.NEVER) {
            replica.probe.askAfter(Math.max(start, notAskedSince));
        }
        return wait;
    }
}
