package dev.pulsepool.spring.registration;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.spring.settings.BootJdbc;
import dev.pulsepool.spring.settings.ConnectionSettings;
import dev.pulsepool.spring.settings.Instances;
import dev.pulsepool.spring.settings.Prefix;
import dev.pulsepool.spring.settings.Texts;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.RuntimeBeanReference;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ImportBeanDefinitionRegistrar;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotationMetadata;
import org.springframework.util.ClassUtils;

/** Decides which pools the application gets and which is primary, and defines a bean for each. */
public final class PoolRegistrar implements ImportBeanDefinitionRegistrar {

    private final Environment environment;
    private final ConfigurableListableBeanFactory beans;

    PoolRegistrar(Environment environment, BeanFactory beans) {
        this.environment = environment;
        this.beans = (ConfigurableListableBeanFactory) beans;
    }

    @Override
    public void registerBeanDefinitions(AnnotationMetadata metadata, BeanDefinitionRegistry registry) {
        List<String> names = new ArrayList<>(Instances.namesIn(environment));
        if (ClassUtils.isPresent(CloudRefresh.PRESENT, beans.getBeanClassLoader())) {
            CloudRefresh.extendLists((ConfigurableEnvironment) environment);
        }
        ExistingDataSourceDetector detector = new ExistingDataSourceDetector(environment, beans);
        boolean backsOff = detector.detect(!names.isEmpty());
        if (!backsOff && wantsTopLevel(detector, names.isEmpty())) {
            names.add(0, Instances.TOP_LEVEL);
        }
        if (names.isEmpty()) {
            return;
        }
        String primary = primaryOf(names, backsOff);
        boolean replaced = !backsOff && new TestDatabaseReplacement(environment, beans).settle(registry);
        for (String name : names) {
            if (registry.isBeanNameInUse(name)) {
                throw new PoolConfigurationException("The pool \"" + name + "\" cannot be registered, because another"
                        + " bean has that name; rename one of them");
            }
            RootBeanDefinition definition = definitionOf(name, name.equals(primary));
            if (replaced) {
                // A test on an in-memory database should reach no other unless it asks to.
                definition.setLazyInit(true);
            }
            registry.registerBeanDefinition(name, definition);
        }
        if (primary != null && !registry.isBeanNameInUse(Instances.TOP_LEVEL)) {
            registry.registerAlias(primary, Instances.TOP_LEVEL);
        }
        if (primary != null && !backsOff) {
            registerConnectionDetails(registry, primary);
        }
    }

    private boolean wantsTopLevel(ExistingDataSourceDetector detector, boolean alone) {
        return ConnectionSettings.namesDatabaseInOwnKeys(environment)
                || (!detector.bootsIsSwitchedOff() && (alone || new ConnectionSettings(environment).namesDatabase()));
    }

    /** Boot defines this bean together with its own pool. */
    private void registerConnectionDetails(BeanDefinitionRegistry registry, String primary) {
        BootJdbc boot = BootJdbc.of(beans);
        Class<?> type = boot.connectionDetailsType();
        if (beans.getBeanNamesForType(type, true, false).length > 0) {
            return;
        }
        boolean boot4 = type.getName().startsWith("org.springframework.boot.jdbc.");
        RootBeanDefinition definition = new RootBeanDefinition(boot4 ? Boot4Details.class : Boot3Details.class);
        definition
                .getConstructorArgumentValues()
                .addIndexedArgumentValue(0, new RuntimeBeanReference(PoolFactory.BEAN_NAME));
        definition.getConstructorArgumentValues().addIndexedArgumentValue(1, primary);
        definition.setFallback(true);
        registry.registerBeanDefinition("pulsePoolConnectionDetails", definition);
    }

    /** Null if the application's own DataSource is to stay in front. */
    private @Nullable String primaryOf(List<String> names, boolean backsOff) {
        String key = Prefix.of(environment).key("primary");
        String chosen = Texts.of(environment, key);
        if (!chosen.isEmpty()) {
            return names.stream()
                    .filter(name -> Instances.bare(name).equals(Instances.bare(chosen)))
                    .findFirst()
                    .orElseThrow(() -> new PoolConfigurationException(
                            key + " is \"" + chosen + "\"; allowed: " + String.join(", ", names)));
        }
        if (backsOff) {
            return null;
        }
        if (names.size() > 1 && !names.contains(Instances.TOP_LEVEL)) {
            throw new PoolConfigurationException(key + " is not set, so nothing says which pool takes the"
                    + " application's transactions; allowed: " + String.join(", ", names));
        }
        return names.get(0);
    }

    /** A factory method with plain arguments, because ahead-of-time processing cannot write out a supplier. */
    private RootBeanDefinition definitionOf(String name, boolean primary) {
        boolean lazy = fetchesLazily();
        RootBeanDefinition definition = new RootBeanDefinition();
        definition.setTargetType(lazy ? LazyPool.class : PulseDataSource.class);
        definition.setFactoryBeanName(PoolFactory.BEAN_NAME);
        definition.setUniqueFactoryMethodName(lazy ? "lazyPool" : "pool");
        definition.getConstructorArgumentValues().addIndexedArgumentValue(0, name);
        definition.getConstructorArgumentValues().addIndexedArgumentValue(1, primary);
        definition.setDestroyMethodName("close");
        definition.setPrimary(primary);
        return definition;
    }

    private boolean fetchesLazily() {
        return Binder.get(environment)
                        .bind("spring.datasource.connection-fetch", Fetch.class)
                        .orElse(Fetch.EAGER)
                == Fetch.LAZY;
    }

    private enum Fetch {
        EAGER,
        LAZY
    }
}
