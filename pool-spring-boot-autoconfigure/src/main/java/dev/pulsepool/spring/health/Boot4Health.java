package dev.pulsepool.spring.health;

import java.util.Map;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.health.autoconfigure.contributor.ConditionalOnEnabledHealthIndicator;
import org.springframework.boot.health.contributor.CompositeHealthContributor;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthContributor;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.jdbc.health.DataSourceHealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

/** The health component {@code db} in the types of Boot 4. Its own bean keeps the released name. */
@Configuration(value = "dev.pulsepool.spring.Boot4Health", proxyBeanMethods = false)
@ConditionalOnClass({Health.class, ConditionalOnEnabledHealthIndicator.class})
final class Boot4Health {

    @Bean
    @ConditionalOnBean(DataSource.class)
    @ConditionalOnMissingBean(name = {"dbHealthIndicator", "dbHealthContributor"})
    @ConditionalOnEnabledHealthIndicator("db")
    HealthContributor dbHealthContributor(ListableBeanFactory beans, Environment environment) {
        return new Tree().build(beans, environment);
    }

    private static final class Tree extends HealthTree<HealthContributor> {

        @Override
        HealthIndicator reporting(Supplier<HealthReport> reports) {
            return () -> {
                HealthReport report = reports.get();
                return Health.status(report.status())
                        .withDetails(report.details())
                        .build();
            };
        }

        @Override
        HealthIndicator bootsOwnCheck(DataSource dataSource, @Nullable String query) {
            return new DataSourceHealthIndicator(dataSource, query);
        }

        @Override
        HealthContributor composite(Map<String, HealthContributor> parts) {
            return CompositeHealthContributor.fromMap(parts);
        }
    }
}
