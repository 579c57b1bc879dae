package dev.pulsepool.spring.health;

import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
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
    HealthContributor dbHealthContributor(ConfigurableListableBeanFactory beans, Environment environment) {
        return new Tree().build(beans, environment);
    }

    private static final class Tree extends HealthTree<HealthContributor> {

        @Override
        HealthIndicator indicator(
                Supplier<@Nullable HealthReport> reports, DataSource dataSource, Supplier<@Nullable String> query) {
            return () -> {
                HealthReport report = reports.get();
                if (report == null) {
                    return new DataSourceHealthIndicator(dataSource, query.get()).health();
                }
                return Health.status(report.status())
                        .withDetails(report.details())
                        .build();
            };
        }

        @Override
        HealthContributor composite(Supplier<Map<String, HealthContributor>> parts) {
            return new Parts(parts);
        }
    }

    private record Parts(Supplier<Map<String, HealthContributor>> parts) implements CompositeHealthContributor {

        @Override
        public @Nullable HealthContributor getContributor(String name) {
            return parts.get().get(name);
        }

        @Override
        public Stream<Entry> stream() {
            return CompositeHealthContributor.fromMap(parts.get()).stream();
        }
    }
}
