package dev.pulsepool.settings.foreign;

import static dev.pulsepool.settings.Setting.COMMIT_ON_RETURN;
import static dev.pulsepool.settings.Setting.CONNECTION_TIMEOUT;
import static dev.pulsepool.settings.Setting.EVICTION_INTERVAL;
import static dev.pulsepool.settings.Setting.FAIL_FAST_AFTER;
import static dev.pulsepool.settings.Setting.FATAL_SQL_STATES;
import static dev.pulsepool.settings.Setting.IDLE_TIMEOUT;
import static dev.pulsepool.settings.Setting.INITIAL_SIZE;
import static dev.pulsepool.settings.Setting.JMX_ENABLED;
import static dev.pulsepool.settings.Setting.LEAK_ABANDON_ON_DEMAND;
import static dev.pulsepool.settings.Setting.LEAK_ABANDON_TIMEOUT;
import static dev.pulsepool.settings.Setting.LIFO;
import static dev.pulsepool.settings.Setting.MAX_IDLE;
import static dev.pulsepool.settings.Setting.MAX_LIFETIME;
import static dev.pulsepool.settings.Setting.MAX_SIZE;
import static dev.pulsepool.settings.Setting.MIN_IDLE;
import static dev.pulsepool.settings.Setting.NON_FATAL_SQL_STATES;
import static dev.pulsepool.settings.Setting.QUERY_TIMEOUT;
import static dev.pulsepool.settings.Setting.SCHEMA;
import static dev.pulsepool.settings.Setting.STATEMENT_CACHE_SIZE;
import static dev.pulsepool.settings.Setting.TESTS_PER_EVICTION_RUN;
import static dev.pulsepool.settings.Setting.TEST_ON_BORROW;
import static dev.pulsepool.settings.Setting.TEST_ON_CREATE;
import static dev.pulsepool.settings.Setting.TEST_WHILE_IDLE;
import static dev.pulsepool.settings.Setting.URL;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.pulsepool.settings.Echo;
import dev.pulsepool.settings.Setting;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Commons DBCP, as of 2.14. */
final class Dbcp2Table extends Table {
    private static final int FOR_UNLIMITED = 1000;
    private static final String NEEDS_RUNS =
            "has no effect without timeBetweenEvictionRunsMillis; set that or remove it";

    Dbcp2Table() {
        byDefault(MAX_SIZE, 8);
        byDefault(MAX_IDLE, 8);
        byDefault(MIN_IDLE, 0);
        byDefault(INITIAL_SIZE, 0);
        byDefault(CONNECTION_TIMEOUT, Duration.ZERO);
        byDefault(IDLE_TIMEOUT, Duration.ZERO);
        byDefault(MAX_LIFETIME, Duration.ZERO);
        byDefault(FAIL_FAST_AFTER, WITH_FIRST_FAILURE);
        byDefault(TEST_ON_BORROW, true);

        same("url", URL);
        dbcpFamily();
        same("defaultSchema", SCHEMA);
        driverProperties("connectionProperties");
        statements("connectionInitSqls.*");
        row("maxTotal", MAX_SIZE, "A negative value is " + FOR_UNLIMITED, (key, to) -> {
            to.set(MAX_SIZE, key.number() < 0 ? FOR_UNLIMITED : key.number());
            if (key.number() < 0) {
                to.note(
                        key,
                        "asks for no limit, but the pool always has one, so max-size is " + FOR_UNLIMITED
                                + "; give the limit that the server can bear");
                // Or min-idle would follow max-size, and fill the server.
                to.set(MIN_IDLE, to.size(MIN_IDLE));
            }
        });
        row(
                "maxIdle",
                MAX_IDLE,
                "A negative value is max-size",
                (key, to) -> to.set(MAX_IDLE, key.number() < 0 ? to.size(MAX_SIZE) : key.number()));
        row(
                "maxWaitMillis",
                CONNECTION_TIMEOUT,
                "Milliseconds; a negative value is no limit, and 0 is 1s",
                Dbcp2Table::maxWait);
        row("maxWait", CONNECTION_TIMEOUT, "The same, under Boot only", (key, to) -> {
            if (to.binding() == Binding.FILE) {
                to.noEffect(key, "DBCP2 reads only maxWaitMillis from a file");
            } else {
                to.given("maxWaitMillis").ifPresent(millis -> to.noEffect(millis, "maxWait replaces it"));
                maxWait(key, to);
            }
        });
        time("maxConnLifetimeMillis maxConn", MAX_LIFETIME, MILLISECONDS);
        row(
                "timeBetweenEvictionRunsMillis durationBetweenEvictionRuns",
                EVICTION_INTERVAL,
                "Milliseconds; a positive value also makes idle-timeout 30m by default",
                (key, to) -> {
                    if (!key.time(MILLISECONDS).isZero()) {
                        to.set(EVICTION_INTERVAL, key.time(MILLISECONDS));
                    }
                });
        idleTime("minEvictableIdleTimeMillis minEvictableIdle");
        idleTime("softMinEvictableIdleTimeMillis softMinEvictableIdle");
        row(
                "numTestsPerEvictionRun",
                TESTS_PER_EVICTION_RUN,
                "A negative value is all; 0 leaves idle connections alone",
                (key, to) -> to.set(TESTS_PER_EVICTION_RUN, Math.max(0, key.number())));
        same("testOnCreate", TEST_ON_CREATE);
        same("lifo", LIFO);
        time("defaultQueryTimeout", QUERY_TIMEOUT, SECONDS);
        abandonment(List.of("removeAbandonedOnBorrow", "removeAbandonedOnMaintenance"), "removeAbandonedTimeout", 300);
        flag(
                "poolPreparedStatements",
                STATEMENT_CACHE_SIZE,
                "True is 250 unless a size is given",
                (key, to) -> setStatementCache(key.flag() ? 250 : 0, to));
        row("maxOpenPreparedStatements", STATEMENT_CACHE_SIZE, "Only with poolPreparedStatements", (key, to) -> {
            if (!to.isOn("poolPreparedStatements")) {
                to.note(key, "has no effect while poolPreparedStatements is off; switch that on or remove it");
            } else if (key.number() > 0) {
                to.set(STATEMENT_CACHE_SIZE, key.number());
            }
        });
        sqlStates("disconnectionSqlCodes.*", FATAL_SQL_STATES);
        sqlStates("disconnectionIgnoreSqlCodes.*", NON_FATAL_SQL_STATES);
        row(
                "jmxName",
                JMX_ENABLED,
                "Switches it on; the pool chooses the name",
                (key, to) -> to.set(JMX_ENABLED, true));
        flag(
                "autoCommitOnReturn enableAutoCommitOnReturn",
                COMMIT_ON_RETURN,
                "Counts only with rollbackOnReturn false");
        flag(
                "rollbackOnReturn",
                COMMIT_ON_RETURN,
                "False commits, unless autoCommitOnReturn is false too",
                (key, to) -> {
                    if (!key.flag() && switchesAutoCommitOn(to)) {
                        to.set(COMMIT_ON_RETURN, true);
                    } else if (!key.flag()) {
                        to.noEffect(key, ROLLS_BACK);
                    }
                });
        fixed("cacheState fastFailValidation abandonedUsageTracking", true, BUILT_IN);
        none("driver driverClassLoader connectionFactoryClassName", OWN_DRIVER);
        none(
                "abandonedLogWriter clearStatementPoolOnReturn evictionPolicyClassName logExpiredConnections registerConnectionMBean",
                INTERNAL);
    }

