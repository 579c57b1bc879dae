package dev.pulsepool.settings.foreign;

import static dev.pulsepool.settings.Setting.AUTO_COMMIT;
import static dev.pulsepool.settings.Setting.CATALOG;
import static dev.pulsepool.settings.Setting.CONNECTION_TIMEOUT;
import static dev.pulsepool.settings.Setting.DATA_SOURCE_CLASS_NAME;
import static dev.pulsepool.settings.Setting.DATA_SOURCE_JNDI_NAME;
import static dev.pulsepool.settings.Setting.DRIVER_CLASS_NAME;
import static dev.pulsepool.settings.Setting.IDLE_TIMEOUT;
import static dev.pulsepool.settings.Setting.INITIALIZATION_TIMEOUT;
import static dev.pulsepool.settings.Setting.JMX_ENABLED;
import static dev.pulsepool.settings.Setting.KEEPALIVE_TIME;
import static dev.pulsepool.settings.Setting.LEAK_SUSPECT_TIMEOUT;
import static dev.pulsepool.settings.Setting.MAX_LIFETIME;
import static dev.pulsepool.settings.Setting.MAX_SIZE;
import static dev.pulsepool.settings.Setting.MIN_IDLE;
import static dev.pulsepool.settings.Setting.NAME;
import static dev.pulsepool.settings.Setting.PASSWORD;
import static dev.pulsepool.settings.Setting.READ_ONLY;
import static dev.pulsepool.settings.Setting.SCHEMA;
import static dev.pulsepool.settings.Setting.URL;
import static dev.pulsepool.settings.Setting.USERNAME;
import static dev.pulsepool.settings.Setting.VALIDATION_QUERY;
import static dev.pulsepool.settings.Setting.VALIDATION_TIMEOUT;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.time.Duration;

/** HikariCP, as of 7.1. */
final class HikariTable extends Table {
    HikariTable() {
        byDefault(CONNECTION_TIMEOUT, Duration.ofSeconds(30));
        byDefault(VALIDATION_TIMEOUT, Duration.ofSeconds(5));

        same("jdbcUrl", URL);
        same("username", USERNAME);
        same("password", PASSWORD);
        same("driverClassName", DRIVER_CLASS_NAME);
        same("dataSourceClassName", DATA_SOURCE_CLASS_NAME);
        same("dataSourceJNDI", DATA_SOURCE_JNDI_NAME);
        driverProperties("dataSourceProperties.* dataSource.*");
        same("poolName", NAME);
        same("autoCommit", AUTO_COMMIT);
        same("readOnly", READ_ONLY);
        same("catalog", CATALOG);
        same("schema", SCHEMA);
        isolation("transactionIsolation");
        statement("connectionInitSql");
        same("connectionTestQuery", VALIDATION_QUERY);
        same("maximumPoolSize", MAX_SIZE);
        same("minimumIdle", MIN_IDLE);
        time("connectionTimeout", CONNECTION_TIMEOUT, MILLISECONDS);
        positiveTime("validationTimeout", VALIDATION_TIMEOUT, MILLISECONDS);
        row(
                "idleTimeout",
                IDLE_TIMEOUT,
                "Milliseconds; 0 is no limit",
                (key, to) -> to.set(IDLE_TIMEOUT, key.time(MILLISECONDS)));
        row(
                "maxLifetime",
                MAX_LIFETIME,
                "Milliseconds; 0 is no limit",
                (key, to) -> to.set(MAX_LIFETIME, key.signedTime(MILLISECONDS)));
        row(
                "keepaliveTime",
                KEEPALIVE_TIME,
                "Milliseconds; 0 or less is never",
                (key, to) -> to.set(KEEPALIVE_TIME, key.time(MILLISECONDS)));
        row(
                "leakDetectionThreshold",
                LEAK_SUSPECT_TIMEOUT,
                "Milliseconds; 0 or less is never",
                (key, to) -> to.set(LEAK_SUSPECT_TIMEOUT, key.time(MILLISECONDS)));
        row(
                "initializationFailTimeout",
                INITIALIZATION_TIMEOUT,
                "Milliseconds; 1 tries once, and 0 or less lets borrowers wait. Under Boot a failure reaches the first borrow, not the start",
                (key, to) -> {
                    long millis = key.time(MILLISECONDS).toMillis();
                    if (millis == 0) {
                        to.set(INITIALIZATION_TIMEOUT, Duration.ofMillis(-1));
                    } else if (to.binding() == Binding.FILE) {
                        to.set(INITIALIZATION_TIMEOUT, Duration.ofMillis(millis == 1 ? 0 : millis));
                    } else if (millis > 1) {
                        to.setDefault(INITIALIZATION_TIMEOUT, Duration.ofMillis(millis));
                    }
                });
        same("registerMbeans", JMX_ENABLED);
        fixed("allowPoolSuspension", true, "the pool can always be suspended");
        fixed("isolateInternalQueries", true, "the pool's own queries never stay in a borrower's transaction");
        none(
                "exceptionOverride exceptionOverrideClassName",
                "fatal-sql-states, fatal-error-codes and their non-fatal twins say which errors retire a connection");
        none("credentials credentialsProvider credentialsProviderClassName", OWN_CREDENTIALS);
        none(
                "metricRegistry metricsTrackerFactory healthCheckRegistry healthCheckProperties.*",
                "the pool has its own meters and health check");
        none("scheduledExecutor threadFactory", "the pool makes its own threads");
        none("loginTimeout logWriter", "connect-timeout limits a login, and the pool logs through SLF4J");
    }

