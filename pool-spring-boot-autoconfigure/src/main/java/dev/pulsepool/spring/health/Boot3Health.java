package dev.pulsepool.spring.health;

import java.util.Iterator;
import java.util.Map;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.actuate.autoconfigure.health.ConditionalOnEnabledHealthIndicator;
import org.springframework.boot.actuate.health.CompositeHealthContributor;
import org.springframework.boot.actuate.health.Health;
import org.springframework.boot.actuate.health.HealthContributor;
import org.springframework.boot.actuate.health.HealthIndicator;
import org.springframework.boot.actuate.health.NamedContributor;
import org.springframework.boot.actuate.jdbc.DataSourceHealthIndicator;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

/** The health component {@code db} in the types of Boot 3.5. Its own bean keeps the released name. */
@Configuration(value = "dev.pulsepool.spring.Boot3Health", proxyBeanMethods = false)
@ConditionalOnClass({Health.class, ConditionalOnEnabledHealthIndicator.class})
final class Boot3Health {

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
        @SuppressWarnings("NullAway") // Boot allows null here, but only Boot 4 declares it.
        public @Nullable HealthContributor getContributor(String name) {
            return parts.get().get(name);
        }

        @Override
        public Iterator<NamedContributor<HealthContributor>> iterator() {
            return CompositeHealthContributor.fromMap(parts.get()).iterator();
        }
    }
}
