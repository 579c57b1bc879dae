package dev.pulsepool.settings.foreign;

import static dev.pulsepool.settings.Setting.CONNECTION_TIMEOUT;
import static dev.pulsepool.settings.Setting.CONNECT_TIMEOUT;
import static dev.pulsepool.settings.Setting.DRIVER_PROPERTIES;
import static dev.pulsepool.settings.Setting.EVICTION_INTERVAL;
import static dev.pulsepool.settings.Setting.FAIL_FAST_AFTER;
import static dev.pulsepool.settings.Setting.FAIR_QUEUE;
import static dev.pulsepool.settings.Setting.IDLE_TIMEOUT;
import static dev.pulsepool.settings.Setting.INITIALIZATION_TIMEOUT;
import static dev.pulsepool.settings.Setting.INITIAL_SIZE;
import static dev.pulsepool.settings.Setting.KEEPALIVE_TIME;
import static dev.pulsepool.settings.Setting.MAX_LIFETIME;
import static dev.pulsepool.settings.Setting.MAX_SIZE;
import static dev.pulsepool.settings.Setting.MAX_WAITERS;
import static dev.pulsepool.settings.Setting.MIN_IDLE;
import static dev.pulsepool.settings.Setting.NAME;
import static dev.pulsepool.settings.Setting.NETWORK_TIMEOUT;
import static dev.pulsepool.settings.Setting.PASSWORD;
import static dev.pulsepool.settings.Setting.QUERY_TIMEOUT;
import static dev.pulsepool.settings.Setting.SQL_GUARD_ENABLED;
import static dev.pulsepool.settings.Setting.SQL_LOG;
import static dev.pulsepool.settings.Setting.SQL_SLOW_THRESHOLD;
import static dev.pulsepool.settings.Setting.SQL_STATISTICS_ENABLED;
import static dev.pulsepool.settings.Setting.STATEMENT_CACHE_SIZE;
import static dev.pulsepool.settings.Setting.TEST_WHILE_IDLE;
import static dev.pulsepool.settings.Setting.URL;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.pulsepool.settings.Echo;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Druid and its Spring Boot starter, as of 1.2. */
final class DruidTable extends Table {
    private static final String LEVEL = "druid.";
    private static final String CACHE_SIZE = "maxPoolPreparedStatementPerConnectionSize";

