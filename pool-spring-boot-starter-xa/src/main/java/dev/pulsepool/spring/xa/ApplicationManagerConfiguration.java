package dev.pulsepool.spring.xa;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Takes over when {@link NarayanaConfiguration} has yielded to the application. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnMissingBean(name = PoolBeans.COORDINATOR)
final class ApplicationManagerConfiguration {

    @Bean(PoolBeans.COORDINATOR)
    ApplicationCoordinator pulsePoolXaCoordinator(ConfigurableListableBeanFactory beans) {
        return new ApplicationCoordinator(beans);
    }
}
