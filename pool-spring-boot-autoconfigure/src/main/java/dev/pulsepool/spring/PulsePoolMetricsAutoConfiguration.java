package dev.pulsepool.spring;

import dev.pulsepool.spring.metrics.PoolMeterBinder;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;

/** Publishes the {@code pool.*} meters of every Pulse Pool among the application's DataSources. */
@AutoConfiguration(after = PulsePoolAutoConfiguration.class)
@ConditionalOnClass(name = {PulsePoolAutoConfiguration.SPRING_JDBC, "io.micrometer.core.instrument.MeterRegistry"})
@Conditional(PoolEnabledCondition.class)
public final class PulsePoolMetricsAutoConfiguration {

    PulsePoolMetricsAutoConfiguration() {}

    @Bean
    PoolMeterBinder pulsePoolMeterBinder(ListableBeanFactory beans) {
        return new PoolMeterBinder(beans);
    }
}
