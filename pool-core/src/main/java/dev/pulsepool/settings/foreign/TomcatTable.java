package dev.pulsepool.settings.foreign;

import static dev.pulsepool.settings.Setting.ALTERNATE_USERS_ENABLED;
import static dev.pulsepool.settings.Setting.COMMIT_ON_RETURN;
import static dev.pulsepool.settings.Setting.CONNECTION_TIMEOUT;
import static dev.pulsepool.settings.Setting.DATA_SOURCE_JNDI_NAME;
import static dev.pulsepool.settings.Setting.DRIVER_CLASS_NAME;
import static dev.pulsepool.settings.Setting.EVICTION_INTERVAL;
import static dev.pulsepool.settings.Setting.FAIR_QUEUE;
import static dev.pulsepool.settings.Setting.IDLE_TIMEOUT;
import static dev.pulsepool.settings.Setting.INITIALIZATION_TIMEOUT;
import static dev.pulsepool.settings.Setting.INITIAL_SIZE;
import static dev.pulsepool.settings.Setting.INIT_SQL;
import static dev.pulsepool.settings.Setting.JMX_ENABLED;
import static dev.pulsepool.settings.Setting.LEAK_ABANDON_TIMEOUT;
import static dev.pulsepool.settings.Setting.LEAK_ABANDON_WHEN_PERCENT_FULL;
import static dev.pulsepool.settings.Setting.LEAK_SUSPECT_TIMEOUT;
import static dev.pulsepool.settings.Setting.MAX_IDLE;
import static dev.pulsepool.settings.Setting.MAX_LIFETIME;
import static dev.pulsepool.settings.Setting.MAX_SIZE;
import static dev.pulsepool.settings.Setting.MIN_IDLE;
import static dev.pulsepool.settings.Setting.NAME;
import static dev.pulsepool.settings.Setting.TEST_ON_CREATE;
import static dev.pulsepool.settings.Setting.URL;
import static dev.pulsepool.settings.Setting.VALIDATION_INTERVAL;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.pulsepool.settings.Setting;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;

/** Tomcat JDBC, as of 11.0. */
final class TomcatTable extends Table {
    private static final Pattern INNER_LEVEL = Pattern.compile("(?i)^pool[-_.]?properties[._]");
    private static final int MAX_ACTIVE = 100;

    TomcatTable() {
        byDefault(MAX_SIZE, MAX_ACTIVE);
        byDefault(MIN_IDLE, 10);
        byDefault(INITIAL_SIZE, 10);
        byDefault(CONNECTION_TIMEOUT, Duration.ofSeconds(30));
        byDefault(EVICTION_INTERVAL, Duration.ofSeconds(5));
        byDefault(IDLE_TIMEOUT, Duration.ofMinutes(1));
        byDefault(MAX_LIFETIME, Duration.ZERO);

        same("url", URL);
        dbcpFamily();
        same("dataSourceJNDI", DATA_SOURCE_JNDI_NAME);
        driverProperties("connectionProperties dbProperties.*");
        same("name", NAME);
        same("initSQL", INIT_SQL);
        same("maxActive", MAX_SIZE);
        same("maxIdle", MAX_IDLE);
        time("maxWait", CONNECTION_TIMEOUT, MILLISECONDS);
        time("maxAge", MAX_LIFETIME, MILLISECONDS);
        time("minEvictableIdleTimeMillis", IDLE_TIMEOUT, MILLISECONDS);
        row(
                "timeBetweenEvictionRunsMillis",
                EVICTION_INTERVAL,
                "Milliseconds; 0 or less switches off idle-timeout and the leak timeouts",
                (key, to) -> {
                    if (!key.time(MILLISECONDS).isZero()) {
                        to.set(EVICTION_INTERVAL, key.time(MILLISECONDS));
                    }
                });
        positiveTime("validationInterval", VALIDATION_INTERVAL, MILLISECONDS);
        same("testOnConnect", TEST_ON_CREATE);
        same("fairQueue", FAIR_QUEUE);
        abandonment(List.of("removeAbandoned"), "removeAbandonedTimeout", 60);
        same("abandonWhenPercentageFull", LEAK_ABANDON_WHEN_PERCENT_FULL);
        time("suspectTimeout", LEAK_SUSPECT_TIMEOUT, SECONDS);
        row("commitOnReturn", COMMIT_ON_RETURN, "Only with defaultAutoCommit false", (key, to) -> {
            if (to.given("defaultAutoCommit").filter(mode -> !mode.flag()).isPresent()) {
                to.set(COMMIT_ON_RETURN, key.flag());
            } else if (key.flag()) {
                to.noEffect(key, "Tomcat JDBC commits only when defaultAutoCommit is false");
            }
        });
        same("alternateUsernameAllowed", ALTERNATE_USERS_ENABLED);
        same("jmxEnabled", JMX_ENABLED);
        row("ignoreExceptionOnPreLoad", INITIALIZATION_TIMEOUT, "True starts without the database", (key, to) -> {
            if (key.flag()) {
                to.set(INITIALIZATION_TIMEOUT, Duration.ofMillis(-1));
            }
        });
        fixed("rollbackOnReturn", true, ROLLS_BACK);
        fixed("useDisposableConnectionFacade useStatementFacade propagateInterruptState", true, BUILT_IN);
        none(
                "jdbcInterceptors",
                "the pool restores state and closes statements itself; see query-timeout, statement-cache-size and sql.slow-threshold");
        none("validator validatorClassName", OWN_VALIDATOR);
        none("numTestsPerEvictionRun", "Tomcat JDBC does not use it either");
        none("useEquals useLock logValidationErrors", INTERNAL);
    }

