package dev.pulsepool.replica;

import dev.pulsepool.CloseReason;
import dev.pulsepool.ReplicaState;
import dev.pulsepool.dialect.Replication;
import dev.pulsepool.dialect.Replication.Kinship;
import dev.pulsepool.dialect.Standing;
import dev.pulsepool.dialect.Standing.Progress;
import dev.pulsepool.jdbc.ReplicaLoan;
import dev.pulsepool.replica.Notes.Freshness;
import dev.pulsepool.routing.Loans;
import dev.pulsepool.section.Failures;
import dev.pulsepool.section.Outage;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import dev.pulsepool.section.WriteLog;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.threads.Scheduler;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** One replica: its connections, and what is known of it. For any thread. */
public final class Replica implements Probe.Listener {
    private static final long SILENT_UNTIL_DOWN = TimeUnit.SECONDS.toNanos(1);
    private static final long BENCH_TIME = TimeUnit.SECONDS.toNanos(30);
    private static final String SEVERAL_SERVERS = "its URL leads to more than one server, and the position of one says"
            + " nothing of another; give each server its own entry under replicas";

    /** The parts that the engine builds for a replica. The loans are the whole pool's, so that its listeners hear of them. */
    public record Parts(String name, Section pooled, Section probe, Loans loans) {}

    /** Whether it is in the rotation, and if not, why. */
    public record Condition(ReplicaState state, @Nullable String problem) {
        static final Condition UP = new Condition(ReplicaState.UP, null);
        static final Condition STARTING = new Condition(ReplicaState.STARTING, "too little is known of it yet");

        String finding(String name) {
            return "Replica \"" + name + "\" serves no reads: " + problem + ".";
        }
    }

    /** @param answer the last one, which a failure since has made void */
    record Known(
            @Nullable Answer answer,
            @Nullable String failure,
            Freshness freshness,
            @Nullable Kinship kinship) {

        boolean has(Demand demand) {
            WriteLog.Reported reported = demand.reported();
            Progress progress = answer == null ? null : answer.standing().progress();
            return (demand.since() == WriteLog.NEVER || freshness.provenAsOf() > demand.since())
                    && (reported == null
                            || freshness.provenAsOf() > reported.at()
                            || (progress != null && progress.position().covers(reported.position())));
        }

        long askedAt() {
            return answer == null || failure != null ? WriteLog.NEVER : answer.askedAt();
        }
    }

    final String name;
    final Section section;
    final Probe probe;
    final LongAdder reads = new LongAdder();
    private final Loans loans;
    private final Primary primary;
    private final Signal news;

    volatile int weight = 1;
    // Guarded by this, under which nothing waits.
    private final Lineage lineage = new Lineage();
    // Both written under this object's monitor.
    private volatile Known known = new Known(null, null, Freshness.UNKNOWN, null);
    private volatile long sameServerSince;
    // Written by borrowers. Racing writers differ by moments, so any may win.
    private volatile long benchedUntil;
    private volatile long doubtedAt = WriteLog.NEVER;

    Replica(Parts parts, Primary primary, Scheduler scheduler, Signal news) {
        this.name = parts.name;
        this.section = parts.pooled;
        this.loans = parts.loans;
        this.probe = new Probe(parts.probe, parts.pooled, false, scheduler, this);
        this.primary = primary;
        this.news = news;
    }

    Known known() {
        return known;
    }

    @Override
    public void answered(Answer answer) {
        boolean unjudged;
        synchronized (this) {
            Answer former = known.answer;
            boolean moved = former == null
                    || !former.standing().server().equals(answer.standing().server());
            sameServerSince = moved ? answer.askedAt() : sameServerSince;
            if (moved || known.failure != null || (former != null && isRewound(former, answer))) {
                lineage.forget();
            }
            lineage.answered(answer);
            publish(answer, null);
            unjudged = lineage.kinship() == null && answer.standing().progress() != null;
        }
        if (unjudged && primary.known().obstacle() == null && !primary.known().failing()) {
            primary.probe.askAfter(answer.receivedAt());
        }
        news.raise();
    }

    private static boolean isRewound(Answer former, Answer answer) {
        Progress before = former.standing().progress();
        Progress now = answer.standing().progress();
        return before != null && (now == null || !now.position().covers(before.position()));
    }

    @Override
    public void failed(String why) {
        synchronized (this) {
            publish(known.answer, why);
        }
        news.raise();
    }

    /** The primary has a new note. */
    synchronized void reconsider() {
        publish(known.answer, known.failure);
    }

    private void publish(@Nullable Answer answer, @Nullable String failure) {
        Primary.Known ofPrimary = primary.known();
        Replication replication = primary.probe.dialect().replication();
        if (ofPrimary.answer() != null && replication != null) {
            lineage.compare(ofPrimary.answer(), replication);
        }
        Progress progress = answer == null ? null : answer.standing().progress();
        Freshness freshness =
                progress == null ? Freshness.UNKNOWN : ofPrimary.notes().of(progress.position());
        known = new Known(answer, failure, freshness, lineage.kinship());
    }

