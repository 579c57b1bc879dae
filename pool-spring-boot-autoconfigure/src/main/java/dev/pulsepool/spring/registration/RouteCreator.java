package dev.pulsepool.spring.registration;

import com.baomidou.dynamic.datasource.creator.DataSourceCreator;
import com.baomidou.dynamic.datasource.creator.DataSourceProperty;
import com.baomidou.dynamic.datasource.creator.hikaricp.HikariCpConfig;
import com.baomidou.dynamic.datasource.spring.boot.autoconfigure.DynamicDataSourceProperties;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.settings.Findings;
import dev.pulsepool.settings.Inherited;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.foreign.ForeignPool;
import java.beans.PropertyDescriptor;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.springframework.beans.BeanWrapper;
import org.springframework.beans.BeanWrapperImpl;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.core.env.Environment;

/** Builds the routes of baomidou's dynamic-datasource whose type is this pool, from their HikariCP settings. */
public final class RouteCreator implements DataSourceCreator {

    /** HikariCP's names for the properties that dynamic-datasource calls otherwise. */
    private static final Map<String, String> RENAMED = Map.of(
            "maxPoolSize", "maximumPoolSize",
            "minIdle", "minimumIdle",
            "dataSourceJndiName", "dataSourceJNDI",
            "transactionIsolationName", "transactionIsolation",
            "isAutoCommit", "autoCommit",
            "isReadOnly", "readOnly",
            "isIsolateInternalQueries", "isolateInternalQueries",
            "isRegisterMbeans", "registerMbeans",
            "isAllowPoolSuspension", "allowPoolSuspension");

    private static final List<String> OTHER_POOLS = List.of("druid", "dbcp2", "beecp", "c3p0");

    private final BeanFactory beans;

    public RouteCreator(BeanFactory beans) {
        this.beans = beans;
    }

    @Override
    public boolean support(DataSourceProperty route) {
        return PulseDataSource.class.equals(route.getType());
    }

    @Override
    public DataSource createDataSource(DataSourceProperty route) {
        Map<String, Object> keys = new LinkedHashMap<>();
        beans.getBeanProvider(DynamicDataSourceProperties.class).ifUnique(all -> copy(all.getHikari(), keys));
        copy(route.getHikari(), keys);
        keys.put("poolName", route.getPoolName());
        keys.put("jdbcUrl", route.getUrl());
        keys.put("username", route.getUsername());
        keys.put("password", route.getPassword());
        keys.put("driverClassName", route.getDriverClassName());
        keys.values().removeIf(value -> value == null);
        Inherited inherited = ForeignPool.HIKARI.translate("spring.datasource.dynamic.hikari.", keys);
        Findings findings = new Findings(ignoredKeys(route));
        if (Boolean.FALSE.equals(route.getLazy())) {
            // A route that is not lazy stops the start if it cannot connect.
            Inherited eager = inherited.orElse(Map.of(Setting.INITIALIZATION_TIMEOUT.key(), Duration.ZERO));
            return PulseDataSource.builder()
                    .set(Inherited.KEY, eager)
                    .set(Findings.KEY, findings)
                    .build();
        }
        PulseDataSource pool = new PulseDataSource();
        pool.reconfigure(Map.of(Inherited.KEY, inherited, Findings.KEY, findings));
        return pool;
    }

    private List<String> ignoredKeys(DataSourceProperty route) {
        Binder binder = Binder.get(beans.getBean(Environment.class));
        return Stream.of("", "datasource." + route.getPoolName() + ".")
                .flatMap(level -> OTHER_POOLS.stream().map(pool -> "spring.datasource.dynamic." + level + pool))
                .filter(prefix -> binder.bind(
                                ConfigurationPropertyName.adapt(prefix, '.'),
                                Bindable.mapOf(String.class, Object.class))
                        .isBound())
                .map(
                        prefix -> prefix
                                + ".* has no effect on this route, its filters included; only the keys under hikari are translated.")
                .toList();
    }

    private static void copy(HikariCpConfig config, Map<String, Object> keys) {
        BeanWrapper bean = new BeanWrapperImpl(config);
        for (PropertyDescriptor property : bean.getPropertyDescriptors()) {
            String name = property.getName();
            Object value = bean.isWritableProperty(name) ? bean.getPropertyValue(name) : null;
            if (value instanceof Map<?, ?> entries) {
                entries.forEach((entry, text) -> keys.put(name + "." + entry, text));
            } else if (value != null) {
                keys.put(RENAMED.getOrDefault(name, name), value);
            }
        }
    }
}
