package dev.pulsepool.spring.registration;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PulseDataSource;
import org.springframework.aop.scope.ScopedProxyUtils;
import org.springframework.beans.factory.config.BeanPostProcessor;

/** Gives a pool that the application declares, and that has neither a name nor started yet, its bean's name. */
public final class PoolNamer implements BeanPostProcessor {

    @Override
    public Object postProcessBeforeInitialization(Object bean, String beanName) {
        if (bean instanceof PulseDataSource pool && pool.getName() == null) {
            try {
                pool.setName(
                        ScopedProxyUtils.isScopedTarget(beanName)
                                ? ScopedProxyUtils.getOriginalBeanName(beanName)
                                : beanName);
            } catch (PoolConfigurationException ignored) {
                // It is running, and its threads and log lines already carry a generated name.
            }
        }
        return bean;
    }
}