    /** A connection to it was lost, so its last answer may be its last. */
    void doubt(long now) {
        doubtedAt = now;
    }

    long doubtedAt() {
        return doubtedAt;
    }

    Condition condition(Known state, long now, PoolSettings pool) {
        String down = whyDown(state, now);
        if (down != null) {
            return new Condition(ReplicaState.DOWN, down);
        }
        if (state.answer == null) {
            return Condition.STARTING;
        }
        Primary.Known ofPrimary = primary.known();
        boolean anyWillDo = pool.routingConsistency().equals("any");
        Standing standing = state.answer.standing();
        String objection = objection(state, standing, now);
        if (objection == null && !anyWillDo && (ofPrimary.obstacle() != null || standing.progress() == null)) {
            objection = "it cannot be shown to be fresh, because "
                    + (ofPrimary.obstacle() != null ? ofPrimary.obstacle() : standing.obstacle())
                    + ", or set routing.consistency=any to accept stale reads";
        }
        objection = objection != null ? objection : otherPlace(standing, ofPrimary.answer());
        if (objection != null) {
            return new Condition(ReplicaState.UNUSABLE, objection);
        }
        if (anyWillDo) {
            boolean canBeJudged = standing.progress() != null && ofPrimary.obstacle() == null && !ofPrimary.failing();
            return state.kinship == null && canBeJudged ? Condition.STARTING : Condition.UP;
        }
        return byFreshness(state, ofPrimary, now, pool.routingMaxLag().toNanos());
    }

    private @Nullable String whyDown(Known state, long now) {
        if (state.failure != null) {
            return state.failure;
        }
        Outage outage = section.outage();
        if (outage != null && outage.failure() != null && section.connections().isEmpty()) {
            return Failures.describe(outage.failure());
        }
        long silence = state.answer == null ? 0 : probe.silence(now);
        return silence > SILENT_UNTIL_DOWN ? "it does not answer" : null;
    }

    private @Nullable String objection(Known state, Standing standing, long now) {
        if (!standing.readOnly()) {
            return "it takes writes, so it is a primary or was promoted; correct its url, or set read_only=ON if it is"
                    + " a MySQL or MariaDB replica";
        }
        if (state.kinship == Kinship.FOREIGN || state.kinship == Kinship.DIVERGED) {
            return "it replicates from elsewhere, or has transactions that the primary lacks; correct its url or its"
                    + " source";
        }
        return now < benchedUntil ? SEVERAL_SERVERS : null;
    }

    private static @Nullable String otherPlace(Standing replica, @Nullable Answer ofPrimary) {
        String wanted = ofPrimary == null ? "" : ofPrimary.standing().place();
        if (wanted.isEmpty() || replica.place().isEmpty() || wanted.equals(replica.place())) {
            return null;
        }
        return Failures.oneLine("its sessions are in " + replica.place() + " and the primary's in " + wanted
                + "; give its url the same database and parameters");
    }

    private static Condition byFreshness(Known state, Primary.Known ofPrimary, long now, long maxLag) {
        long freshAsOf = state.freshness.freshAsOf();
        if (freshAsOf != WriteLog.NEVER && now - freshAsOf <= maxLag) {
            return state.kinship == null ? Condition.STARTING : Condition.UP;
        }
        long watchedSince = ofPrimary.notes().oldestAt();
        if (ofPrimary.failing()) {
            return new Condition(ReplicaState.LAGGING, "the primary does not tell its position, so the lag is unknown");
        }
        return freshAsOf == WriteLog.NEVER && (watchedSince == WriteLog.NEVER || now - watchedSince <= maxLag)
                ? Condition.STARTING
                : new Condition(ReplicaState.LAGGING, "it is more than routing.max-lag behind");
    }

    @Nullable
    Duration lag(Known state, ReplicaState shown, long now) {
        Freshness freshness = state.freshness;
        if (shown == ReplicaState.UNUSABLE || freshness.freshAsOf() == WriteLog.NEVER) {
            return null;
        }
        boolean level = freshness.lackingSince() == Long.MAX_VALUE && shown == ReplicaState.UP;
        return level ? Duration.ZERO : Duration.ofNanos(Math.max(0, now - freshness.freshAsOf()));
    }

    /** Whether the probe's answers are about the server that this connection leads to. If not, it is retired. */
    boolean isSameServer(PooledConnection pooled, long now) {
        Answer answer = known.answer;
        String server = answer == null ? "" : answer.standing().server();
        if (server.isEmpty() || server.equals(pooled.physical().facts().server())) {
            return true;
        }
        pooled.markForRetirement(CloseReason.EVICTED);
        if (answer != null && pooled.madeAt() > sameServerSince) {
            // The address may have moved. If a later connection of the probe's did not follow, it is a balancer's.
            if (answer.connectedAt() > doubtedAt && doubtedAt > sameServerSince) {
                benchedUntil = now + BENCH_TIME;
            }
            doubt(now);
            probe.reconnect();
        }
        return false;
    }

    ReplicaLoan lend(PooledConnection pooled) {
        return new ReplicaLoan(section, pooled, loans.watcherFor(section, pooled, System.nanoTime()));
    }
}
