package dev.pulsepool.spring.xa;

import dev.pulsepool.spring.settings.Prefix;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches if the properties turn XA on, at the top level or for an instance. */
final class XaEnabledCondition extends SpringBootCondition {

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        Environment environment = context.getEnvironment();
        Prefix prefix = Prefix.of(environment);
        if (!Binder.get(environment).bind(prefix.key("enabled"), Boolean.class).orElse(true)) {
            return ConditionOutcome.noMatch(prefix.key("enabled") + " is false");
        }
        boolean enabled = XaSettings.isEnabled(environment);
        return new ConditionOutcome(enabled, prefix.key("xa.enabled") + " is " + enabled);
    }
}
