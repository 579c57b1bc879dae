package dev.pulsepool.spring;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Reads {@code pool.enabled}. Unlike {@code @ConditionalOnProperty}, it rejects a value that is not a boolean. */
final class PoolEnabledCondition extends SpringBootCondition {

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        boolean enabled = Binder.get(context.getEnvironment())
                .bind("pool.enabled", Boolean.class)
                .orElse(true);
        return new ConditionOutcome(enabled, "pool.enabled is " + enabled);
    }
}
