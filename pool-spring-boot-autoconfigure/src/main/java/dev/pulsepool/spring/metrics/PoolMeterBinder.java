package dev.pulsepool.spring.metrics;

import dev.pulsepool.PulsePool;
import dev.pulsepool.spring.lookup.LivePools;
import dev.pulsepool.spring.lookup.LivePools.Found;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.springframework.beans.factory.DisposableBean;

/** Finds the pools only when Boot binds meters, so a DataSource and a MeterRegistry never depend on each other. */
public final class PoolMeterBinder implements MeterBinder, DisposableBean {

    private static final String HIKARIS_FIRST_NAME = "HikariPool-1";

    private final LivePools pools;
    private final boolean hikariNames;
    private final Predicate<String> chosenName;
    private final List<Binding> bindings = new CopyOnWriteArrayList<>();

    /** @param chosenName whether a key of the configuration gives a pool this name */
    public PoolMeterBinder(LivePools pools, boolean hikariNames, Predicate<String> chosenName) {
        this.pools = pools;
        this.hikariNames = hikariNames;
        this.chosenName = chosenName;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        Binding binding = new Binding(registry);
        bindings.add(binding);
        pools.follow(binding::update);
    }

    @Override
    public void destroy() {
        bindings.forEach(Binding::stopListening);
    }

    private record Bound(PulsePool pool, List<MeterSet> meters) {}

    /** The pools that one registry shows, by tag. A pool keeps its tag for as long as it is there. */
    private final class Binding {

        private final MeterRegistry registry;
        private final Map<String, Bound> shown = new HashMap<>();

        Binding(MeterRegistry registry) {
            this.registry = registry;
        }

        synchronized void update(List<Found> open) {
            Set<PulsePool> unbound = open.stream().map(Found::pool).collect(Collectors.toSet());
            Map.copyOf(shown).forEach((tag, bound) -> {
                if (!unbound.remove(bound.pool())) {
                    bound.meters().forEach(MeterSet::remove);
                    shown.remove(tag);
                }
            });
            open.stream().filter(found -> unbound.contains(found.pool())).forEach(this::add);
        }

        private void add(Found found) {
            PulsePool pool = found.pool();
            String tag = found.nameBeside(shown.keySet());
            List<MeterSet> meters = new ArrayList<>();
            shown.put(tag, new Bound(pool, meters));
            meters.add(new PoolMeters(registry, pool, tag));
            if (hikariNames) {
                // HikariCP numbers unnamed pools in the order of their first use, which is known only for a single one.
                boolean unnamed = found.alone() && tag.equals(found.holder()) && !chosenName.test(tag);
                meters.add(new HikariMeters(registry, pool, unnamed ? HIKARIS_FIRST_NAME : tag));
            }
        }

        synchronized void stopListening() {
            shown.values().forEach(bound -> bound.meters().forEach(MeterSet::stopListening));
        }
    }
}