    @Override
    boolean ignoresUnknownIsolation() {
        return false;
    }

    @Override
    void correct(Translation to) {
        if (to.has(DATA_SOURCE_CLASS_NAME) || to.has(URL)) {
            to.given("dataSourceJNDI").ifPresent(key -> to.noEffect(key, "jdbcUrl and dataSourceClassName go first"));
            to.unset(DATA_SOURCE_JNDI_NAME);
        } else if (to.has(DATA_SOURCE_JNDI_NAME)) {
            to.unset(DRIVER_CLASS_NAME);
        }
        if (to.has(DATA_SOURCE_CLASS_NAME)) {
            to.given("jdbcUrl").ifPresent(key -> to.noEffect(key, "dataSourceClassName takes its place"));
            to.unset(URL);
        }
        to.correct(MAX_LIFETIME, isUnder(to.millis(MAX_LIFETIME), 30_000), "under 30s", Duration.ofMinutes(30));
        long lifetime = to.millis(MAX_LIFETIME) == 0 ? Long.MAX_VALUE : to.millis(MAX_LIFETIME);
        to.correct(KEEPALIVE_TIME, isUnder(to.millis(KEEPALIVE_TIME), 30_000), "under 30s", Duration.ZERO);
        to.correct(KEEPALIVE_TIME, to.millis(KEEPALIVE_TIME) >= lifetime, "not under maxLifetime", Duration.ZERO);
        long leak = to.millis(LEAK_SUSPECT_TIMEOUT);
        to.correct(
                LEAK_SUSPECT_TIMEOUT,
                isUnder(leak, 2000) || leak > lifetime,
                "under 2s or above maxLifetime",
                Duration.ZERO);
        if (to.size(MIN_IDLE) < 0) {
            to.unset(MIN_IDLE);
        }
        to.correctAbove(MIN_IDLE, MAX_SIZE);
        long idle = to.millis(IDLE_TIMEOUT);
        if (to.has(MIN_IDLE) && to.size(MIN_IDLE) < to.size(MAX_SIZE)) {
            boolean tooLong = idle + 1000 > lifetime;
            if (tooLong) {
                to.setDefault(IDLE_TIMEOUT, Duration.ZERO);
            }
            to.correct(IDLE_TIMEOUT, tooLong, "close to or above maxLifetime", Duration.ZERO);
            to.correct(IDLE_TIMEOUT, !tooLong && isUnder(idle, 10_000), "under 10s", Duration.ofMinutes(10));
        } else if (idle != 0 && idle != Duration.ofMinutes(10).toMillis()) {
            to.given("idleTimeout")
                    .ifPresent(
                            key -> to.note(
                                    key,
                                    "has no effect on a pool of fixed size; set minimumIdle below maximumPoolSize or remove it"));
        }
    }

    private static boolean isUnder(long millis, long least) {
        return millis != 0 && millis < least;
    }
}
