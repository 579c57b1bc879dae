package dev.pulsepool.spring.health;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.PulsePool;
import dev.pulsepool.spring.lookup.DataSources;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.SimpleAutowireCandidateResolver;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.jdbc.metadata.CompositeDataSourcePoolMetadataProvider;
import org.springframework.boot.jdbc.metadata.DataSourcePoolMetadata;
import org.springframework.boot.jdbc.metadata.DataSourcePoolMetadataProvider;
import org.springframework.core.env.Environment;

/**
 * Lays out the health component {@code db} as Boot does: a single DataSource directly, several by bean name, a router
 * by route. Our pools report what they know; any other DataSource keeps Boot's check. Pools and routes are looked up
 * for each request, since a refresh replaces them.
 *
 * @param <C> this Boot version's {@code HealthContributor}
 */
abstract class HealthTree<C> {

    /** Gives the report, or where that is null, Boot's own check of the DataSource with the query. */
    abstract C indicator(
            Supplier<@Nullable HealthReport> reports, DataSource dataSource, Supplier<@Nullable String> query);

    abstract C composite(Supplier<Map<String, C>> parts);

    final C build(ConfigurableListableBeanFactory beans, Environment environment) {
        Map<String, DataSource> dataSources = new LinkedHashMap<>(
                SimpleAutowireCandidateResolver.resolveAutowireCandidates(beans, DataSource.class, false, true));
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
        Map<String, C> parts = checksOf(dataSources, bean -> true, metadata);
        return parts.size() == 1 ? parts.values().iterator().next() : composite(() -> parts);
    }

    private Map<String, C> checksOf(
            Map<String, DataSource> dataSources,
            Predicate<DataSource> mayStart,
            DataSourcePoolMetadataProvider metadata) {
        Map<String, C> parts = new LinkedHashMap<>();
        // Boot refuses a name with a slash, which would fail every request from the moment such a route is added.
        dataSources.forEach((name, dataSource) -> parts.put(
                name.replace('/', '_'),
                DataSources.routesOf(dataSource) != null
                        ? composite(() -> routesOf(dataSource, metadata))
                        : leafOf(dataSource, mayStart.test(dataSource), metadata)));
        return parts;
    }

    private Map<String, C> routesOf(DataSource router, DataSourcePoolMetadataProvider metadata) {
        Map<String, DataSource> routes = DataSources.routesOf(router);
        if (routes == null) {
            // A refresh could not make it again, and it must not pass for healthy.
            return Map.of("router", leafOf(router, true, metadata));
        }
        // There may be a lazy route for each of hundreds of tenants, which a probe must not open all at once.
        return checksOf(routes, DataSources.checkedByBoot(router), metadata);
    }

    private C leafOf(DataSource dataSource, boolean mayStart, DataSourcePoolMetadataProvider metadata) {
        return indicator(() -> reportOf(dataSource, mayStart), dataSource, () -> {
            DataSourcePoolMetadata described = metadata.getDataSourcePoolMetadata(dataSource);
            return described == null ? null : described.getValidationQuery();
        });
    }

    private static @Nullable HealthReport reportOf(DataSource dataSource, boolean mayStart) {
        try {
            PulsePool pool = DataSources.presentPoolBehind(dataSource);
            if (pool == null) {
                return null;
            }
            boolean unused = pool.heartbeat().state() == HeartbeatState.UNKNOWN;
            return unused && !mayStart ? HealthReport.UNUSED : HealthReport.of(pool);
        } catch (BeansException notMade) {
            return HealthReport.ofFailed(notMade);
        }
    }
}
