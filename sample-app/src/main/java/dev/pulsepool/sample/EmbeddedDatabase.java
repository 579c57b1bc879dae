package dev.pulsepool.sample;

import ch.vorburger.exec.ManagedProcessException;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.BeanInitializationException;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.stereotype.Component;
import org.springframework.util.StringUtils;

/**
 * A throwaway MariaDB, with a replica under the profile {@code replica}, so that the sample runs with nothing
 * installed. A real service has no such class.
 */
@Component
@Conditional(EmbeddedDatabase.NoUrlGiven.class)
class EmbeddedDatabase implements BeanFactoryPostProcessor, AutoCloseable {

    private static final Logger log = LoggerFactory.getLogger(EmbeddedDatabase.class);

    private @Nullable EmbeddedServer primary;
    private @Nullable EmbeddedServer replica;

    /** Sets what a real service has in its application.yml, before any bean reads it. */
    @Override
    public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
        ConfigurableEnvironment environment = beans.getBean(ConfigurableEnvironment.class);
        try {
            Map<String, Object> settings = start(environment.matchesProfiles("replica"));
            environment.getPropertySources().addFirst(new MapPropertySource("embeddedDatabase", settings));
        } catch (IOException failure) {
            throw new BeanInitializationException(String.valueOf(failure.getMessage()), failure);
        }
    }

    private Map<String, Object> start(boolean replicated) throws IOException {
        log.info("No pool.url is set: starting an embedded MariaDB, whose data is deleted on exit");
        primary = replicated ? EmbeddedServer.primary() : EmbeddedServer.alone();
        Map<String, Object> settings = new HashMap<>(
                Map.of("pool.url", primary.url(), "pool.username", EmbeddedServer.USER, "pool.password", ""));
        if (replicated) {
            replica = EmbeddedServer.replicaOf(primary);
            settings.put("pool.replicas.a.url", replica.url());
            log.info("The primary is at {}, and its replica at {}", primary.url(), replica.url());
        }
        return settings;
    }

    @Override
    public void close() throws IOException, ManagedProcessException {
        try {
            if (replica != null) {
                replica.close();
            }
        } finally {
            if (primary != null) {
                primary.close();
            }
        }
    }

    static class NoUrlGiven implements Condition {

        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            return !StringUtils.hasText(context.getEnvironment().getProperty("pool.url"))
                    && !StringUtils.hasText(context.getEnvironment().getProperty("spring.datasource.url"));
        }
    }
}
