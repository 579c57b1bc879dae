package dev.pulsepool.spring;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.PulsePool;
import dev.pulsepool.settings.Setting;
import java.util.Map;
import javax.sql.DataSource;
import javax.sql.XADataSource;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.jdbc.metadata.DataSourcePoolMetadataProvider;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

/** Registers a {@link PulseDataSource} from {@code pool.*}, ahead of Boot's own, unless the application has one. */
@AutoConfiguration(
        beforeName = {
            "org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration",
            "org.springframework.boot.autoconfigure.jdbc.DataSourceAutoConfiguration"
        },
        afterName = {
            "org.springframework.boot.jdbc.autoconfigure.JndiDataSourceAutoConfiguration",
            "org.springframework.boot.autoconfigure.jdbc.JndiDataSourceAutoConfiguration",
            "org.springframework.boot.jdbc.autoconfigure.XADataSourceAutoConfiguration",
            "org.springframework.boot.autoconfigure.jdbc.XADataSourceAutoConfiguration",
            "org.springframework.boot.jdbc.test.autoconfigure.TestDatabaseAutoConfiguration",
            "org.springframework.boot.test.autoconfigure.jdbc.TestDatabaseAutoConfiguration",
            "org.springframework.boot.r2dbc.autoconfigure.R2dbcAutoConfiguration",
            "org.springframework.boot.autoconfigure.r2dbc.R2dbcAutoConfiguration"
        })
@ConditionalOnClass(name = {PulsePoolAutoConfiguration.SPRING_JDBC, PulsePoolAutoConfiguration.BOOT_JDBC})
@Conditional(PoolEnabledCondition.class)
public final class PulsePoolAutoConfiguration {

    static final String SPRING_JDBC = "org.springframework.jdbc.datasource.DelegatingDataSource";
    static final String BOOT_JDBC = "org.springframework.boot.jdbc.metadata.DataSourcePoolMetadataProvider";

    PulsePoolAutoConfiguration() {}

    @Bean
    static PoolNamer pulsePoolNamer() {
        return new PoolNamer();
    }

    /** Feeds Boot's {@code jdbc.connections.*} gauges, and tells Hibernate the auto-commit default. */
    @Bean
    @SuppressWarnings("NullAway") // Boot allows null here, but only Boot 4 declares it.
    DataSourcePoolMetadataProvider pulsePoolMetadataProvider() {
        return dataSource -> {
            PulsePool pool = DataSources.poolBehind(dataSource);
            return pool == null ? null : new PoolMetadata(pool);
        };
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnMissingBean(
            value = {DataSource.class, XADataSource.class},
            type = "io.r2dbc.spi.ConnectionFactory")
    @ConditionalOnProperty(
            name = "spring.datasource.type",
            havingValue = "dev.pulsepool.PulseDataSource",
            matchIfMissing = true)
    static class PrimaryPool {

        @Bean
        PulseDataSource dataSource(Environment environment, BeanFactory beans) {
            Map<String, Object> settings = new EnvironmentSettings(environment, "pool").read();
            new ConnectionSettings(environment, BootJdbc.of(beans)).complete(settings);
            settings.putIfAbsent(Setting.NAME.key(), "dataSource");
            PulseDataSource.Builder builder = PulseDataSource.builder();
            settings.forEach(builder::set);
            return builder.build();
        }
    }
}
