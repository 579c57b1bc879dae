package dev.pulsepool.settings.foreign;

import static dev.pulsepool.settings.Setting.ACQUIRE_INCREMENT;
import static dev.pulsepool.settings.Setting.AUTO_COMMIT;
import static dev.pulsepool.settings.Setting.CATALOG;
import static dev.pulsepool.settings.Setting.CONNECTION_TIMEOUT;
import static dev.pulsepool.settings.Setting.DRIVER_CLASS_NAME;
import static dev.pulsepool.settings.Setting.FAIL_FAST_AFTER;
import static dev.pulsepool.settings.Setting.GROW_AHEAD_THRESHOLD;
import static dev.pulsepool.settings.Setting.IDLE_TIMEOUT;
import static dev.pulsepool.settings.Setting.INITIALIZATION_TIMEOUT;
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
        // As its bundled bonecp-default-config.xml has them, which overrides the fields.
        byDefault(MAX_SIZE, 10);
        byDefault(MIN_IDLE, 0);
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
        statement("initSQL");
        same("defaultAutoCommit", AUTO_COMMIT);
        same("defaultReadOnly", READ_ONLY);
        same("defaultCatalog", CATALOG);
        isolation("defaultTransactionIsolation");
        row(PARTITIONS, List.of(), "Multiplies both sizes and their defaults", (key, to) -> {
            to.setDefault(MAX_SIZE, Ranges.nearest(MAX_SIZE, inAllPartitions(10, to)));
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
            int percent = key.number() < 0 || key.number() > 100 ? 20 : key.number();
            to.set(GROW_AHEAD_THRESHOLD, percent <= 0 ? -1 : (int) (Math.max(0L, to.size(MAX_SIZE)) * percent / 100));
        });
        time("connectionTimeoutInMs connectionTimeout", CONNECTION_TIMEOUT, MILLISECONDS);
        time("idleMaxAgeInMinutes idleMaxAge", IDLE_TIMEOUT, MINUTES);
        time("idleMaxAgeInSeconds", IDLE_TIMEOUT, SECONDS);
        time("idleConnectionTestPeriodInMinutes idleConnectionTestPeriod", KEEPALIVE_TIME, MINUTES);
        time("idleConnectionTestPeriodInSeconds", KEEPALIVE_TIME, SECONDS);
        time("maxConnectionAgeInSeconds maxConnectionAge", MAX_LIFETIME, SECONDS);
        same("connectionTestStatement", VALIDATION_QUERY);
        statementCache("statementsCacheSize statementCacheSize preparedStatementsCacheSize preparedStatementCacheSize");
        row(
                "serviceOrder",
                LIFO,
                "LIFO is true, anything else false",
                (key, to) -> to.set(LIFO, key.text().equalsIgnoreCase("LIFO")));
        flag("disableJMX", JMX_ENABLED, "The opposite", (key, to) -> to.set(JMX_ENABLED, !key.flag()));
        flag(
                "lazyInit",
                INITIALIZATION_TIMEOUT,
                "True starts without the database; false tries once",
                (key, to) -> to.set(INITIALIZATION_TIMEOUT, Duration.ofMillis(key.flag() ? -1 : 0)));
        flag(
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
                "closeConnectionWatch closeConnectionWatchTimeout closeConnectionWatchTimeoutInMs",
                "leak.suspect-timeout reports connections that are not closed");
        none("acquireRetryAttempts acquireRetryDelay acquireRetryDelayInMs", RETRIES);
        flag("externalAuth", List.of(USERNAME, PASSWORD), "True sends neither", (key, to) -> {
            if (key.flag()) {
                to.unset(USERNAME);
                to.unset(PASSWORD);
            }
        });
        none("datasourceBean", "hand the DataSource to the builder");
        none("classLoader", OWN_DRIVER);
        none("loginTimeout logWriter", "set connect-timeout; the pool logs through SLF4J");
        none("connectionHook connectionHookClassName clientInfo.*", OWN_LISTENER);
        none(
                "configFile deregisterDriverOnClose detectUnclosedStatements detectUnresolvedTransactions disableConnectionTracking"
                        + " poolStrategy releaseHelperThreads statementReleaseHelperThreads statementsCachedPerConnection",
                INTERNAL);
    }

    private static int inAllPartitions(int each, Translation to) {
        long all = (long) each
                * Math.max(1, to.given(PARTITIONS).map(Given::number).orElse(1));
        return (int) Math.max(-1, Math.min(Integer.MAX_VALUE, all));
    }

    @Override
    boolean skipsUnreadable(Given key) {
        return true;
    }

    @Override
    void correct(Translation to) {
        if (to.millis(CONNECTION_TIMEOUT) == 0) {
            to.setDefault(FAIL_FAST_AFTER, INSTEAD_OF_FOR_EVER);
        }
        to.correct(MAX_SIZE, to.size(MAX_SIZE) < 1, "under 1", inAllPartitions(20, to));
        to.correct(MIN_IDLE, to.size(MIN_IDLE) < 0, "negative", inAllPartitions(1, to));
        to.correctAbove(MIN_IDLE, MAX_SIZE);
        to.correct(ACQUIRE_INCREMENT, to.size(ACQUIRE_INCREMENT) < 1, "under 1", 1);
        to.cap(ACQUIRE_INCREMENT, MAX_SIZE);
    }
}
