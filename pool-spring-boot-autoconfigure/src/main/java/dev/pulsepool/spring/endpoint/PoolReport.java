package dev.pulsepool.spring.endpoint;

import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.HeartbeatStatus;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulsePool;
import dev.pulsepool.ReplicaStatus;
import dev.pulsepool.StatementStatistics;
import dev.pulsepool.inspect.Activity;
import dev.pulsepool.inspect.Deadlock;
import dev.pulsepool.inspect.Inspection;
import dev.pulsepool.spring.health.InDoubt;
import java.time.Duration;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One pool as JSON. Plain maps come out the same under Jackson 2 and 3, and need no reflection. */
final class PoolReport {

    private static final int MAX_STATEMENTS = 100;
    private static final int MAX_FRAMES = 40;
    private static final int MAX_BRANCHES = 100;

    private PoolReport() {}

    static Map<String, Object> summaryOf(WatchedPool watched) {
        return summary(watched.pool(), watched.inspection().view()).map;
    }

    static Map<String, Object> of(WatchedPool watched, Map<String, String> settings, ApplicationFrames frames) {
        PulsePool pool = watched.pool();
        Inspection.View view = watched.inspection().view();
        List<StatementStatistics> costliest = pool.statements().stream()
                .sorted(Comparator.comparing(StatementStatistics::total).reversed())
                .limit(MAX_STATEMENTS)
                .toList();
        return summary(pool, view)
                .with("connections", each(view.connections(), seen -> connection(seen, frames)))
                .with("findings", pool.findings())
                .with("statements", each(costliest, PoolReport::statement))
                .with("settings", settings)
                .with("outages", each(watched.history().outages(), PoolReport::outage))
                .with("history", each(watched.history().samples(), PoolReport::sample))
                .map;
    }

    private static Fields summary(PulsePool pool, Inspection.View view) {
        PoolStatistics counts = pool.statistics();
        HeartbeatStatus heartbeat = pool.heartbeat();
        List<ReplicaStatus> replicas = pool.replicas();
        Verdict verdict = Verdict.of(pool.suspended(), heartbeat, counts, view, replicas);
        Deadlock deadlock = view.deadlock();
        return new Fields()
                .with("status", verdict.status().name())
                .with("verdict", verdict.message())
                .with("deadlock", deadlock == null ? null : deadlock(deadlock).map)
                .with("counts", counts(counts).map)
                .with("heartbeat", heartbeat(heartbeat).map)
                .with("replicas", replicas.isEmpty() ? null : each(replicas, PoolReport::replica))
                .with("fallbacks", replicas.isEmpty() ? null : fallbacks(pool).map)
                .with("inDoubt", InDoubt.isShownFor(pool) ? InDoubt.describe(pool, MAX_BRANCHES) : null);
    }

    private static Fields replica(ReplicaStatus replica) {
        Duration lag = replica.lag();
        return new Fields()
                .with("name", replica.name())
                .with("state", replica.state().name())
                .with("problem", replica.problem())
                .with("lagMs", lag == null ? null : lag.toMillis())
                .with("reads", replica.reads())
                .with("share", replica.share())
                .with("counts", counts(replica.statistics()).map);
    }

    private static Fields fallbacks(PulsePool pool) {
        Fields fields = new Fields();
        pool.fallbacks().forEach((reason, count) -> fields.with(reason.name(), count));
        return fields;
    }

    private static Fields deadlock(Deadlock deadlock) {
        return new Fields().with("threads", deadlock.threads()).with("sizeNeeded", deadlock.sizeNeeded());
    }

    private static Fields counts(PoolStatistics counts) {
        return new Fields()
                .with("active", counts.active())
                .with("handles", counts.handles())
                .with("pinned", counts.pinned())
                .with("idle", counts.idle())
                .with("waiting", counts.waiting())
                .with("open", counts.open())
                .with("opening", counts.opening())
                .with("oneOff", counts.oneOff())
                .with("maxSize", counts.maxSize())
                .with("minIdle", counts.minIdle())
                .with("opened", counts.opened())
                .with("timeouts", counts.timeouts())
                .with("leaks", counts.leaks());
    }

    private static Fields heartbeat(HeartbeatStatus heartbeat) {
        Duration latency = heartbeat.latency();
        return new Fields()
                .with("state", heartbeat.state().name())
                .with("stale", heartbeat.stale())
                .with("ageMs", heartbeat.age().toMillis())
                .with("latencyMs", latency == null ? null : millis(latency))
                .with("lastError", heartbeat.lastError())
                .with("loginFailure", heartbeat.loginFailure());
    }

    private static Fields connection(Inspection.Seen seen, ApplicationFrames frames) {
        ConnectionInfo connection = seen.info();
        List<String> borrowedAt = connection.borrowedAt().stream()
                .limit(MAX_FRAMES)
                .map(ApplicationFrames::text)
                .toList();
        Fields fields = new Fields()
                .with("id", connection.id())
                .with("state", connection.state().name())
                .with("ageMs", connection.age().toMillis())
                .with("inStateMs", connection.inStateFor().toMillis())
                .with("oneOff", connection.oneOff())
                .with("alternateUser", connection.alternateUser())
                .with("holder", connection.holder())
                .with("pinnedBy", connection.pinnedBy())
                .with("borrowedAt", borrowedAt.isEmpty() ? null : borrowedAt)
                .with("borrowFrame", frames.firstIn(connection.borrowedAt()))
                .with("frame", frames.firstIn(seen.stack()));
        Activity activity = seen.activity();
        if (activity == null) {
            return fields;
        }
        Duration time = activity.time();
        return fields.with("activity", activity.kind().name())
                .with("activityMs", time == null ? null : time.toMillis())
                .with("statement", activity.statement())
                .with("traceId", activity.traceId());
    }

    private static Fields statement(StatementStatistics statement) {
        return new Fields()
                .with("sql", statement.sql())
                .with("count", statement.count())
                .with("errors", statement.errors())
                .with("rows", statement.rows())
                .with("totalMs", millis(statement.total()))
                .with("p50Ms", millis(statement.p50()))
                .with("p95Ms", millis(statement.p95()))
                .with("p99Ms", millis(statement.p99()))
                .with("maxMs", millis(statement.max()));
    }

    private static Fields outage(History.Outage outage) {
        return new Fields()
                .with("start", outage.start())
                .with("end", outage.end())
                .with("cause", outage.cause());
    }

    private static Fields sample(History.Sample sample) {
        return new Fields()
                .with("time", sample.time())
                .with("active", sample.active())
                .with("idle", sample.idle())
                .with("waiting", sample.waiting())
                .with("timeouts", sample.timeouts());
    }

    private static double millis(Duration time) {
        return Math.round(time.toNanos() / 1e3) / 1e3;
    }

    private static <T> List<Map<String, Object>> each(List<T> items, Function<T, Fields> describe) {
        return items.stream().map(item -> describe.apply(item).map).toList();
    }

    /** A JSON object that keeps its order and leaves out nulls. */
    private static final class Fields {

        private final Map<String, Object> map = new LinkedHashMap<>();

        Fields with(String name, @Nullable Object value) {
            if (value != null) {
                map.put(name, value);
            }
            return this;
        }
    }
}
