package dev.pulsepool.settings.foreign;

import static dev.pulsepool.settings.Setting.ACQUIRE_INCREMENT;
import static dev.pulsepool.settings.Setting.COMMIT_ON_RETURN;
import static dev.pulsepool.settings.Setting.CONNECTION_TIMEOUT;
import static dev.pulsepool.settings.Setting.DRIVER_CLASS_NAME;
import static dev.pulsepool.settings.Setting.FAIL_FAST_AFTER;
import static dev.pulsepool.settings.Setting.IDLE_TIMEOUT;
import static dev.pulsepool.settings.Setting.INITIALIZATION_TIMEOUT;
import static dev.pulsepool.settings.Setting.INITIAL_SIZE;
import static dev.pulsepool.settings.Setting.KEEPALIVE_TIME;
import static dev.pulsepool.settings.Setting.LEAK_ABANDON_TIMEOUT;
import static dev.pulsepool.settings.Setting.MAX_LIFETIME;
import static dev.pulsepool.settings.Setting.MAX_SIZE;
import static dev.pulsepool.settings.Setting.MIN_IDLE;
import static dev.pulsepool.settings.Setting.NAME;
import static dev.pulsepool.settings.Setting.PASSWORD;
import static dev.pulsepool.settings.Setting.TEST_ON_BORROW;
import static dev.pulsepool.settings.Setting.TEST_ON_RETURN;
import static dev.pulsepool.settings.Setting.URL;
import static dev.pulsepool.settings.Setting.USERNAME;
import static dev.pulsepool.settings.Setting.VALIDATION_QUERY;
import static dev.pulsepool.settings.Setting.VALIDATION_TIMEOUT;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.List;

/** c3p0, as of 0.14, with the names that Hibernate gives some of its keys. */
final class C3p0Table extends Table {
    private static final int ATTEMPTS = 30;

