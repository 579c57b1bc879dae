package dev.pulsepool.spring.diagnostics;

import dev.pulsepool.PoolConfigurationException;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

/** Shows a rejected setting without the stack trace around it. */
final class SettingsFailureAnalyzer extends AbstractFailureAnalyzer<PoolConfigurationException> {

    @Override
    protected FailureAnalysis analyze(Throwable rootFailure, PoolConfigurationException failure) {
        return new FailureAnalysis(
                String.valueOf(failure.getMessage()),
                "Correct the application's configuration. The pool's keys go under \"pool.\": max-size is"
                        + " pool.max-size in a file, and POOL_MAX_SIZE in the environment.",
                failure);
    }
}