    @Override
    String withoutLevel(String spelling) {
        return INNER_LEVEL.matcher(spelling).replaceFirst("");
    }

    @Override
    void correct(Translation to) {
        if (to.has(DATA_SOURCE_JNDI_NAME)) {
            to.given("url").ifPresent(key -> to.noEffect(key, "dataSourceJNDI takes its place"));
            to.unset(URL);
            to.unset(DRIVER_CLASS_NAME);
        }
        to.correct(MAX_SIZE, to.size(MAX_SIZE) < 1, "under 1", MAX_ACTIVE);
        to.correct(INITIAL_SIZE, to.size(INITIAL_SIZE) < 0, "negative", 0);
        to.correct(MIN_IDLE, to.size(MIN_IDLE) < 0, "negative", 0);
        to.correct(MAX_IDLE, to.size(MAX_IDLE) < 0, "negative", 0);
        to.correctAbove(INITIAL_SIZE, MAX_SIZE);
        to.correctAbove(MIN_IDLE, MAX_SIZE);
        to.correctAbove(MAX_IDLE, MAX_SIZE);
        int minIdle = Math.min(to.size(MIN_IDLE), to.size(MAX_SIZE));
        to.correct(MAX_IDLE, to.size(MAX_IDLE) < minIdle, "below the minIdle of " + minIdle, minIdle);
        long maxAge = to.millis(MAX_LIFETIME);
        to.correct(
                EVICTION_INTERVAL,
                maxAge > 0 && to.millis(EVICTION_INTERVAL) > maxAge,
                "above maxAge",
                Duration.ofMillis(maxAge));
        if (!to.has(EVICTION_INTERVAL)
                && to.given("timeBetweenEvictionRunsMillis").isPresent()) {
            to.setDefault(IDLE_TIMEOUT, Duration.ZERO);
            for (Setting swept : List.of(IDLE_TIMEOUT, LEAK_ABANDON_TIMEOUT, LEAK_SUSPECT_TIMEOUT)) {
                to.correct(swept, to.millis(swept) > 0, "unused without eviction runs", Duration.ZERO);
            }
        }
        long abandon = to.millis(LEAK_ABANDON_TIMEOUT);
        to.correct(
                LEAK_SUSPECT_TIMEOUT,
                abandon > 0 && to.millis(LEAK_SUSPECT_TIMEOUT) > abandon,
                "above removeAbandonedTimeout",
                Duration.ZERO);
    }
}
