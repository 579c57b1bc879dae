package dev.pulsepool.spring.lookup;

import com.baomidou.dynamic.datasource.DynamicRoutingDataSource;
import java.util.Map;
import java.util.TreeMap;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** The router of baomidou's dynamic-datasource. Loaded only if that is on the class path. */
final class DynamicRoutes {

    private DynamicRoutes() {}

    static @Nullable Map<String, DataSource> of(DataSource dataSource) {
        return dataSource instanceof DynamicRoutingDataSource router ? new TreeMap<>(router.getDataSources()) : null;
    }
}
