package dev.pulsepool.spring;

import dev.pulsepool.spring.lookup.LivePools;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** One list of the open pools for the meters, the page and OpenTelemetry. It does nothing until one of them asks. */
@Configuration(proxyBeanMethods = false)
final class PoolLookupConfiguration {

    PoolLookupConfiguration() {}

    @Bean
    static LivePools pulsePoolLookup(ListableBeanFactory beans) {
        return new LivePools(beans);
    }
}
