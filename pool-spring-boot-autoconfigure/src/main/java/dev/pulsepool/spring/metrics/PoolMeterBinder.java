package dev.pulsepool.spring.metrics;

import dev.pulsepool.spring.lookup.DataSources;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.ListableBeanFactory;

/** Finds the pools only when Boot binds meters, so a DataSource and a MeterRegistry never depend on each other. */
public final class PoolMeterBinder implements MeterBinder, DisposableBean {

    private final ListableBeanFactory beans;
    private final List<PoolMeters> bound = new CopyOnWriteArrayList<>();

    public PoolMeterBinder(ListableBeanFactory beans) {
        this.beans = beans;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        DataSources.poolsIn(beans).forEach((tag, pool) -> bound.add(new PoolMeters(registry, pool, tag)));
    }

    @Override
    public void destroy() {
        bound.forEach(PoolMeters::stopListening);
    }
}
