package dev.pulsepool.replica;

import dev.pulsepool.FallbackReason;
import dev.pulsepool.ReplicaState;
import dev.pulsepool.jdbc.ReplicaLoan;
import dev.pulsepool.jdbc.ReplicaSource;
import dev.pulsepool.section.Section;
import dev.pulsepool.section.WriteLog;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.threads.Scheduler;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A pool's replicas, and the choice among them. For any thread, except where a method says otherwise. */
public final class Router implements ReplicaSource {

    /** A replica at one moment. */
    public record View(
            String name,
            Replica.Condition condition,
            @Nullable Duration lag,
            long reads) {}

    private final Section main;
    private final Scheduler scheduler;
    private final WriteLog writes;
    private final Signal news = new Signal();
    private final Primary primary;
    // Filled by the constructor, and never changed.
    private final List<Replica> replicas = new CopyOnWriteArrayList<>();
    private final Map<FallbackReason, LongAdder> fallbacks = new EnumMap<>(FallbackReason.class);
    private final CarriedPositions carried;
    private final Rounds rounds;

    /** @param probe the section with the one connection on which the primary is asked */
    public Router(
            Section main, Section probe, List<Replica.Parts> parts, Scheduler scheduler, Consumer<String> findings) {
        this.main = main;
        this.scheduler = scheduler;
        writes = Objects.requireNonNull(main.writes());
        primary = new Primary(probe, main, scheduler, writes, findings, () -> {
            replicas.forEach(Replica::reconsider);
            news.raise();
        });
        parts.forEach(each -> replicas.add(new Replica(each, primary, scheduler, news)));
        for (FallbackReason reason : FallbackReason.values()) {
            fallbacks.put(reason, new LongAdder());
        }
        carried = new CarriedPositions(main, primary, writes, news);
        rounds = new Rounds(main, primary, replicas, writes, scheduler);
    }

    /** The weights by name. */
    public void setWeights(Map<String, Integer> weights) {
        replicas.forEach(replica -> replica.weight = weights.getOrDefault(replica.name, 1));
    }

    public CarriedPositions positions() {
        return carried;
    }

    /** Asks the servers that are due. Housekeeper only. */
    public void review(long now) {
        rounds.review(now);
    }

    @Override
    public @Nullable ReplicaLoan choose(Purpose purpose, List<ReplicaLoan> held, boolean onlyHeld) throws SQLException {
        PoolSettings settings = main.settings();
        if (!main.isRunning()) {
            // The handle on the primary waits for the pool to resume, or says that it is closed.
            return null;
        }
        boolean insists = !settings.routingFallback() && purpose != Purpose.ASK;
        long now = scheduler.now();
        Choice choice = new Choice(primary, news, scheduler, settings, insists, now);
        List<Replica> order = onlyHeld ? held.stream().map(this::replicaOf).toList() : byWeight();
        ReplicaLoan loan = choice.among(order, held, demand(purpose, settings, now));
        if (loan != null || purpose == Purpose.ASK || onlyHeld) {
            return loan;
        }
        FallbackReason reason = choice.reason();
        if (reason == FallbackReason.NO_REPLICA && lacksPositions(settings)) {
            reason = FallbackReason.NO_POSITIONS;
        } else if (reason == FallbackReason.NO_REPLICA && insists) {
            throw noneLeft(null);
        }
        fellBack(reason);
        return null;
    }

    private Demand demand(Purpose purpose, PoolSettings settings, long now) {
        long lively = Math.max(0, now - Choice.LIVELY);
        if (purpose != Purpose.RUN) {
            return new Demand(WriteLog.NEVER, null, lively);
        }
        if (!settings.routingConsistency().equals("own-writes")) {
            return new Demand(carried.since(now), null, lively);
        }
        WriteLog.Writes own = writes.writes();
        return new Demand(Math.max(own.since(), carried.since(now)), own.reported(), lively);
    }

    private boolean lacksPositions(PoolSettings settings) {
        return primary.known().obstacle() != null
                && !settings.routingConsistency().equals("any");
    }

    /** The replicas in a random order, in which each comes before another as often as their weights say. */
    private List<Replica> byWeight() {
        if (replicas.size() == 1) {
            return replicas;
        }
        List<Replica> order = new ArrayList<>(replicas);
        int[] weights = order.stream().mapToInt(replica -> replica.weight).toArray();
        int total = 0;
        for (int weight : weights) {
            total += weight;
        }
        for (int next = 0; next < order.size() - 1; next++) {
            int drawn = next;
            for (int ticket = ThreadLocalRandom.current().nextInt(total); ticket >= weights[drawn]; drawn++) {
                ticket -= weights[drawn];
            }
            total -= weights[drawn];
            weights[drawn] = weights[next];
            Collections.swap(order, next, drawn);
        }
        return order;
    }

    private SQLException noneLeft(@Nullable SQLException cause) {
        String states = views().stream()
                .map(view -> view.name + " is " + view.condition.state()
                        + (view.condition.problem() == null ? "" : ": " + view.condition.problem()))
                .collect(Collectors.joining("; "));
        return new SQLTransientConnectionException(
                "Pool \"" + main.name() + "\": no replica can serve this read-only transaction (" + states
                        + "), and routing.fallback is false.",
                "08001",
                cause);
    }

    private Replica replicaOf(ReplicaLoan loan) {
        for (Replica replica : replicas) {
            if (replica.section == loan.section()) {
                return replica;
            }
        }
        throw new IllegalArgumentException(loan + " is not on a replica of pool \"" + main.name() + "\"");
    }

    @Override
    public void served(ReplicaLoan loan) {
        replicaOf(loan).reads.increment();
    }

    @Override
    public void fellBack(FallbackReason reason) {
        Objects.requireNonNull(fallbacks.get(reason)).increment();
    }

    @Override
    public void lost(ReplicaLoan loan, SQLException cause) throws SQLException {
        replicaOf(loan).doubt(scheduler.now());
        if (!main.settings().routingFallback()) {
            throw noneLeft(cause);
        }
    }

    public List<View> views() {
        long now = scheduler.now();
        return replicas.stream()
                .map(replica -> {
                    Replica.Known known = replica.known();
                    Replica.Condition condition = replica.condition(known, now, main.settings());
                    return new View(
                            replica.name, condition, replica.lag(known, condition.state(), now), replica.reads.sum());
                })
                .toList();
    }

    /** One for each replica that is unusable now. */
    public List<String> findings() {
        return views().stream()
                .filter(view -> view.condition.state() == ReplicaState.UNUSABLE)
                .map(view -> view.condition.finding(view.name))
                .toList();
    }

    public boolean isStarting() {
        return views().stream().anyMatch(view -> view.condition.state() == ReplicaState.STARTING);
    }

    public Map<FallbackReason, Long> fallbacks() {
        Map<FallbackReason, Long> counts = new EnumMap<>(FallbackReason.class);
        fallbacks.forEach((reason, count) -> counts.put(reason, count.sum()));
        return Collections.unmodifiableMap(counts);
    }
}
