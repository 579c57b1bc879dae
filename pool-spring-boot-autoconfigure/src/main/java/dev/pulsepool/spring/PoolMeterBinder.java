package dev.pulsepool.spring;

import dev.pulsepool.PulsePool;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.sql.DataSource;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.ListableBeanFactory;

/** Finds the pools only when Boot binds meters, so a DataSource and a MeterRegistry never depend on each other. */
final class PoolMeterBinder implements MeterBinder, DisposableBean {

    private final ListableBeanFactory beans;
    private final List<PoolMeters> bound = new CopyOnWriteArrayList<>();

    PoolMeterBinder(ListableBeanFactory beans) {
        this.beans = beans;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        Map<String, PulsePool> poolsByTag = new LinkedHashMap<>();
        collect(beans.getBeansOfType(DataSource.class), poolsByTag);
        poolsByTag.forEach((tag, pool) -> bound.add(new PoolMeters(registry, pool, tag)));
    }

    @Override
    public void destroy() {
        bound.forEach(PoolMeters::stopListening);
    }

    private static void collect(Map<String, DataSource> dataSources, Map<String, PulsePool> poolsByTag) {
        dataSources.forEach((name, dataSource) -> {
            Map<String, DataSource> routes = DataSources.routesOf(dataSource);
            if (routes != null) {
                collect(routes, poolsByTag);
            }
            PulsePool pool = DataSources.poolBehind(dataSource);
            if (pool != null && !poolsByTag.containsValue(pool)) {
                // Two pools of one name would hide each other's meters.
                poolsByTag.put(poolsByTag.containsKey(pool.name()) ? pool.name() + "-" + name : pool.name(), pool);
            }
        });
    }
}
