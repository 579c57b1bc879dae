package dev.pulsepool.spring.endpoint;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.HeartbeatStatus;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.ReplicaStatus;
import dev.pulsepool.inspect.Deadlock;
import dev.pulsepool.inspect.Inspection;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The answer to "why are requests waiting?", in one sentence. */
record Verdict(Status status, String message) {

    /** The first that applies is given. */
    enum Status {
        SUSPENDED,
        SERVER_DOWN,
        EXHAUSTED,
        LOGINS_FAILING,
        WAITING,
        UNKNOWN,
        HEALTHY
    }

    static Verdict of(
            boolean suspended,
            HeartbeatStatus heartbeat,
            PoolStatistics counts,
            Inspection.View view,
            List<ReplicaStatus> replicas) {
        String waiting = switch (counts.waiting()) {
            case 0 -> "Nobody is waiting, but ";
            case 1 -> "1 request is waiting because ";
            default -> counts.waiting() + " requests are waiting because ";
        };
        if (suspended) {
            return new Verdict(Status.SUSPENDED, waiting + "the pool is suspended and lends nothing until resumed.");
        }
        String outage = outageCause(heartbeat);
        if (outage != null) {
            // Borrowers fail at once in a long outage, so their number says little.
            return new Verdict(Status.SERVER_DOWN, "The pool cannot use the database server: " + outage);
        }
        Deadlock deadlock = view.deadlock();
        if (deadlock != null) {
            return new Verdict(
                    Status.EXHAUSTED,
                    "Deadlock: every connection is held by a thread that is itself waiting for another, as with"
                            + " REQUIRES_NEW inside a transaction" + longestHolder(view) + ". " + deadlock.remedy());
        }
        if (counts.active() >= counts.maxSize()) {
            String all =
                    counts.active() == 1 ? "the only connection is" : "all " + counts.active() + " connections are";
            return new Verdict(Status.EXHAUSTED, waiting + all + " in use" + longestHolder(view) + ".");
        }
        String loginFailure = heartbeat.loginFailure();
        if (loginFailure != null) {
            return new Verdict(Status.LOGINS_FAILING, waiting + "new logins fail: " + loginFailure);
        }
        if (counts.waiting() > 0) {
            String work = counts.opening() > 0 ? "opened" : "checked or handed over";
            return new Verdict(Status.WAITING, waiting + "connections are still being " + work + ".");
        }
        for (ReplicaStatus replica : replicas) {
            PoolStatistics its = replica.statistics();
            if (its.waiting() > 0) {
                return new Verdict(
                        Status.WAITING,
                        (its.waiting() == 1 ? "1 read is" : its.waiting() + " reads are") + " waiting for the replica "
                                + replica.name() + ", which has " + its.active() + " of " + its.maxSize()
                                + " connections in use.");
            }
        }
        if (heartbeat.state() == HeartbeatState.UNKNOWN) {
            return new Verdict(Status.UNKNOWN, waiting + "the pool has not contacted the server yet.");
        }
        if (counts.open() == 0) {
            // An empty pool lets its server sleep.
            return new Verdict(
                    Status.HEALTHY,
                    "Nobody is waiting, with 0 of " + counts.maxSize() + " connections open. The server last answered "
                            + inWords(heartbeat.age()) + " ago.");
        }
        return new Verdict(
                Status.HEALTHY,
                "Nobody is waiting: the server answers, with " + counts.active() + " of " + counts.maxSize()
                        + " connections in use.");
    }

    /** Null unless the health indicator would say DOWN. */
    static @Nullable String outageCause(HeartbeatStatus heartbeat) {
        if (heartbeat.up() || heartbeat.state() == HeartbeatState.UNKNOWN) {
            return null;
        }
        if (heartbeat.state() == HeartbeatState.OK) {
            return "the heartbeat is overdue, last answered " + inWords(heartbeat.age()) + " ago";
        }
        return Objects.requireNonNullElse(heartbeat.lastError(), "the heartbeat got no answer");
    }

    private static String longestHolder(Inspection.View view) {
        return view.connections().stream()
                .map(Inspection.Seen::info)
                .filter(connection -> connection.holder() != null && !connection.oneOff())
                .findFirst()
                .map(longest -> "; the longest holder is " + longest.holder() + ", at " + inWords(longest.inStateFor()))
                .orElse("");
    }

    private static String inWords(Duration time) {
        return time.toMinutes() >= 2
                ? time.toMinutes() + " min"
                : String.format(Locale.ROOT, "%.1f s", time.toMillis() / 1000.0);
    }
}
