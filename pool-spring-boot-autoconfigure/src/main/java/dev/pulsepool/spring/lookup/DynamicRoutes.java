package dev.pulsepool.spring.lookup;

import com.baomidou.dynamic.datasource.DynamicRoutingDataSource;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** The router of baomidou's dynamic-datasource. Loaded only if that is on the class path. */
final class DynamicRoutes {

    private DynamicRoutes() {}

    static @Nullable Map<String, DataSource> of(DataSource dataSource) {
        DynamicRoutingDataSource router = DataSources.unwrapped(dataSource, DynamicRoutingDataSource.class);
        return router == null ? null : new TreeMap<>(router.getDataSources());
    }

    static Predicate<DataSource> checkedByBoot(DataSource dataSource) {
        DynamicRoutingDataSource router = DataSources.unwrapped(dataSource, DynamicRoutingDataSource.class);
        if (router == null) {
            return route -> true;
        }
        try {
            DataSource primary = router.getDataSource("");
            return route -> route == primary;
        } catch (RuntimeException noPrimary) {
            return route -> false;
        }
    }
}
