package dev.pulsepool.settings.foreign;

import static dev.pulsepool.settings.Setting.ALTERNATE_USERS_ENABLED;
import static dev.pulsepool.settings.Setting.COMMIT_ON_RETURN;
import static dev.pulsepool.settings.Setting.CONNECTION_TIMEOUT;
import static dev.pulsepool.settings.Setting.DATA_SOURCE_JNDI_NAME;
import static dev.pulsepool.settings.Setting.DRIVER_CLASS_NAME;
import static dev.pulsepool.settings.Setting.EVICTION_INTERVAL;
import static dev.pulsepool.settings.Setting.FAIL_FAST_AFTER;
import static dev.pulsepool.settings.Setting.FAIR_QUEUE;
import static dev.pulsepool.settings.Setting.IDLE_TIMEOUT;
import static dev.pulsepool.settings.Setting.INITIAL_SIZE;
import static dev.pulsepool.settings.Setting.JMX_ENABLED;
import static dev.pulsepool.settings.Setting.LEAK_ABANDON_TIMEOUT;
import static dev.pulsepool.settings.Setting.LEAK_ABANDON_WHEN_PERCENT_FULL;
import static dev.pulsepool.settings.Setting.LEAK_SUSPECT_TIMEOUT;
import static dev.pulsepool.settings.Setting.MAX_IDLE;
import static dev.pulsepool.settings.Setting.MAX_LIFETIME;
import static dev.pulsepool.settings.Setting.MAX_SIZE;
import static dev.pulsepool.settings.Setting.MIN_IDLE;
import static dev.pulsepool.settings.Setting.NAME;
import static dev.pulsepool.settings.Setting.QUERY_TIMEOUT;
import static dev.pulsepool.settings.Setting.SQL_SLOW_THRESHOLD;
import static dev.pulsepool.settings.Setting.TEST_ON_BORROW;
import static dev.pulsepool.settings.Setting.TEST_ON_CREATE;
import static dev.pulsepool.settings.Setting.TEST_ON_RETURN;
import static dev.pulsepool.settings.Setting.TEST_WHILE_IDLE;
import static dev.pulsepool.settings.Setting.URL;
import static dev.pulsepool.settings.Setting.VALIDATION_INTERVAL;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.pulsepool.settings.Echo;
import dev.pulsepool.settings.Setting;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Tomcat JDBC, as of 11.0.29. */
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
        byDefault(FAIL_FAST_AFTER, WITH_FIRST_FAILURE);

        same("url", URL);
        dbcpFamily();
        same("dataSourceJNDI", DATA_SOURCE_JNDI_NAME);
        driverProperties("connectionProperties dbProperties.*");
        same("name", NAME);
        statement("initSQL");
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
        row(
                "validationInterval",
                VALIDATION_INTERVAL,
                "Milliseconds; if positive, as by default, testOnBorrow and testOnReturn check only after that long",
                (key, to) -> {
                    if (!key.time(MILLISECONDS).isZero()) {
                        to.set(VALIDATION_INTERVAL, key.time(MILLISECONDS));
                    }
                });
        same("testOnConnect", TEST_ON_CREATE);
        same("fairQueue", FAIR_QUEUE);
        abandonment(List.of("removeAbandoned"), "removeAbandonedTimeout", 60);
        same("abandonWhenPercentageFull", LEAK_ABANDON_WHEN_PERCENT_FULL);
        time("suspectTimeout", LEAK_SUSPECT_TIMEOUT, SECONDS);
        flag("commitOnReturn", COMMIT_ON_RETURN, "Not with rollbackOnReturn", TomcatTable::commitOnReturn);
        flag(
                "rollbackOnReturn",
                COMMIT_ON_RETURN,
                "True wins over commitOnReturn; with neither, a return rolls back too");
        same("alternateUsernameAllowed", ALTERNATE_USERS_ENABLED);
        same("jmxEnabled", JMX_ENABLED);
        flag(
                "ignoreExceptionOnPreLoad",
                List.of(),
                "Either way a failed connect reaches the borrower, not the start",
                (key, to) -> key.flag());
        fixed("useDisposableConnectionFacade useStatementFacade propagateInterruptState", true, BUILT_IN);
        row(
                "jdbcInterceptors",
                List.of(QUERY_TIMEOUT, SQL_SLOW_THRESHOLD),
                "QueryTimeoutInterceptor and SlowQueryReport; ConnectionState, StatementFinalizer and ResetAbandonedTimer are built in",
                TomcatTable::interceptors);
        none("dataSource", "hand the DataSource to the builder");
        none("validator validatorClassName", OWN_VALIDATOR);
        none("numTestsPerEvictionRun", "Tomcat JDBC does not use it either");
        none("useEquals useLock logValidationErrors", INTERNAL);
    }

    private static void commitOnReturn(Given key, Translation to) {
        if (!key.flag()) {
            return;
        }
        if (to.isOn("rollbackOnReturn")) {
            to.noEffect(key, "rollbackOnReturn goes first");
        } else {
            to.set(COMMIT_ON_RETURN, true);
        }
    }

    private static void interceptors(Given key, Translation to) {
        for (String entry : key.text().split(";", -1)) {
            String name = entry.split("\\(", 2)[0].strip().replace("org.apache.tomcat.jdbc.pool.interceptor.", "");
            switch (name) {
                case "",
                        "ConnectionState",
                        "StatementFinalizer",
                        "StatementDecoratorInterceptor",
                        "ResetAbandonedTimer" -> {}
                case "QueryTimeoutInterceptor" ->
                    to.set(QUERY_TIMEOUT, Duration.ofSeconds(option(entry, "queryTimeout", 1)));
                case "SlowQueryReport", "SlowQueryReportJmx" ->
                    to.set(SQL_SLOW_THRESHOLD, Duration.ofMillis(option(entry, "threshold", 1000)));
                case "StatementCache" ->
                    to.note(
                            key,
                            "names StatementCache, which is not used; statement-cache-size sizes the driver's cache");
                default ->
                    to.note(
                            key,
                            "names " + Echo.text(name)
                                    + ", which no longer runs, so what it checked or changed is gone; write it as a StatementInterceptor");
            }
        }
    }

    private static long option(String entry, String name, long fallback) {
        Matcher option = Pattern.compile("[(,]\\s*" + name + "\\s*=\\s*(-?\\d{1,9})\\s*[,)]")
                .matcher(entry);
        return option.find() ? Math.max(0, Long.parseLong(option.group(1))) : fallback;
    }

    @Override
    boolean loadsAsProperties(Translation to) {
        return true;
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
        settleChecks(to);
        long maxAge = to.millis(MAX_LIFETIME);
        to.correct(
                EVICTION_INTERVAL,
                maxAge > 0 && to.millis(EVICTION_INTERVAL) > maxAge,
                "above maxAge",
                Duration.ofMillis(maxAge));
        if (!to.has(EVICTION_INTERVAL)
                && to.given("timeBetweenEvictionRunsMillis").isPresent()) {
            to.setDefault(IDLE_TIMEOUT, Duration.ZERO);
            to.correct(TEST_WHILE_IDLE, to.isOn("testWhileIdle"), "unused without eviction runs", false);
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

    private static void settleChecks(Translation to) {
        dropUnusedQuery(
                "validationQuery", List.of("testOnBorrow", "testOnReturn", "testWhileIdle", "testOnConnect"), to);
        Duration interval = to.given("validationInterval")
                .map(key -> key.time(MILLISECONDS))
                .orElse(Duration.ofSeconds(3));
        if (!interval.isZero() && (to.isOn("testOnBorrow") || to.isOn("testOnReturn"))) {
            to.unset(TEST_ON_BORROW);
            to.unset(TEST_ON_RETURN);
            to.set(VALIDATION_INTERVAL, interval);
        }
    }
}
