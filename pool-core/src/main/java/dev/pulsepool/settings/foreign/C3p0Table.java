package dev.pulsepool.settings.foreign;

import static dev.pulsepool.settings.Setting.ACQUIRE_INCREMENT;
import static dev.pulsepool.settings.Setting.COMMIT_ON_RETURN;
import static dev.pulsepool.settings.Setting.CONNECTION_TIMEOUT;
import static dev.pulsepool.settings.Setting.DRIVER_CLASS_NAME;
import static dev.pulsepool.settings.Setting.IDLE_TIMEOUT;
import static dev.pulsepool.settings.Setting.INITIAL_SIZE;
import static dev.pulsepool.settings.Setting.KEEPALIVE_TIME;
import static dev.pulsepool.settings.Setting.LEAK_ABANDON_TIMEOUT;
import static dev.pulsepool.settings.Setting.MAX_LIFETIME;
import static dev.pulsepool.settings.Setting.MAX_SIZE;
import static dev.pulsepool.settings.Setting.MIN_IDLE;
import static dev.pulsepool.settings.Setting.NAME;
import static dev.pulsepool.settings.Setting.PASSWORD;
import static dev.pulsepool.settings.Setting.STATEMENT_CACHE_SIZE;
import static dev.pulsepool.settings.Setting.TEST_ON_BORROW;
import static dev.pulsepool.settings.Setting.TEST_ON_RETURN;
import static dev.pulsepool.settings.Setting.URL;
import static dev.pulsepool.settings.Setting.USERNAME;
import static dev.pulsepool.settings.Setting.VALIDATION_QUERY;
import static dev.pulsepool.settings.Setting.VALIDATION_TIMEOUT;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;

/** c3p0. */
final class C3p0Table extends Table {
    C3p0Table() {
        byDefault(MAX_SIZE, 15);
        byDefault(MIN_IDLE, 3);
        byDefault(ACQUIRE_INCREMENT, 3);
        byDefault(CONNECTION_TIMEOUT, Duration.ZERO);
        byDefault(IDLE_TIMEOUT, Duration.ZERO);
        byDefault(MAX_LIFETIME, Duration.ZERO);

        same("jdbcUrl", URL);
        same("user", USERNAME);
        same("password", PASSWORD);
        same("driverClass", DRIVER_CLASS_NAME);
        driverProperties("properties.*");
        same("dataSourceName", NAME);
        same("maxPoolSize", MAX_SIZE);
        same("minPoolSize", MIN_IDLE);
        same("initialPoolSize", INITIAL_SIZE);
        same("acquireIncrement", ACQUIRE_INCREMENT);
        time("checkoutTimeout", CONNECTION_TIMEOUT, MILLISECONDS);
        time("maxIdleTime", IDLE_TIMEOUT, SECONDS);
        row(
                "maxIdleTimeExcessConnections",
                IDLE_TIMEOUT,
                "Seconds; if positive, it replaces maxIdleTime",
                (key, to) -> {
                    if (!key.time(SECONDS).isZero()) {
                        to.set(IDLE_TIMEOUT, key.time(SECONDS));
                    }
                });
        time("maxConnectionAge", MAX_LIFETIME, SECONDS);
        time("idleConnectionTestPeriod", KEEPALIVE_TIME, SECONDS);
        same("preferredTestQuery", VALIDATION_QUERY);
        positiveTime("connectionIsValidTimeout", VALIDATION_TIMEOUT, SECONDS);
        same("testConnectionOnCheckout", TEST_ON_BORROW);
        same("testConnectionOnCheckin", TEST_ON_RETURN);
        time("unreturnedConnectionTimeout", LEAK_ABANDON_TIMEOUT, SECONDS);
        same("autoCommitOnClose", COMMIT_ON_RETURN);
        same("maxStatementsPerConnection", STATEMENT_CACHE_SIZE);
        fixed("debugUnreturnedConnectionStackTraces", true, LEAK_STACKS);
        fixed("forceIgnoreUnresolvedTransactions", false, ROLLS_BACK);
        none("maxStatements", "drivers cache statements for each connection, by statement-cache-size");
        none("acquireRetryAttempts acquireRetryDelay breakAfterAcquireFailure", RETRIES);
        none("automaticTestTable connectionTesterClassName", OWN_VALIDATOR);
        none("connectionCustomizerClassName", OWN_LISTENER);
        none("overrideDefaultUser overrideDefaultPassword", "username and password are the pool's login");
        none("forceUseNamedDriverClass contextClassLoaderSource", OWN_DRIVER);
        none(
                "attemptResurrectOnCheckin factoryClassLocation forceSynchronousCheckins markSessionBoundaries"
                        + " maxAdministrativeTaskTime numHelperThreads privilegeSpawnedThreads propertyCycle"
                        + " statementCacheNumDeferredCloseThreads",
                INTERNAL);
    }

    @Override
    void correct(Translation to) {
        to.correctAbove(MIN_IDLE, MAX_SIZE);
        int least = Math.min(to.size(MIN_IDLE), to.size(MAX_SIZE));
        to.correct(INITIAL_SIZE, to.size(INITIAL_SIZE) < least, "below minPoolSize", least);
        to.correctAbove(INITIAL_SIZE, MAX_SIZE);
        to.cap(ACQUIRE_INCREMENT, MAX_SIZE);
    }
}
