package dev.pulsepool.spring.diagnostics;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.spring.settings.Prefix;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.core.env.Environment;

/** Shows a rejected setting without the stack trace around it. */
final class SettingsFailureAnalyzer extends AbstractFailureAnalyzer<PoolConfigurationException> {

    private final Prefix prefix;

    SettingsFailureAnalyzer(@Nullable Environment environment) {
        this.prefix = environment == null ? Prefix.DEFAULT : Prefix.ofOrDefault(environment);
    }

    @Override
    protected FailureAnalysis analyze(Throwable rootFailure, PoolConfigurationException failure) {
        return new FailureAnalysis(
                String.valueOf(failure.getMessage()),
                prefix.reword("Correct the application's configuration. The pool's keys go under \"pool.\": max-size is"
                        + " pool.max-size in a file, and POOL_MAX_SIZE in the environment."),
                failure);
    }
}