    C3p0Table() {
        byDefault(MAX_SIZE, 15);
        byDefault(MIN_IDLE, 3);
        byDefault(INITIAL_SIZE, 3);
        byDefault(ACQUIRE_INCREMENT, 3);
        byDefault(FAIL_FAST_AFTER, Duration.ofSeconds(ATTEMPTS));
        byDefault(CONNECTION_TIMEOUT, Duration.ZERO);
        byDefault(IDLE_TIMEOUT, Duration.ZERO);
        byDefault(MAX_LIFETIME, Duration.ZERO);

        same("jdbcUrl", URL);
        same("user", USERNAME);
        same("password", PASSWORD);
        same("driverClass", DRIVER_CLASS_NAME);
        driverProperties("properties.*");
        same("dataSourceName", NAME);
        same("maxPoolSize max_size", MAX_SIZE);
        same("minPoolSize min_size", MIN_IDLE);
        same("initialPoolSize", INITIAL_SIZE);
        same("acquireIncrement", ACQUIRE_INCREMENT);
        time("checkoutTimeout", CONNECTION_TIMEOUT, MILLISECONDS);
        time("maxIdleTime timeout", IDLE_TIMEOUT, SECONDS);
        row(
                "maxIdleTimeExcessConnections",
                IDLE_TIMEOUT,
                "Seconds; the shorter of the two idle times holds",
                (key, to) -> {
                    long other = to.millis(IDLE_TIMEOUT);
                    if (!key.time(SECONDS).isZero()
                            && (other == 0 || key.time(SECONDS).toMillis() < other)) {
                        to.set(IDLE_TIMEOUT, key.time(SECONDS));
                    }
                });
        time("maxConnectionAge", MAX_LIFETIME, SECONDS);
        time("idleConnectionTestPeriod idle_test_period", KEEPALIVE_TIME, SECONDS);
        same("preferredTestQuery", VALIDATION_QUERY);
        positiveTime("connectionIsValidTimeout", VALIDATION_TIMEOUT, SECONDS);
        same("testConnectionOnCheckout", TEST_ON_BORROW);
        same("testConnectionOnCheckin", TEST_ON_RETURN);
        time("unreturnedConnectionTimeout", LEAK_ABANDON_TIMEOUT, SECONDS);
        flag(
                "autoCommitOnClose",
                COMMIT_ON_RETURN,
                "Not with forceIgnoreUnresolvedTransactions",
                (key, to) -> to.set(COMMIT_ON_RETURN, key.flag() && !to.isOn("forceIgnoreUnresolvedTransactions")));
        statementCache("maxStatementsPerConnection");
        fixed("debugUnreturnedConnectionStackTraces", true, LEAK_STACKS);
        fixed("forceIgnoreUnresolvedTransactions", false, ROLLS_BACK);
        none("maxStatements", "drivers cache statements for each connection, by statement-cache-size");
        row(
                "acquireRetryAttempts",
                FAIL_FAST_AFTER,
                "Times acquireRetryDelay; a negative value is never",
                (key, to) -> key.number());
        row("acquireRetryDelay", FAIL_FAST_AFTER, "Milliseconds", (key, to) -> key.number());
        fixed("breakAfterAcquireFailure", false, RETRIES);
        none("automaticTestTable connectionTesterClassName", OWN_VALIDATOR);
        none("connectionCustomizerClassName", OWN_LISTENER);
        row("overrideDefaultUser", USERNAME, "Wins over user", (key, to) -> to.set(USERNAME, key.value()));
        row("overrideDefaultPassword", PASSWORD, "With overrideDefaultUser", (key, to) -> {
            if (to.given("overrideDefaultUser").isPresent()) {
                to.set(PASSWORD, key.value());
            } else {
                to.note(key, "has no effect without overrideDefaultUser; set that or remove it");
            }
        });
        none("userOverridesAsString", "alternate users share the pool's settings");
        none("loginTimeout logWriter", "set connect-timeout; the pool logs through SLF4J");
        none("forceUseNamedDriverClass contextClassLoaderSource", OWN_DRIVER);
        none(
                "attemptResurrectOnCheckin factoryClassLocation forceSynchronousCheckins markSessionBoundaries"
                        + " maxAdministrativeTaskTime numHelperThreads privilegeSpawnedThreads propertyCycle"
                        + " statementCacheNumDeferredCloseThreads cancelAutomaticallyClosedStatements connectionPoolDataSource"
                        + " description extensions.* identityToken taskRunnerFactoryClassName usesTraditionalReflectiveProxies",
                INTERNAL);
    }

    @Override
    boolean skipsUnreadable(Given key) {
        return true;
    }

    @Override
    void correct(Translation to) {
        if (to.given("idleConnectionTestPeriod")
                .filter(key -> !key.time(SECONDS).isZero())
                .isEmpty()) {
            dropUnusedQuery("preferredTestQuery", List.of("testConnectionOnCheckout", "testConnectionOnCheckin"), to);
        }
        int attempts = to.given("acquireRetryAttempts").map(Given::number).orElse(ATTEMPTS);
        long delay = to.given("acquireRetryDelay").map(Given::number).orElse(1000);
        to.set(FAIL_FAST_AFTER, Duration.ofMillis(attempts < 0 ? 0 : Math.max(1, attempts * delay)));
        // c3p0 tries as long for its first connection as for any other.
        to.set(INITIALIZATION_TIMEOUT, Duration.ofMillis(-1));
        to.correctAbove(MIN_IDLE, MAX_SIZE);
        int least = Math.min(to.size(MIN_IDLE), to.size(MAX_SIZE));
        to.setDefault(INITIAL_SIZE, Math.max(3, Math.min(least, 10_000)));
        to.correct(INITIAL_SIZE, to.size(INITIAL_SIZE) < least, "below minPoolSize", least);
        to.correctAbove(INITIAL_SIZE, MAX_SIZE);
        to.cap(ACQUIRE_INCREMENT, MAX_SIZE);
    }
}