    /** From a file DBCP2 reads only the older name. */
    private static boolean switchesAutoCommitOn(Translation to) {
        return to.given("autoCommitOnReturn")
                .filter(key -> to.binding() == Binding.BOOT || key.name().startsWith("enable"))
                .map(Given::flag)
                .orElse(true);
    }

    private static void maxWait(Given key, Translation to) {
        if (key.signedTime(MILLISECONDS).isZero()) {
            to.set(CONNECTION_TIMEOUT, Duration.ofSeconds(1));
            to.note(key, "is 0, which leaves no time to connect, so connection-timeout is 1s; give a positive value");
        } else {
            setTime(CONNECTION_TIMEOUT, key, MILLISECONDS, to);
        }
    }

    private void idleTime(String names) {
        row(
                names,
                IDLE_TIMEOUT,
                "Milliseconds; only with eviction runs; the shorter of the two idle times holds",
                (key, to) -> {
                    if (!key.time(MILLISECONDS).isZero() && !to.has(EVICTION_INTERVAL)) {
                        to.note(key, NEEDS_RUNS);
                    }
                });
    }

    /** DBCP2 compares whole states, so what is none never matched. */
    private void sqlStates(String names, Setting target) {
        row(
                names,
                target,
                "",
                (key, to) -> key.elements().stream()
                        .flatMap(text -> Stream.of(text.split("\\s*,\\s*", -1)))
                        .forEach(state -> {
                            if (state.matches("[0-9A-Z]{5}")) {
                                to.append(target, List.of(state));
                            } else if (!state.isEmpty()) {
                                to.note(key, "names " + Echo.text(state) + ", which is no SQL state; remove it");
                            }
                        }));
    }

    @Override
    boolean loadsAsProperties(Translation to) {
        return to.binding() == Binding.FILE;
    }

    private static void settleEviction(Translation to) {
        boolean visitsIdle = to.has(EVICTION_INTERVAL)
                && to.given("numTestsPerEvictionRun").map(Given::number).orElse(3) != 0;
        if (!visitsIdle) {
            to.correct(TEST_WHILE_IDLE, to.isOn("testWhileIdle"), "unused without eviction runs", false);
            return;
        }
        Duration hard =
                to.given("minEvictableIdle").map(key -> key.time(MILLISECONDS)).orElse(Duration.ofMinutes(30));
        Duration soft = to.given("softMinEvictableIdle")
                .map(key -> key.time(MILLISECONDS))
                .orElse(Duration.ZERO);
        to.set(
                IDLE_TIMEOUT,
                Stream.of(hard, soft)
                        .filter(time -> !time.isZero())
                        .min(Comparator.naturalOrder())
                        .orElse(Duration.ZERO));
    }

    private static void settleAbandonment(Translation to) {
        if (to.isOn("removeAbandonedOnMaintenance") && to.has(EVICTION_INTERVAL)) {
            return;
        }
        to.given("removeAbandonedOnMaintenance").filter(Given::flag).ifPresent(key -> to.note(key, NEEDS_RUNS));
        if (to.isOn("removeAbandonedOnBorrow")) {
            to.set(LEAK_ABANDON_ON_DEMAND, true);
        } else {
            to.unset(LEAK_ABANDON_TIMEOUT);
        }
    }

    @Override
    void correct(Translation to) {
        settleEviction(to);
        settleAbandonment(to);
        to.cap(MAX_IDLE, MAX_SIZE);
        to.correctAbove(INITIAL_SIZE, MAX_SIZE);
        to.correctAbove(MIN_IDLE, to.size(MAX_IDLE) < to.size(MAX_SIZE) ? MAX_IDLE : MAX_SIZE);
    }
}
