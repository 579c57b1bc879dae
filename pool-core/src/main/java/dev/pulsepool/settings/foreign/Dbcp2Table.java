package dev.pulsepool.settings.foreign;

import static dev.pulsepool.settings.Setting.CONNECTION_TIMEOUT;
import static dev.pulsepool.settings.Setting.EVICTION_INTERVAL;
import static dev.pulsepool.settings.Setting.FATAL_SQL_STATES;
import static dev.pulsepool.settings.Setting.IDLE_TIMEOUT;
import static dev.pulsepool.settings.Setting.INITIAL_SIZE;
import static dev.pulsepool.settings.Setting.INIT_SQL;
import static dev.pulsepool.settings.Setting.JMX_ENABLED;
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
import static dev.pulsepool.settings.Setting.TEST_ON_CREATE;
import static dev.pulsepool.settings.Setting.URL;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.List;

/** Commons DBCP, as of 2.14. */
final class Dbcp2Table extends Table {
    private static final int FOR_UNLIMITED = 1000;

    Dbcp2Table() {
        byDefault(MAX_SIZE, 8);
        byDefault(MAX_IDLE, 8);
        byDefault(MIN_IDLE, 0);
        byDefault(INITIAL_SIZE, 0);
        byDefault(CONNECTION_TIMEOUT, Duration.ZERO);
        byDefault(IDLE_TIMEOUT, Duration.ZERO);
        byDefault(MAX_LIFETIME, Duration.ZERO);

        same("url", URL);
        dbcpFamily();
        same("defaultSchema", SCHEMA);
        driverProperties("connectionProperties");
        same("connectionInitSqls.*", INIT_SQL);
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
                "maxWaitMillis maxWait",
                CONNECTION_TIMEOUT,
                "Milliseconds; a negative value is no limit, and 0 is 1s",
                (key, to) -> {
                    boolean noWait = key.signedTime(MILLISECONDS).isZero();
                    to.set(CONNECTION_TIMEOUT, noWait ? Duration.ofSeconds(1) : key.time(MILLISECONDS));
                    if (noWait) {
                        to.note(
                                key,
                                "is 0, which leaves no time to connect, so connection-timeout is 1s; give a positive value");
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
                        to.setDefault(IDLE_TIMEOUT, Duration.ofMinutes(30));
                    }
                });
        idleTime("minEvictableIdleTimeMillis minEvictableIdle");
        idleTime("softMinEvictableIdleTimeMillis softMinEvictableIdle");
        row(
                "numTestsPerEvictionRun",
                TESTS_PER_EVICTION_RUN,
                "0 or less is all",
                (key, to) -> to.set(TESTS_PER_EVICTION_RUN, Math.max(0, key.number())));
        same("testOnCreate", TEST_ON_CREATE);
        same("lifo", LIFO);
        time("defaultQueryTimeout", QUERY_TIMEOUT, SECONDS);
        abandonment(List.of("removeAbandonedOnBorrow", "removeAbandonedOnMaintenance"), "removeAbandonedTimeout", 300);
        row(
                "poolPreparedStatements",
                STATEMENT_CACHE_SIZE,
                "False is 0; true is 250 unless a size is given",
                (key, to) -> to.set(STATEMENT_CACHE_SIZE, key.flag() ? 250 : 0));
        row("maxOpenPreparedStatements", STATEMENT_CACHE_SIZE, "Only with poolPreparedStatements", (key, to) -> {
            if (!to.isOn("poolPreparedStatements")) {
                to.note(key, "has no effect while poolPreparedStatements is off; switch that on or remove it");
            } else if (key.number() > 0) {
                to.set(STATEMENT_CACHE_SIZE, key.number());
            }
        });
        same("disconnectionSqlCodes.*", FATAL_SQL_STATES);
        same("disconnectionIgnoreSqlCodes.*", NON_FATAL_SQL_STATES);
        row(
                "jmxName",
                JMX_ENABLED,
                "Switches it on; the pool chooses the name",
                (key, to) -> to.set(JMX_ENABLED, true));
        fixed("rollbackOnReturn", true, ROLLS_BACK);
        fixed("cacheState fastFailValidation abandonedUsageTracking", true, BUILT_IN);
        fixed(
                "autoCommitOnReturn enableAutoCommitOnReturn",
                true,
                "every borrower starts with the auto-commit setting");
        none("driver driverClassLoader connectionFactoryClassName", OWN_DRIVER);
        none(
                "abandonedLogWriter clearStatementPoolOnReturn evictionPolicyClassName logExpiredConnections registerConnectionMBean",
                INTERNAL);
    }

    private void idleTime(String names) {
        row(
                names,
                IDLE_TIMEOUT,
                "Milliseconds; only with eviction runs; the shorter of the two idle times holds",
                (key, to) -> {
                    Duration time = key.time(MILLISECONDS);
                    if (!to.has(EVICTION_INTERVAL)) {
                        to.note(key, "has no effect without timeBetweenEvictionRunsMillis; set that or remove it");
                    } else if (time.isZero()) {
                        if (key.name().startsWith("min")) {
                            to.set(IDLE_TIMEOUT, time);
                        }
                    } else if (!to.has(IDLE_TIMEOUT)
                            || to.millis(IDLE_TIMEOUT) == 0
                            || time.toMillis() < to.millis(IDLE_TIMEOUT)) {
                        to.set(IDLE_TIMEOUT, time);
                    }
                });
    }

    @Override
    void correct(Translation to) {
        to.cap(MAX_IDLE, MAX_SIZE);
        to.correctAbove(INITIAL_SIZE, MAX_SIZE);
        to.correctAbove(MIN_IDLE, to.size(MAX_IDLE) < to.size(MAX_SIZE) ? MAX_IDLE : MAX_SIZE);
    }
}
