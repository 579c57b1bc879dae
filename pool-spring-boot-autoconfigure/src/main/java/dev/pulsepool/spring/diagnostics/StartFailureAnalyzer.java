package dev.pulsepool.spring.diagnostics;

import dev.pulsepool.PoolStartException;
import dev.pulsepool.spring.settings.Prefix;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.core.env.Environment;

/** Says what to do when the pool cannot make its first connection. */
final class StartFailureAnalyzer extends AbstractFailureAnalyzer<PoolStartException> {

    private final Prefix prefix;

    StartFailureAnalyzer(@Nullable Environment environment) {
        this.prefix = environment == null ? Prefix.DEFAULT : Prefix.ofOrDefault(environment);
    }

    @Override
    protected FailureAnalysis analyze(Throwable rootFailure, PoolStartException failure) {
        return new FailureAnalysis(
                String.valueOf(failure.getMessage()), prefix.reword(actionFor(failure.reason())), failure);
    }

    private static String actionFor(PoolStartException.Reason reason) {
        return switch (reason) {
            case DRIVER -> """
                    Add the database's JDBC driver to the application's dependencies:
                        jdbc:mysql:       com.mysql:mysql-connector-j
                        jdbc:mariadb:     org.mariadb.jdbc:mariadb-java-client
                        jdbc:postgresql:  org.postgresql:postgresql
                    If it is there, check the spelling of pool.url and pool.driver-class-name.""";
            case CREDENTIALS -> """
                    Check pool.username and pool.password (POOL_USERNAME and POOL_PASSWORD in the environment), \
                    and that this user may log in from this host.""";
            case UNREACHABLE -> """
                    Check the host and port in pool.url, that the server is running, and that no firewall is in the way.
                    To wait for a server that starts late, set pool.initialization-timeout (for example to 60s).
                    To start without the database, set it to -1.""";
            case REJECTED -> """
                    The server was reached, and its answer is above. Check that the database named in pool.url exists, \
                    that the user may use it, that the server has room for more connections, and that it accepts \
                    pool.init-sql and pool.session-variables.""";
        };
    }
}
