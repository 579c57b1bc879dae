package dev.pulsepool.spring;

import dev.pulsepool.spring.endpoint.PoolEndpoint;
import dev.pulsepool.spring.lookup.LivePools;
import java.util.List;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.autoconfigure.endpoint.expose.EndpointExposure;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.Environment;

/** Adds {@code /actuator/pool}. Unless the application exposes it, there is no bean and nothing is sampled. */
@AutoConfiguration(after = PulsePoolAutoConfiguration.class)
@ConditionalOnClass(
        name = {
            PulsePoolAutoConfiguration.SPRING_JDBC,
            "org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint"
        })
@ConditionalOnWebApplication
@Conditional(PoolEnabledCondition.class)
@Import(PoolLookupConfiguration.class)
public final class PulsePoolEndpointAutoConfiguration {

    PulsePoolEndpointAutoConfiguration() {}

    @Bean
    @ConditionalOnAvailableEndpoint(exposure = EndpointExposure.WEB)
    PoolEndpoint pulsePoolEndpoint(LivePools pools, ListableBeanFactory beans, Environment environment) {
        List<String> packages = AutoConfigurationPackages.has(beans) ? AutoConfigurationPackages.get(beans) : List.of();
        return new PoolEndpoint(pools::byName, environment, packages);
    }
}
