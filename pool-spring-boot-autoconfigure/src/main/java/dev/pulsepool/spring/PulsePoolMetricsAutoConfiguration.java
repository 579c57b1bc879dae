package dev.pulsepool.spring;

import dev.pulsepool.spring.lookup.LivePools;
import dev.pulsepool.spring.metrics.PoolMeterBinder;
import dev.pulsepool.spring.settings.HikariNames;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.Environment;

/** Publishes the meters of every Pulse Pool among the application's DataSources. */
@AutoConfiguration(after = PulsePoolAutoConfiguration.class)
@ConditionalOnClass(name = {PulsePoolAutoConfiguration.SPRING_JDBC, "io.micrometer.core.instrument.MeterRegistry"})
@Conditional(PoolEnabledCondition.class)
@Import(PoolLookupConfiguration.class)
public final class PulsePoolMetricsAutoConfiguration {

    PulsePoolMetricsAutoConfiguration() {}

    @Bean
    PoolMeterBinder pulsePoolMeterBinder(LivePools pools, Environment environment) {
        HikariNames names = new HikariNames(environment);
        return new PoolMeterBinder(pools, names.wanted(), names::isChosen);
    }
}
