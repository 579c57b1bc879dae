package dev.pulsepool.spring;

import dev.pulsepool.PulseDataSource;

/** A bean that has the last word on each pool that the starter builds. Several are called in their {@code @Order}. */
@FunctionalInterface
public interface PoolCustomizer {

    /**
     * Changes a pool before it starts.
     *
     * @param beanName {@code dataSource}, or the NAME of {@code pool.instances.NAME}
     * @param builder holds the pool's properties and the beans picked up for it
     */
    void customize(String beanName, PulseDataSource.Builder builder);
}
