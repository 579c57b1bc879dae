package dev.pulsepool.spring.otel;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.PulsePool;
import dev.pulsepool.spring.lookup.DataSources;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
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
    private final List<PoolMetrics> published = new CopyOnWriteArrayList<>();

    public PoolTelemetry(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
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
        Map<String, PulsePool> pools = DataSources.poolsIn(beans);
        Map<PulsePool, ConnectTimes> prepared = prepared();
        pools.forEach((name, pool) -> {
            ConnectTimes connects = prepared.get(pool);
            if (connects == null) {
                connects = new ConnectTimes();
                pool.addListener(connects);
            }
            published.add(new PoolMetrics(destination, name, pool, connects));
        });
    }

    private Map<PulsePool, ConnectTimes> prepared() {
        Map<PulsePool, ConnectTimes> prepared = new HashMap<>();
        connectsByBean.forEach((name, connects) -> {
            PulsePool pool = beans.getBean(name) instanceof DataSource bean ? DataSources.poolBehind(bean) : null;
            if (pool != null) {
                prepared.put(pool, connects);
            }
        });
        return prepared;
    }

    @Override
    public void destroy() throws Exception {
        for (PoolMetrics metrics : published) {
            metrics.withdraw();
        }
    }
}