    DruidTable() {
        byDefault(MAX_SIZE, 8);
        byDefault(MIN_IDLE, 0);
        byDefault(INITIAL_SIZE, 0);
        byDefault(CONNECTION_TIMEOUT, Duration.ZERO);
        byDefault(EVICTION_INTERVAL, Duration.ofMinutes(1));
        byDefault(IDLE_TIMEOUT, Duration.ofMinutes(30));
        byDefault(MAX_LIFETIME, Duration.ZERO);
        byDefault(TEST_WHILE_IDLE, true);

        same("url", URL);
        dbcpFamily();
        same("name", NAME);
        statements("connectionInitSqls.* initConnectionSqls.*");
        same("maxActive", MAX_SIZE);
        time("maxWait", CONNECTION_TIMEOUT, MILLISECONDS);
        row(
                "maxWaitThreadCount",
                MAX_WAITERS,
                "0 or less is no limit",
                (key, to) -> to.set(MAX_WAITERS, Math.max(0, key.number())));
        positiveTime("timeBetweenEvictionRunsMillis", EVICTION_INTERVAL, MILLISECONDS);
        time("minEvictableIdleTimeMillis", IDLE_TIMEOUT, MILLISECONDS);
        time("phyTimeoutMillis", MAX_LIFETIME, MILLISECONDS);
        flag("keepAlive", KEEPALIVE_TIME, "False switches it off; it is on otherwise", (key, to) -> {
            if (!key.flag()) {
                to.set(KEEPALIVE_TIME, Duration.ZERO);
            }
        });
        row("keepAliveBetweenTimeMillis", KEEPALIVE_TIME, "Milliseconds; only with keepAlive", (key, to) -> {
            if (to.isOn("keepAlive")) {
                to.set(KEEPALIVE_TIME, key.time(MILLISECONDS));
            } else {
                to.note(key, "has no effect while keepAlive is off; switch that on or remove it");
            }
        });
        positiveTime("connectTimeout", CONNECT_TIMEOUT, MILLISECONDS);
        time("socketTimeout", NETWORK_TIMEOUT, MILLISECONDS);
        time("queryTimeout", QUERY_TIMEOUT, SECONDS);
        flag("failFast", FAIL_FAST_AFTER, "True is 1ms. Otherwise it is 30s where maxWait sets no limit");
        flag(
                "initExceptionThrow",
                INITIALIZATION_TIMEOUT,
                "With a positive initialSize, true stops the start of a Boot application");
        flag("asyncInit", INITIALIZATION_TIMEOUT, "True starts without the database");
        flag("init", INITIALIZATION_TIMEOUT, "True makes a file start as under Boot");
        flag("useUnfairLock", FAIR_QUEUE, "The opposite", (key, to) -> to.set(FAIR_QUEUE, !key.flag()));
        abandonment(List.of("removeAbandoned"), "removeAbandonedTimeout removeAbandonedTimeoutMillis", 300);
        flag(
                "poolPreparedStatements",
                STATEMENT_CACHE_SIZE,
                "True is 10 unless a size is given",
                (key, to) -> setStatementCache(key.flag() ? 10 : 0, to));
        for (String size : List.of("maxOpenPreparedStatements", CACHE_SIZE)) {
            row(size, STATEMENT_CACHE_SIZE, "0 or less leaves the driver's", (key, to) -> {
                if (to.given("poolPreparedStatements").map(Given::flag).orElse(true)) {
                    setStatementCache(key.number(), to);
                } else if (key.number() > 0) {
                    to.noEffect(key, "poolPreparedStatements is false");
                }
            });
        }
        flag(
                "filter.config.enabled",
                PASSWORD,
                "With this or the filter config, config.decrypt in connectionProperties decrypts it");
        monitoring();
        none("maxIdle numTestsPerEvictionRun", "Druid does not use it either");
        none("maxEvictableIdleTimeMillis", "connections within min-idle are kept alive, and replaced at max-lifetime");
        none("useGlobalDataSourceStat", "there is no equivalent, as each pool keeps its own statistics");
        none("dbType", "the dialect follows from the url");
        none(
                "connectionErrorRetryAttempts breakAfterAcquireFailure timeBetweenConnectErrorMillis notFullTimeoutRetryCount",
                RETRIES);
        none("validConnectionChecker validConnectionCheckerClassName usePingMethod", OWN_VALIDATOR);
        none(
                "exceptionSorter exceptionSorterClassName",
                "fatal-sql-states, fatal-error-codes and their non-fatal twins say which errors retire a connection");
        none("passwordCallback passwordCallbackClassName userCallback", OWN_CREDENTIALS);
        none("driver driverClassLoader", OWN_DRIVER);
        none(
                "transactionQueryTimeout",
                "statements in a transaction are no longer limited by it, only by query-timeout");
        none(
                "enable oracle objectName useGloalDataSourceStat load.spifilter.skip asyncCloseConnectionEnable checkExecuteTime clearFiltersEnable createScheduler destroyScheduler"
                        + " dupCloseLogEnable initVariants initGlobalVariants keepConnectionUnderlyingTransactionIsolation"
                        + " killWhenSocketReadTimeout logDifferentThread maxCreateTaskCount onFatalErrorMaxActive phyMaxUseCount"
                        + " sharePreparedStatements useLocalSessionState useOracleImplicitCache",
                INTERNAL);
    }

    private void monitoring() {
        row(
                "filters",
                List.of(SQL_STATISTICS_ENABLED, SQL_GUARD_ENABLED, SQL_LOG),
                "stat and mergeStat; wall; slf4j, log4j, log4j2 and commonLogging, at debug level",
                DruidTable::filters);
        row(
                "connectionProperties connectProperties.*",
                List.of(DRIVER_PROPERTIES, SQL_SLOW_THRESHOLD),
                "druid.stat.slowSqlMillis is the threshold; no druid.* entry reaches the driver",
                DruidTable::properties);
        flag(
                "filter.stat.enabled",
                SQL_STATISTICS_ENABLED,
                "False does not undo filters",
                (key, to) -> to.set(SQL_STATISTICS_ENABLED, key.flag() || to.has(SQL_STATISTICS_ENABLED)));
        time("filter.stat.slowSqlMillis stat.slowSqlMillis", SQL_SLOW_THRESHOLD, MILLISECONDS);
        fixed(
                "filter.stat.mergeSql stat.mergeSql",
                true,
                "statistics always group statements that differ only in their values");
        fixed("filter.stat.logSlowSql stat.logSlowSql", true, "statements above sql.slow-threshold are always logged");
        DruidWall.declare(this);
        for (String logger : List.of("slf4j", "log4j", "log4j2", "commonsLog")) {
            flag("filter." + logger + ".enabled", SQL_LOG, "True is debug", (key, to) -> {
                if (key.flag()) {
                    to.set(SQL_LOG, "debug");
                }
            });
        }
        none("filter.* stat.* wall.* proxyFilters", "the sql.* settings take the place of Druid's filter options");
        none(
                "statViewServlet.* webStatFilter.* aopPatterns.* resetStatEnable statLogger statLoggerClassName timeBetweenLogStatsMillis transactionThresholdMillis",
                "the pool reports through its meters, JMX and sql.statistics.enabled");
    }

