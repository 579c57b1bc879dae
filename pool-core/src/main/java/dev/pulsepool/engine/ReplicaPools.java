package dev.pulsepool.engine;

import dev.pulsepool.PoolStatistics;
import dev.pulsepool.ReplicaState;
import dev.pulsepool.ReplicaStatus;
import dev.pulsepool.replica.Replica;
import dev.pulsepool.replica.Router;
import dev.pulsepool.routing.Loans;
import dev.pulsepool.section.Extensions;
import dev.pulsepool.section.Section;
import dev.pulsepool.server.Servers;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.ReplicaSettings;
import dev.pulsepool.threads.Scheduler;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The pools that a pool with replicas runs: one for each replica, and for each server one of a single connection, on
 * which its position is read. Being pools, they heal as any does.
 */
final class ReplicaPools {
    private static final String PROBE = " (positions)";

    private record AllSettings(PoolSettings whole, List<ReplicaSettings> replicas) {
        AllSettings(PoolSettings whole) {
            this(whole, ReplicaSettings.of(whole));
        }

        ReplicaSettings of(String name) {
            return replicas.stream()
                    .filter(each -> each.name().equals(name))
                    .findFirst()
                    .orElseThrow();
        }
    }

    private final AllSettings atStart;
    private final Section main;
    private final Scheduler scheduler;
    private final Servers servers;
    private final Router router;

    // Both filled by the constructor, and never changed. Each pool has the way from the whole's settings to its own.
    private final Map<Pool, Function<AllSettings, PoolSettings>> all = new LinkedHashMap<>();
    private final Map<String, Pool> lending = new LinkedHashMap<>();

    ReplicaPools(
            Section main,
            Loans loans,
            Extensions extensions,
            Scheduler scheduler,
            Servers servers,
            Consumer<String> findings) {
        this.main = main;
        this.scheduler = scheduler;
        this.servers = servers;
        atStart = new AllSettings(main.settings());
        List<Replica.Parts> parts = new ArrayList<>();
        try {
            for (ReplicaSettings replica : atStart.replicas) {
                parts.add(addReplica(replica, loans, extensions));
            }
            Extensions forProbe = new Extensions();
            forProbe.dataSource = extensions.dataSource;
            forProbe.credentials = extensions.credentials;
            Pool probe = add(PROBE, own -> PartSettings.ofProbe(own.whole()), forProbe, Pool.Duty.PROBE);
            router = new Router(main, probe.main(), parts, scheduler, findings);
        } catch (RuntimeException e) {
            all.keySet().forEach(Pool::discard);
            throw e;
        }
        setWeights(atStart);
    }

    private Replica.Parts addReplica(ReplicaSettings replica, Loans loans, Extensions extensions) {
        String name = replica.name();
        Function<AllSettings, PoolSettings> own = settings -> settings.of(name).settings();
        Extensions forProbe = new Extensions();
        // A replica with a login of its own does not get the provider's.
        boolean sameLogin = Objects.equals(
                        replica.settings().username(), main.settings().username())
                && Objects.equals(replica.settings().password(), main.settings().password());
        forProbe.credentials = sameLogin ? extensions.credentials : null;
        Extensions forReads = forProbe.copy();
        forReads.builtIn = extensions.builtIn;
        forReads.interceptors.addAll(extensions.interceptors);
        forReads.validator = extensions.validator;
        Pool reads = add("/" + name, own.andThen(PartSettings::ofReplica), forReads, Pool.Duty.REPLICA);
        Pool probe = add("/" + name + PROBE, own.andThen(PartSettings::ofProbe), forProbe, Pool.Duty.PROBE);
        lending.put(name, reads);
        return new Replica.Parts(name, reads.main(), probe.main(), loans);
    }

    private Pool add(String part, Function<AllSettings, PoolSettings> derive, Extensions extensions, Pool.Duty duty) {
        String name = main.name() + part;
        Pool pool = new Pool(name, derive.apply(atStart), extensions, scheduler.another(name), servers, duty);
        all.put(pool, derive);
        return pool;
    }

    Router router() {
        return router;
    }

    List<Pool> pools() {
        return List.copyOf(all.keySet());
    }

    /** Changes every pool's settings, or throws with none changed. */
    void change(PoolSettings whole) {
        AllSettings changed = new AllSettings(whole);
        Map<Control, PoolSettings> derived = new LinkedHashMap<>();
        all.forEach((pool, derive) -> derived.put(pool.control(), derive.apply(changed)));
        derived.forEach(Control::checkChange);
        derived.forEach(Control::change);
        setWeights(changed);
    }

    private void setWeights(AllSettings settings) {
        router.setWeights(
                settings.replicas.stream().collect(Collectors.toMap(ReplicaSettings::name, ReplicaSettings::weight)));
    }

    List<String> findings() {
        List<String> findings = new ArrayList<>(router.findings());
        lending.forEach((name, pool) ->
                pool.reports().findings().forEach(it -> findings.add("Replica \"" + name + "\": " + it)));
        return findings;
    }

    private record Status(
            String name,
            ReplicaState state,
            @Nullable String problem,
            @Nullable Duration lag,
            long reads,
            double share,
            PoolStatistics statistics)
            implements ReplicaStatus {}

    List<ReplicaStatus> status() {
        List<Router.View> views = router.views();
        long total = views.stream().mapToLong(Router.View::reads).sum()
                + router.fallbacks().values().stream()
                        .mapToLong(Long::longValue)
                        .sum();
        return views.stream()
                .<ReplicaStatus>map(view -> new Status(
                        view.name(),
                        view.condition().state(),
                        view.condition().problem(),
                        view.lag(),
                        view.reads(),
                        total == 0 ? 0 : (double) view.reads() / total,
                        Objects.requireNonNull(lending.get(view.name()))
                                .reports()
                                .statistics()))
                .toList();
    }
}
