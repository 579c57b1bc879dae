package dev.pulsepool.spring.registration;

import dev.pulsepool.spring.settings.BootJdbc;
import dev.pulsepool.spring.settings.Prefix;
import java.util.Arrays;
import java.util.stream.Stream;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.autoconfigure.container.ContainerImageMetadata;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;

/**
 * Gives the pool the treatment that {@code @AutoConfigureTestDatabase} gives Boot's own DataSource. By default that
 * spares a DataSource which already points at a test database, but only if one of Boot's classes defines it.
 */
final class TestDatabaseReplacement {

    private static final String REPLACES_ANY = "embeddedDataSourceBeanFactoryPostProcessor";
    private static final String REPLACES_NON_TEST = "nonTestEmbeddedDataSourceBeanFactoryPostProcessor";

    private final Environment environment;
    private final ConfigurableListableBeanFactory beans;

    TestDatabaseReplacement(Environment environment, ConfigurableListableBeanFactory beans) {
        this.environment = environment;
        this.beans = beans;
    }

    /** Calls off a replacement that Boot's rule does not ask for, and says whether one is still to come. */
    boolean settle(BeanDefinitionRegistry registry) {
        if (registry.containsBeanDefinition(REPLACES_NON_TEST) && (hasContainer() || hasTestUrl())) {
            registry.removeBeanDefinition(REPLACES_NON_TEST);
        }
        return registry.containsBeanDefinition(REPLACES_NON_TEST) || registry.containsBeanDefinition(REPLACES_ANY);
    }

    private boolean hasContainer() {
        return Arrays.stream(beans.getBeanNamesForType(BootJdbc.of(beans).connectionDetailsType(), true, false))
                .filter(beans::containsBeanDefinition)
                .anyMatch(name -> ContainerImageMetadata.isPresent(beans.getBeanDefinition(name)));
    }

    private boolean hasTestUrl() {
        Prefix prefix = Prefix.of(environment);
        // With another pool as the primary, these keys say nothing about the DataSource that is to be replaced.
        return !environment.containsProperty(prefix.key("primary"))
                && Stream.of(prefix.key("url"), "spring.datasource.url")
                        .anyMatch(key -> isDynamic(key)
                                || environment.getProperty(key, "").startsWith("jdbc:tc:"));
    }

    /** Whether {@code @DynamicPropertySource} sets the key. */
    private boolean isDynamic(String key) {
        return environment instanceof ConfigurableEnvironment configurable
                && configurable.getPropertySources().stream()
                        .anyMatch(source -> source.getClass().getSimpleName().equals("DynamicValuesPropertySource")
                                && source.containsProperty(key));
    }
}
