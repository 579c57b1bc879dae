package dev.pulsepool.spring.health;

import dev.pulsepool.PulsePool;
import dev.pulsepool.spring.lookup.DataSources;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.jdbc.metadata.CompositeDataSourcePoolMetadataProvider;
import org.springframework.boot.jdbc.metadata.DataSourcePoolMetadata;
import org.springframework.boot.jdbc.metadata.DataSourcePoolMetadataProvider;
import org.springframework.core.env.Environment;

/**
 * Lays out the health component {@code db} as Boot does: a single DataSource directly, several by bean name, a router
 * by route. Our pools report their heartbeat; any other DataSource keeps Boot's check.
 *
 * @param <C> this Boot version's {@code HealthContributor}
 */
abstract class HealthTree<C> {

    abstract C reporting(Supplier<HealthReport> reports);

    abstract C bootsOwnCheck(DataSource dataSource, @Nullable String query);

    abstract C composite(Map<String, C> parts);

    final C build(ListableBeanFactory beans, Environment environment) {
        Map<String, DataSource> dataSources = DataSources.beansIn(beans);
        boolean ignoreRouters = Binder.get(environment)
                .bind("management.health.db.ignore-routing-data-sources", Boolean.class)
                .orElse(false);
        if (ignoreRouters) {
            dataSources.values().removeIf(dataSource -> DataSources.routesOf(dataSource) != null);
        }
        DataSourcePoolMetadataProvider metadata =
                new CompositeDataSourcePoolMetadataProvider(beans.getBeanProvider(DataSourcePoolMetadataProvider.class)
                        .orderedStream()
                        .toList());
        return dataSources.size() == 1
                ? checkOf(dataSources.values().iterator().next(), metadata)
                : checksOf(dataSources, metadata);
    }

    private C checksOf(Map<String, DataSource> dataSources, DataSourcePoolMetadataProvider metadata) {
        Map<String, C> parts = new LinkedHashMap<>();
        dataSources.forEach((name, dataSource) -> parts.put(name, checkOf(dataSource, metadata)));
        return composite(parts);
    }

    private C checkOf(DataSource dataSource, DataSourcePoolMetadataProvider metadata) {
        Map<String, DataSource> routes = DataSources.routesOf(dataSource);
        if (routes != null) {
            return checksOf(routes, metadata);
        }
        PulsePool pool = DataSources.poolBehind(dataSource);
        if (pool != null) {
            return reporting(() -> HealthReport.of(pool.heartbeat(), pool.statistics()));
        }
        DataSourcePoolMetadata described = metadata.getDataSourcePoolMetadata(dataSource);
        return bootsOwnCheck(dataSource, described == null ? null : described.getValidationQuery());
    }
}
