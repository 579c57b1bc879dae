package dev.pulsepool.spring;

import dev.pulsepool.spring.lookup.LivePools;
import dev.pulsepool.spring.otel.PoolTelemetry;
import dev.pulsepool.spring.otel.TelemetryHints;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.ImportRuntimeHints;

/** Publishes every pool's {@code db.client.connection.*} metrics through OpenTelemetry's agent or bean. */
@AutoConfiguration(after = PulsePoolAutoConfiguration.class)
@ConditionalOnClass(name = PulsePoolAutoConfiguration.SPRING_JDBC)
@Conditional(PoolEnabledCondition.class)
@ImportRuntimeHints(TelemetryHints.class)
@Import(PoolLookupConfiguration.class)
public final class PulsePoolOpenTelemetryAutoConfiguration {

    PulsePoolOpenTelemetryAutoConfiguration() {}

    // No condition asks for the agent: ahead-of-time processing would settle it in a JVM that has none.
    @Bean
    PoolTelemetry pulsePoolTelemetry(ConfigurableListableBeanFactory beans, LivePools pools) {
        return new PoolTelemetry(beans, pools);
    }
}
