package dev.pulsepool.spring;

import dev.pulsepool.spring.settings.Prefix;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Reads {@code pool.enabled}. Unlike {@code @ConditionalOnProperty}, it rejects a value that is not a boolean. */
final class PoolEnabledCondition extends SpringBootCondition {

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        String key = Prefix.of(context.getEnvironment()).key("enabled");
        boolean enabled =
                Binder.get(context.getEnvironment()).bind(key, Boolean.class).orElse(true);
        return new ConditionOutcome(enabled, key + " is " + enabled);
    }
}
