package dev.pulsepool.spring.otel;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.PulsePool;
import dev.pulsepool.spring.lookup.DataSources;
import dev.pulsepool.spring.lookup.LivePools;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import javax.sql.DataSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** Publishes the metrics once all beans exist, so a DataSource and an OpenTelemetry bean never depend on each other. */
public final class PoolTelemetry implements SmartInitializingSingleton, DisposableBean {

    private static final Logger LOG = LoggerFactory.getLogger(PoolTelemetry.class);

    private final ConfigurableListableBeanFactory beans;
    private final Map<String, ConnectTimes> connectsByBean = new ConcurrentHashMap<>();
    private final LivePools pools;

    /** Guarded by this. */
    private final Map<PulsePool, PoolMetrics> published = new HashMap<>();

    public PoolTelemetry(ConfigurableListableBeanFactory beans, LivePools pools) {
        this.beans = beans;
        this.pools = pools;
    }

    /** Has the connects of a pool's start timed too. */
    public void prepare(String beanName, PulseDataSource.Builder builder) {
        if (Destination.isPossible(beans)) {
            builder.listener(connectsByBean.computeIfAbsent(beanName, name -> new ConnectTimes()));
        }
    }

    @Override
    public void afterSingletonsInstantiated() {
        if (!Destination.isPossible(beans)) {
            return;
        }
        try {
            Destination destination = Destination.find(beans);
            if (destination != null) {
                publish(destination);
            } else {
                prepared().forEach(PulsePool::removeListener);
            }
        } catch (IllegalStateException | LinkageError e) {
            LOG.warn("The pools' metrics cannot be published through this release of OpenTelemetry", e);
        }
    }

    private void publish(Destination destination) {
        // First, since this builds the pools that are lazy beans.
        var unused = pools.byName();
        Map<PulsePool, ConnectTimes> prepared = prepared();
        pools.follow(open -> update(destination, LivePools.byName(open), prepared));
    }

    private synchronized void update(
            Destination destination, Map<String, PulsePool> open, Map<PulsePool, ConnectTimes> prepared) {
        Set<PulsePool> stillOpen = Set.copyOf(open.values());
        Map.copyOf(published).forEach((pool, metrics) -> {
            if (!stillOpen.contains(pool)) {
                published.remove(pool);
                metrics.withdraw();
            }
        });
        open.forEach((name, pool) -> published.computeIfAbsent(pool, key -> {
            ConnectTimes connects = prepared.remove(pool);
            if (connects == null) {
                connects = new ConnectTimes();
                pool.addListener(connects);
            }
            return new PoolMetrics(destination, name, pool, connects);
        }));
    }

    private Map<PulsePool, ConnectTimes> prepared() {
        Map<PulsePool, ConnectTimes> prepared = new HashMap<>();
        connectsByBean.forEach((name, connects) -> {
            PulsePool pool =
                    beans.getBean(name) instanceof DataSource bean ? DataSources.presentPoolBehind(bean) : null;
            if (pool != null) {
                prepared.put(pool, connects);
            }
        });
        return prepared;
    }

    @Override
    public synchronized void destroy() {
        published.values().forEach(PoolMetrics::withdraw);
        published.clear();
    }
}
