package dev.pulsepool.spring;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.ImportSelector;
import org.springframework.core.type.AnnotationMetadata;

/** Replaces Boot's health component {@code db}, which borrows, with one that reads the heartbeat. */
@AutoConfiguration(
        after = PulsePoolAutoConfiguration.class,
        afterName = {
            "org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration",
            "org.springframework.boot.autoconfigure.jdbc.DataSourceAutoConfiguration"
        },
        beforeName = {
            "org.springframework.boot.jdbc.autoconfigure.health.DataSourceHealthContributorAutoConfiguration",
            "org.springframework.boot.actuate.autoconfigure.jdbc.DataSourceHealthContributorAutoConfiguration"
        })
@ConditionalOnClass(name = {PulsePoolAutoConfiguration.SPRING_JDBC, PulsePoolAutoConfiguration.BOOT_JDBC})
@Conditional(PoolEnabledCondition.class)
@Import(PulsePoolHealthAutoConfiguration.BothVersions.class)
public final class PulsePoolHealthAutoConfiguration {

    PulsePoolHealthAutoConfiguration() {}

    /** Imports by name, so that neither class is loaded before its condition is read. */
    static final class BothVersions implements ImportSelector {

        @Override
        public String[] selectImports(AnnotationMetadata metadata) {
            return new String[] {"dev.pulsepool.spring.health.Boot3Health", "dev.pulsepool.spring.health.Boot4Health"};
        }
    }
}
