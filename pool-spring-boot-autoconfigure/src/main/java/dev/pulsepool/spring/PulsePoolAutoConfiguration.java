package dev.pulsepool.spring;

import dev.pulsepool.spring.aot.PoolRuntimeHints;
import dev.pulsepool.spring.metrics.PoolMetadata;
import dev.pulsepool.spring.registration.CheckpointLifecycle;
import dev.pulsepool.spring.registration.PoolFactory;
import dev.pulsepool.spring.registration.PoolNamer;
import dev.pulsepool.spring.registration.PoolRegistrar;
import dev.pulsepool.spring.registration.RouteCreator;
import dev.pulsepool.spring.settings.BoundPools;
import dev.pulsepool.spring.settings.Prefix;
import dev.pulsepool.spring.settings.SecretMasker;
import java.util.List;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnCheckpointRestore;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.jdbc.metadata.DataSourcePoolMetadataProvider;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;

/** Registers the pools of {@code pool.*}, ahead of Boot's own DataSource, unless the application has one. */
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
            "org.springframework.boot.autoconfigure.r2dbc.R2dbcAutoConfiguration",
            "com.alibaba.druid.spring.boot3.autoconfigure.DruidDataSourceAutoConfigure",
            "com.alibaba.druid.spring.boot4.autoconfigure.DruidDataSourceAutoConfigure",
            "com.baomidou.dynamic.datasource.spring.boot.autoconfigure.DynamicDataSourceAutoConfiguration",
            "io.agroal.springframework.boot.AgroalDataSourceAutoConfiguration"
        })
@ConditionalOnClass(name = {PulsePoolAutoConfiguration.SPRING_JDBC, PulsePoolAutoConfiguration.BOOT_JDBC})
@Conditional(PoolEnabledCondition.class)
@Import(PoolRegistrar.class)
@ImportRuntimeHints(PoolRuntimeHints.class)
public final class PulsePoolAutoConfiguration {

    static final String SPRING_JDBC = "org.springframework.jdbc.datasource.DelegatingDataSource";
    static final String BOOT_JDBC = "org.springframework.boot.jdbc.metadata.DataSourcePoolMetadataProvider";

    PulsePoolAutoConfiguration() {}

    @Bean
    static PoolNamer pulsePoolNamer() {
        return new PoolNamer();
    }

    @Bean
    static BoundPools pulsePoolBinding(Environment environment) {
        return new BoundPools(environment);
    }

    /** Feeds Boot's {@code jdbc.connections.*} gauges, and tells Hibernate the auto-commit default. */
    @Bean
    @SuppressWarnings("NullAway") // Boot allows null here, but only Boot 4 declares it.
    DataSourcePoolMetadataProvider pulsePoolMetadataProvider() {
        return PoolMetadata::of;
    }

    @Bean(PoolFactory.BEAN_NAME)
    PoolFactory pulsePoolFactory(Environment environment, BeanFactory beans) {
        return new PoolFactory(environment, beans, (beanName, builder) -> {
            List<PoolCustomizer> customizers =
                    beans.getBeanProvider(PoolCustomizer.class).orderedStream().toList();
            customizers.forEach(customizer -> customizer.customize(beanName, builder));
        });
    }

    @Bean
    @ConditionalOnCheckpointRestore
    CheckpointLifecycle pulsePoolCheckpointLifecycle(ConfigurableApplicationContext context) {
        return new CheckpointLifecycle(context);
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "com.baomidou.dynamic.datasource.spring.boot.autoconfigure.DynamicDataSourceProperties")
    static class DynamicRoutes {

        /** After the creator for JNDI, and before the catch-all that sets only URL and login. */
        @Bean
        @Order(1500)
        RouteCreator pulsePoolRouteCreator(BeanFactory beans) {
            return new RouteCreator(beans);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.actuate.endpoint.SanitizingFunction")
    static class Masking {

        @Bean
        SecretMasker pulsePoolSecretMasker(ListableBeanFactory beans, Environment environment) {
            return new SecretMasker(beans, Prefix.of(environment));
        }
    }
}
