package dev.pulsepool.spring.lookup;

import dev.pulsepool.PulsePool;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.scope.ScopedObject;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;
import org.springframework.util.ClassUtils;

/** Sees through the wrappers that applications put around a DataSource, without borrowing from it. */
public final class DataSources {

    private static final boolean DYNAMIC_ROUTES = ClassUtils.isPresent(
            "com.baomidou.dynamic.datasource.DynamicRoutingDataSource", DataSources.class.getClassLoader());

    private DataSources() {}

    /** Every pool among the DataSource beans and their routes. Prototypes are left out: asking for one makes another. */
    public static Set<PulsePool> poolsIn(ListableBeanFactory beans) {
        Set<PulsePool> pools = new LinkedHashSet<>();
        collect(beans.getBeansOfType(DataSource.class, false, true), pools);
        return pools;
    }

    private static void collect(Map<String, DataSource> dataSources, Set<PulsePool> pools) {
        for (DataSource dataSource : dataSources.values()) {
            Map<String, DataSource> routes = routesOf(dataSource);
            if (routes != null) {
                collect(routes, pools);
            }
            PulsePool pool = poolBehind(dataSource);
            if (pool != null) {
                pools.add(pool);
            }
        }
    }

    /** The one pool that serves this DataSource, or null if it is a router or not ours. It may be a scope's proxy. */
    public static @Nullable PulsePool poolBehind(DataSource dataSource) {
        DataSource target = innermost(dataSource);
        if (target instanceof PulsePool pool) {
            return pool;
        }
        // A router's unwrap would answer for whichever route this thread happens to have.
        return routesOf(target) != null ? null : unwrapped(target, PulsePool.class);
    }

    /**
     * As {@link #poolBehind}, but the pool itself that serves at this moment. A refresh may close and replace it.
     *
     * @throws org.springframework.beans.BeansException if a scope has to make the bean, and cannot
     */
    public static @Nullable PulsePool presentPoolBehind(DataSource dataSource) {
        DataSource inScope = targetInScope(innermost(dataSource));
        if (inScope != null) {
            return presentPoolBehind(inScope);
        }
        PulsePool pool = poolBehind(dataSource);
        inScope = targetInScope(pool);
        return inScope == null ? pool : presentPoolBehind(inScope);
    }

    private static @Nullable DataSource targetInScope(@Nullable Object proxy) {
        return proxy instanceof ScopedObject scoped && scoped.getTargetObject() instanceof DataSource target
                ? target
                : null;
    }

    /** The present targets of a routing DataSource by lookup key, or null if it is not one. */
    public static @Nullable Map<String, DataSource> routesOf(DataSource dataSource) {
        DataSource target = innermost(dataSource);
        if (target instanceof PulsePool) {
            return null;
        }
        Map<String, DataSource> dynamic =
                DYNAMIC_ROUTES && !(target instanceof AbstractRoutingDataSource) ? DynamicRoutes.of(target) : null;
        if (dynamic != null) {
            return dynamic;
        }
        AbstractRoutingDataSource router = unwrapped(target, AbstractRoutingDataSource.class);
        if (router == null) {
            return null;
        }
        Map<String, DataSource> routes = new LinkedHashMap<>();
        router.getResolvedDataSources()
                .forEach((key, route) -> routes.put(key == null ? "unnamed" : key.toString(), route));
        return routes;
    }

    /** The routes that Boot's health check would connect to: all of Spring's router, and baomidou's primary. */
    public static Predicate<DataSource> checkedByBoot(DataSource router) {
        DataSource target = innermost(router);
        return DYNAMIC_ROUTES && !(target instanceof AbstractRoutingDataSource)
                ? DynamicRoutes.checkedByBoot(target)
                : route -> true;
    }

    static <T> @Nullable T unwrapped(DataSource dataSource, Class<T> type) {
        if (type.isInstance(dataSource)) {
            return type.cast(dataSource);
        }
        try {
            return dataSource.isWrapperFor(type) ? dataSource.unwrap(type) : null;
        } catch (SQLException | RuntimeException ignored) {
            // Some DataSources do not support unwrapping at all.
            return null;
        }
    }

    private static DataSource innermost(DataSource dataSource) {
        if (AopProxyUtils.getSingletonTarget(dataSource) instanceof DataSource target) {
            return innermost(target);
        }
        DataSource target = dataSource instanceof DelegatingDataSource wrapper ? wrapper.getTargetDataSource() : null;
        return target == null ? dataSource : innermost(target);
    }
}