    private static void filters(Given key, Translation to) {
        for (String filter : key.text().split("[\\s,!\\[\\]]+", -1)) {
            switch (filter.toLowerCase(Locale.ROOT)) {
                case "", "config" -> {}
                case "stat", "mergestat", "default", "counter" -> to.set(SQL_STATISTICS_ENABLED, true);
                case "wall" -> to.set(SQL_GUARD_ENABLED, true);
                case "slf4j", "log4j", "log4j2", "commonlogging" -> to.set(SQL_LOG, "debug");
                default ->
                    to.note(key, "names the filter " + Echo.text(filter) + ", which has no equivalent; remove it");
            }
        }
    }

    private static void properties(Given key, Translation to) {
        PropertyLists.split(key).forEach((name, value) -> {
            Given entry = new Given(Echo.key(name) + " in " + key, name, null, value);
            if (name.equalsIgnoreCase("druid.stat.slowSqlMillis")) {
                to.set(SQL_SLOW_THRESHOLD, entry.text().matches("\\d{1,9}") ? entry.time(MILLISECONDS) : Duration.ZERO);
            } else if (name.startsWith("druid.wall.")) {
                DruidWall.takeProperty(entry, to);
            } else if (!name.startsWith(LEVEL) && !name.startsWith("config.")) {
                setDriverProperty(name, value, to);
            } else if (!isTakenElsewhere(name, entry.text())) {
                to.noEffect(entry, "it is an option of a Druid filter, and is not passed to the driver");
            }
        });
    }

    private static boolean isTakenElsewhere(String name, String value) {
        return name.startsWith("config.decrypt")
                || isPoolKey(name)
                || (name.matches("(?i)druid\\.stat\\.(mergeSql|logSlowSql)") && value.equalsIgnoreCase("true"));
    }

    private static boolean isPoolKey(String property) {
        return property.matches("druid\\.\\w+") && ForeignPool.DRUID.knows(property);
    }

    @Override
    String withoutLevel(String spelling) {
        return spelling.startsWith(LEVEL) ? spelling.substring(LEVEL.length()) : spelling;
    }

    /** Druid applies keys such as {@code druid.maxActive} last, and looks for them among the driver's too. */
    @Override
    Map<String, ?> inOrderOfReading(Map<String, ?> sorted) {
        Map<String, Object> ordered = new LinkedHashMap<>();
        Map<String, Object> last = new LinkedHashMap<>();
        sorted.forEach((key, value) -> {
            (key.startsWith(LEVEL) ? last : ordered).put(key, value);
            Match match = find(key);
            if (value != null && match != null && match.row().targets().contains(DRIVER_PROPERTIES)) {
                PropertyLists.split(new Given(key, match.name(), match.part(), value))
                        .forEach((name, entry) -> {
                            if (isPoolKey(name)) {
                                last.put(name, entry);
                            }
                        });
            }
        });
        ordered.putAll(last);
        return ordered;
    }

    @Override
    boolean skipsUnreadable(Given key) {
        return key.spelling().startsWith(LEVEL);
    }

    private static void settleFailures(Translation to) {
        boolean waitsForEver = to.millis(CONNECTION_TIMEOUT) == 0;
        if (to.isOn("failFast")) {
            to.set(FAIL_FAST_AFTER, WITH_FIRST_FAILURE);
        } else if (waitsForEver) {
            to.setDefault(FAIL_FAST_AFTER, INSTEAD_OF_FOR_EVER);
        }
        boolean startThrows = to.size(INITIAL_SIZE) > 0
                && !to.isOn("asyncInit")
                && to.given("initExceptionThrow").map(Given::flag).orElse(true);
        if (startThrows && (to.binding() == Binding.BOOT || to.isOn("init"))) {
            to.set(INITIALIZATION_TIMEOUT, Duration.ZERO);
        } else if (!startThrows && !waitsForEver) {
            to.set(INITIALIZATION_TIMEOUT, Duration.ofMillis(-1));
        }
    }

    private static void decryptPassword(Translation to) {
        Map<String, Object> properties = new LinkedHashMap<>();
        to.allGiven("connectionProperties").forEach(key -> properties.putAll(PropertyLists.split(key)));
        boolean filtered = to.isOn("filter.config.enabled")
                || to.given("filters")
                        .filter(key -> key.text().matches("(?s).*\\b(config|ConfigFilter)\\b.*"))
                        .isPresent();
        if (filtered && String.valueOf(properties.get("config.decrypt")).equalsIgnoreCase("true")) {
            String key = properties.getOrDefault("config.decrypt.key", "").toString();
            DruidPassword decoder = new DruidPassword(key.isEmpty() ? DruidPassword.STOCK_KEY : key);
            to.given("password").ifPresent(password -> properties.putIfAbsent("password", password.value()));
            Object stored = properties.get("password");
            to.set(PASSWORD, stored == null ? decoder : decoder.decode(stored.toString()));
        }
    }

    @Override
    void correct(Translation to) {
        settleFailures(to);
        decryptPassword(to);
        DruidWall.correct(to);
    }
}
