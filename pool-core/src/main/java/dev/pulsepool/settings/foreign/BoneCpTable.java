package dev.pulsepool.settings.foreign;

import static dev.pulsepool.settings.Setting.ACQUIRE_INCREMENT;
import static dev.pulsepool.settings.Setting.AUTO_COMMIT;
import static dev.pulsepool.settings.Setting.CATALOG;
import static dev.pulsepool.settings.Setting.CONNECTION_TIMEOUT;
import static dev.pulsepool.settings.Setting.DRIVER_CLASS_NAME;
import static dev.pulsepool.settings.Setting.GROW_AHEAD_THRESHOLD;
import static dev.pulsepool.settings.Setting.IDLE_TIMEOUT;
import static dev.pulsepool.settings.Setting.INITIALIZATION_TIMEOUT;
import static dev.pulsepool.settings.Setting.INIT_SQL;
import static dev.pulsepool.settings.Setting.JMX_ENABLED;
import static dev.pulsepool.settings.Setting.KEEPALIVE_TIME;
import static dev.pulsepool.settings.Setting.LIFO;
import static dev.pulsepool.settings.Setting.MAX_LIFETIME;
import static dev.pulsepool.settings.Setting.MAX_SIZE;
import static dev.pulsepool.settings.Setting.MIN_IDLE;
import static dev.pulsepool.settings.Setting.NAME;
import static dev.pulsepool.settings.Setting.PASSWORD;
import static dev.pulsepool.settings.Setting.READ_ONLY;
import static dev.pulsepool.settings.Setting.SQL_LOG;
import static dev.pulsepool.settings.Setting.SQL_SLOW_THRESHOLD;
import static dev.pulsepool.settings.Setting.STATEMENT_CACHE_SIZE;
import static dev.pulsepool.settings.Setting.URL;
import static dev.pulsepool.settings.Setting.USERNAME;
import static dev.pulsepool.settings.Setting.VALIDATION_QUERY;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.List;

/** BoneCP 0.8. Its sizes count for each partition, and this pool has none. */
final class BoneCpTable extends Table {
    private static final String PARTITIONS = "partitionCount";

    BoneCpTable() {
        byDefault(MAX_SIZE, 2);
        byDefault(MIN_IDLE, 1);
        byDefault(ACQUIRE_INCREMENT, 2);
        byDefault(CONNECTION_TIMEOUT, Duration.ZERO);
        byDefault(IDLE_TIMEOUT, Duration.ofHours(1));
        byDefault(MAX_LIFETIME, Duration.ZERO);

        same("jdbcUrl", URL);
        same("username user", USERNAME);
        same("password", PASSWORD);
        same("driverClass", DRIVER_CLASS_NAME);
        driverProperties("driverProperties.*");
        same("poolName", NAME);
        same("initSQL", INIT_SQL);
        same("defaultAutoCommit", AUTO_COMMIT);
        same("defaultReadOnly", READ_ONLY);
        same("defaultCatalog", CATALOG);
        isolation("defaultTransactionIsolation");
        row(PARTITIONS, List.of(), "Multiplies both sizes and their defaults", (key, to) -> {
            to.setDefault(MAX_SIZE, inAllPartitions(2, to));
            to.setDefault(MIN_IDLE, inAllPartitions(1, to));
        });
        row(
                "maxConnectionsPerPartition",
                MAX_SIZE,
                "Times partitionCount",
                (key, to) -> to.set(MAX_SIZE, inAllPartitions(key.number(), to)));
        row(
                "minConnectionsPerPartition",
                MIN_IDLE,
                "Times partitionCount",
                (key, to) -> to.set(MIN_IDLE, inAllPartitions(key.number(), to)));
        same("acquireIncrement", ACQUIRE_INCREMENT);
        row("poolAvailabilityThreshold", GROW_AHEAD_THRESHOLD, "A percentage of max-size", (key, to) -> {
            int percent = Math.min(100, key.number());
            to.set(GROW_AHEAD_THRESHOLD, percent <= 0 ? -1 : Math.max(0, to.size(MAX_SIZE)) * percent / 100);
        });
        time("connectionTimeoutInMs connectionTimeout", CONNECTION_TIMEOUT, MILLISECONDS);
        time("idleMaxAgeInMinutes idleMaxAge", IDLE_TIMEOUT, MINUTES);
        time("idleMaxAgeInSeconds", IDLE_TIMEOUT, SECONDS);
        time("idleConnectionTestPeriodInMinutes idleConnectionTestPeriod", KEEPALIVE_TIME, MINUTES);
        time("idleConnectionTestPeriodInSeconds", KEEPALIVE_TIME, SECONDS);
        time("maxConnectionAgeInSeconds maxConnectionAge", MAX_LIFETIME, SECONDS);
        same("connectionTestStatement", VALIDATION_QUERY);
        same("statementsCacheSize statementCacheSize", STATEMENT_CACHE_SIZE);
        row(
                "serviceOrder",
                LIFO,
                "LIFO is true, anything else false",
                (key, to) -> to.set(LIFO, key.text().equalsIgnoreCase("LIFO")));
        row("disableJMX", JMX_ENABLED, "The opposite", (key, to) -> to.set(JMX_ENABLED, !key.flag()));
        row(
                "lazyInit",
                INITIALIZATION_TIMEOUT,
                "True starts without the database; false tries once",
                (key, to) -> to.set(INITIALIZATION_TIMEOUT, Duration.ofMillis(key.flag() ? -1 : 0)));
        row(
                "logStatementsEnabled",
                SQL_LOG,
                "True is debug",
                (key, to) -> to.set(SQL_LOG, key.flag() ? "debug" : "off"));
        time("queryExecuteTimeLimitInMs queryExecuteTimeLimit", SQL_SLOW_THRESHOLD, MILLISECONDS);
        fixed("resetConnectionOnClose", true, ROLLS_BACK);
        fixed("closeOpenStatements statisticsEnabled", true, BUILT_IN);
        fixed("transactionRecoveryEnabled", false, "the pool never repeats a statement");
        fixed("nullOnConnectionTimeout", false, "a timeout always throws");
        none(
                "closeConnectionWatch closeConnectionWatchTimeoutInMs",
                "leak.suspect-timeout reports connections that are not closed");
        none("acquireRetryAttempts acquireRetryDelay acquireRetryDelayInMs", RETRIES);
        none("connectionHook connectionHookClassName clientInfo.*", OWN_LISTENER);
        none(
                "configFile deregisterDriverOnClose detectUnclosedStatements detectUnresolvedTransactions disableConnectionTracking"
                        + " externalAuth poolStrategy releaseHelperThreads statementReleaseHelperThreads statementsCachedPerConnection",
                INTERNAL);
    }

    private static int inAllPartitions(int each, Translation to) {
        long all = (long) each
                * Math.max(1, to.given(PARTITIONS).map(Given::number).orElse(1));
        return (int) Math.max(-1, Math.min(Integer.MAX_VALUE, all));
    }

    @Override
    void correct(Translation to) {
        to.correct(MAX_SIZE, to.size(MAX_SIZE) < 1, "under 1", inAllPartitions(20, to));
        to.correct(MIN_IDLE, to.size(MIN_IDLE) < 0, "negative", inAllPartitions(1, to));
        to.correctAbove(MIN_IDLE, MAX_SIZE);
        to.correct(ACQUIRE_INCREMENT, to.size(ACQUIRE_INCREMENT) < 1, "under 1", 1);
        to.cap(ACQUIRE_INCREMENT, MAX_SIZE);
    }
}
