package dev.pulsepool.spring.lookup;

import dev.pulsepool.PulsePool;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.Map;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;
import org.springframework.util.ClassUtils;

/** Sees through the wrappers that applications put around a DataSource, without borrowing from it. */
public final class DataSources {

    private static final boolean DYNAMIC_ROUTES = ClassUtils.isPresent(
            "com.baomidou.dynamic.datasource.DynamicRoutingDataSource", DataSources.class.getClassLoader());

    private DataSources() {}

    /** The DataSource beans by name. As in Boot, prototypes are left out: asking for one would make another. */
    public static Map<String, DataSource> beansIn(ListableBeanFactory beans) {
        return new LinkedHashMap<>(beans.getBeansOfType(DataSource.class, false, true));
    }

    /** Every pool among the DataSource beans and their routes, by a name that no other has. */
    public static Map<String, PulsePool> poolsIn(ListableBeanFactory beans) {
        Map<String, PulsePool> pools = new LinkedHashMap<>();
        collect(beansIn(beans), pools);
        return pools;
    }

    private static void collect(Map<String, DataSource> dataSources, Map<String, PulsePool> pools) {
        dataSources.forEach((name, dataSource) -> {
            Map<String, DataSource> routes = routesOf(dataSource);
            if (routes != null) {
                collect(routes, pools);
            }
            PulsePool pool = poolBehind(dataSource);
            if (pool != null && !pools.containsValue(pool)) {
                // Two pools of one name would hide each other's meters.
                pools.put(pools.containsKey(pool.name()) ? pool.name() + "-" + name : pool.name(), pool);
            }
        });
    }

    /** The one pool that serves this DataSource, or null if it is a router or not ours. */
    public static @Nullable PulsePool poolBehind(DataSource dataSource) {
        DataSource target = innermost(dataSource);
        if (target instanceof PulsePool pool) {
            return pool;
        }
        if (target instanceof AbstractRoutingDataSource || routesOf(target) != null) {
            // Its unwrap would answer for whichever route this thread happens to have.
            return null;
        }
        try {
            return target.isWrapperFor(PulsePool.class) ? target.unwrap(PulsePool.class) : null;
        } catch (SQLException | RuntimeException ignored) {
            // Some DataSources do not support unwrapping at all.
            return null;
        }
    }

    /** The targets of a routing DataSource by lookup key, or null if it is not one. */
    public static @Nullable Map<String, DataSource> routesOf(DataSource dataSource) {
        if (!(innermost(dataSource) instanceof AbstractRoutingDataSource router)) {
            return DYNAMIC_ROUTES ? DynamicRoutes.of(innermost(dataSource)) : null;
        }
        Map<String, DataSource> routes = new LinkedHashMap<>();
        router.getResolvedDataSources()
                .forEach((key, target) -> routes.put(key == null ? "unnamed" : key.toString(), target));
        return routes;
    }

    private static DataSource innermost(DataSource dataSource) {
        if (AopProxyUtils.getSingletonTarget(dataSource) instanceof DataSource target) {
            return innermost(target);
        }
        DataSource target = dataSource instanceof DelegatingDataSource wrapper ? wrapper.getTargetDataSource() : null;
        return target == null ? dataSource : innermost(target);
    }
}
