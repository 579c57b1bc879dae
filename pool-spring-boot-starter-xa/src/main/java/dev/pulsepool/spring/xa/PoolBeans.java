package dev.pulsepool.spring.xa;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.spring.registration.LazyPool;
import dev.pulsepool.spring.registration.PoolFactory;
import dev.pulsepool.xa.Coordinator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** Hands the coordinator to the pools that the application declares, and has every pool close before the manager. */
final class PoolBeans implements BeanPostProcessor, SmartInitializingSingleton {

    static final String COORDINATOR = "pulsePoolXaCoordinator";

    private static final Logger LOG = LoggerFactory.getLogger(PoolBeans.class);

    private final ConfigurableListableBeanFactory beans;

    // Null once the application has started.
    private volatile @Nullable List<PulseDataSource> declared = new CopyOnWriteArrayList<>();

    PoolBeans(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
    }

    /** Boot has bound the bean's properties by now. */
    @Override
    public Object postProcessBeforeInitialization(Object bean, String beanName) {
        Object target = bean instanceof LazyPool lazy ? lazy.getTargetDataSource() : bean;
        if (!(target instanceof PulseDataSource pool)) {
            return bean;
        }
        if (!pool.isXaEnabled()) {
            boolean primary = beans.containsBeanDefinition(beanName)
                    && beans.getBeanDefinition(beanName).isPrimary();
            LOG.atLevel(primary ? Level.WARN : Level.INFO)
                    .log(
                            "The pool \"{}\" has no xa.enabled, so @Transactional neither commits nor rolls back its"
                                    + " statements unless it names a transaction manager of that pool's own",
                            beanName);
            return bean;
        }
        Coordinator coordinator = beans.getBean(COORDINATOR, Coordinator.class);
        beans.registerDependentBean(COORDINATOR, beanName);
        if (coordinator instanceof ApplicationCoordinator application) {
            application.managerBeans().forEach(manager -> beans.registerDependentBean(manager, beanName));
        } else if (coordinator instanceof NarayanaCoordinator narayana) {
            requireAgreement(beanName, pool, narayana.settings());
        }
        if (!isMadeByStarter(beanName)) {
            pool.removeListener(coordinator);
            pool.addListener(coordinator);
            List<PulseDataSource> waiting = declared;
            if (waiting != null) {
                waiting.add(pool);
            }
        }
        return bean;
    }

    /** A declared pool would start at its first use, and its branches would keep their locks until then. */
    @Override
    public void afterSingletonsInstantiated() {
        List<PulseDataSource> waiting = Objects.requireNonNullElse(declared, List.of());
        declared = null;
        waiting.forEach(PulseDataSource::checkHealth);
    }

    private boolean isMadeByStarter(String beanName) {
        return beans.containsBeanDefinition(beanName)
                && PoolFactory.BEAN_NAME.equals(
                        beans.getBeanDefinition(beanName).getFactoryBeanName());
    }

    private static void requireAgreement(String beanName, PulseDataSource pool, XaSettings settings) {
        String nodeName = pool.getXaNodeName();
        String logDir = pool.getXaLogDir();
        if ((nodeName != null && !nodeName.equals(settings.nodeName()))
                || (logDir != null && !XaSettings.absolute(logDir).equals(settings.logDir()))) {
            throw new PoolConfigurationException("The pool \"" + beanName + "\" has an xa.node-name or xa.log-dir of"
                    + " its own, but the pools share one transaction manager, with \"" + settings.nodeName()
                    + "\" and " + settings.logDir() + "; remove them from that pool");
        }
    }
}
