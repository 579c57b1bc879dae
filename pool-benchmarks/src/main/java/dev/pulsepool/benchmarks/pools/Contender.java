package dev.pulsepool.benchmarks.pools;

import com.alibaba.druid.pool.DruidDataSource;
import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.NoopDriver;
import io.agroal.api.AgroalDataSource;
import io.agroal.api.configuration.AgroalConnectionPoolConfiguration.ConnectionValidator;
import io.agroal.api.configuration.supplier.AgroalDataSourceConfigurationSupplier;
import io.agroal.api.exceptionsorter.MySQLExceptionSorter;
import io.agroal.api.security.NamePrincipal;
import io.agroal.api.security.SimplePassword;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.commons.dbcp2.BasicDataSource;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;

/** The pools, each with the same sizes and timeouts and its usual validation on. All else is at its default. */
public enum Contender {
    PULSE("Pulse Pool"),
    HIKARI("HikariCP"),
    AGROAL("Agroal"),
    DRUID("Druid"),
    TOMCAT("Tomcat JDBC"),
    DBCP2("DBCP2"),
    /** HikariCP as those who count round trips tune it. */
    HIKARI_TUNED("HikariCP, hand-tuned");

    public static final List<Contender> STANDARD = List.of(PULSE, HIKARI, AGROAL, DRUID, TOMCAT, DBCP2);

    private static final int VALIDATION_SECONDS = 1;

    private final String label;

    Contender(String label) {
        this.label = label;
    }

    public OpenPool open(PoolSpec spec) throws SQLException {
        return switch (this) {
            case PULSE -> OpenPool.of(pulse(spec).build());
            case HIKARI -> OpenPool.of(new HikariDataSource(hikari(spec)));
            case AGROAL -> OpenPool.of(agroal(spec));
            case DRUID -> started(druid(spec));
            case TOMCAT -> tomcat(spec);
            case DBCP2 -> OpenPool.of(dbcp2(spec));
            case HIKARI_TUNED -> tunedHikari(spec);
        };
    }

    /** Pulse Pool told that the driver is MySQL's, so that it scans the SQL. */
    public static OpenPool pulseWithMySqlDialect(PoolSpec spec) {
        return OpenPool.of(pulse(spec).dialect("mysql").build());
    }

    public static OpenPool pulseHoldingByTransaction(PoolSpec spec) {
        return OpenPool.of(pulse(spec).hold("transaction").build());
    }

    public static OpenPool pulseTrustingCalls(PoolSpec spec) {
        return OpenPool.of(pulse(spec).sessionTrustCalls(true).build());
    }

    /** Pulse Pool or Druid, told that the SQL is MySQL's, with statistics or the guard on their defaults. */
    public OpenPool openWatchingSql(PoolSpec spec, boolean statistics, boolean guard) throws SQLException {
        if (this == PULSE) {
            return OpenPool.of(pulse(spec)
                    .dialect("mysql")
                    .sqlStatisticsEnabled(statistics)
                    .sqlGuardEnabled(guard)
                    .build());
        }
        if (this != DRUID) {
            throw new IllegalArgumentException(this + " has no SQL statistics or guard");
        }
        DruidDataSource pool = druid(spec);
        pool.setDbType("mysql");
        if (statistics) {
            pool.addFilters("stat");
        }
        if (guard) {
            pool.addFilters("wall");
        }
        return started(pool);
    }

    private static OpenPool started(DruidDataSource pool) throws SQLException {
        pool.init();
        return OpenPool.of(pool);
    }

    @Override
    public String toString() {
        return label;
    }

    private static PulseDataSource.Builder pulse(PoolSpec spec) {
        return PulseDataSource.builder()
                .url(spec.url())
                .driverClassName(spec.driver())
                .username(spec.user())
                .password(spec.password())
                .minIdle(spec.minIdle())
                .maxSize(spec.maxSize())
                .connectionTimeout(spec.connectionTimeout());
    }

    static HikariConfig hikari(PoolSpec spec) {
        HikariConfig config = new HikariConfig();
        config.setJdbcUrl(spec.url());
        config.setDriverClassName(spec.driver());
        config.setUsername(spec.user());
        config.setPassword(spec.password());
        config.setMinimumIdle(spec.minIdle());
        config.setMaximumPoolSize(spec.maxSize());
        config.setConnectionTimeout(spec.connectionTimeout().toMillis());
        config.setValidationTimeout(TimeUnit.SECONDS.toMillis(VALIDATION_SECONDS));
        return config;
    }

    private static OpenPool tunedHikari(PoolSpec spec) {
        HikariConfig config = hikari(spec);
        if (spec.url().startsWith("jdbc:postgresql:")) {
            // This driver switches auto-commit and read-only for free, so turning auto-commit off would only add a
            // rollback to each query. What is left to save is Spring's question for the isolation level.
            HikariDataSource pool = new HikariDataSource(config);
            return new OpenPool(new LazyConnectionDataSourceProxy(pool), pool);
        }
        config.setAutoCommit(false);
        config.addDataSourceProperty("useLocalSessionState", "true");
        return OpenPool.of(new HikariDataSource(config));
    }

    private static AgroalDataSource agroal(PoolSpec spec) throws SQLException {
        return AgroalDataSource.from(new AgroalDataSourceConfigurationSupplier()
                .connectionPoolConfiguration(pool -> pool.initialSize(spec.minIdle())
                        .minSize(spec.minIdle())
                        .maxSize(spec.maxSize())
                        .acquisitionTimeout(spec.connectionTimeout())
                        .connectionValidator(ConnectionValidator.defaultValidatorWithTimeout(VALIDATION_SECONDS))
                        // Off by default, and it doubles the cost of a borrow. So it is on only where connections can
                        // break, and then at the age at which HikariCP and Pulse Pool check.
                        .idleValidationTimeout(Duration.ofMillis(spec.url().equals(NoopDriver.URL) ? 0 : 500))
                        .exceptionSorter(new MySQLExceptionSorter())
                        .connectionFactoryConfiguration(factory -> factory.jdbcUrl(spec.url())
                                .connectionProviderClassName(spec.driver())
                                .principal(new NamePrincipal(spec.user()))
                                .credential(new SimplePassword(spec.password())))));
    }

    private static DruidDataSource druid(PoolSpec spec) {
        DruidDataSource pool = new DruidDataSource();
        pool.setUrl(spec.url());
        pool.setDriverClassName(spec.driver());
        pool.setUsername(spec.user());
        pool.setPassword(spec.password());
        pool.setInitialSize(spec.minIdle());
        pool.setMinIdle(spec.minIdle());
        pool.setMaxActive(spec.maxSize());
        pool.setMaxWait(spec.connectionTimeout().toMillis());
        // Some releases turn to a much slower fair lock once there is a longest wait.
        pool.setUseUnfairLock(true);
        pool.setTestWhileIdle(true);
        pool.setValidationQuery("SELECT 1");
        pool.setValidationQueryTimeout(VALIDATION_SECONDS);
        return pool;
    }

    private static OpenPool tomcat(PoolSpec spec) throws SQLException {
        org.apache.tomcat.jdbc.pool.DataSource pool = new org.apache.tomcat.jdbc.pool.DataSource();
        pool.setUrl(spec.url());
        pool.setDriverClassName(spec.driver());
        pool.setUsername(spec.user());
        pool.setPassword(spec.password());
        pool.setInitialSize(spec.minIdle());
        pool.setMinIdle(spec.minIdle());
        pool.setMaxIdle(spec.maxSize());
        pool.setMaxActive(spec.maxSize());
        pool.setMaxWait(Math.toIntExact(spec.connectionTimeout().toMillis()));
        pool.setTestOnBorrow(true);
        pool.setValidationQueryTimeout(VALIDATION_SECONDS);
        pool.createPool();
        return new OpenPool(pool, () -> pool.close(true));
    }

    private static BasicDataSource dbcp2(PoolSpec spec) throws SQLException {
        BasicDataSource pool = new BasicDataSource();
        pool.setUrl(spec.url());
        pool.setDriverClassName(spec.driver());
        pool.setUsername(spec.user());
        pool.setPassword(spec.password());
        pool.setInitialSize(spec.minIdle());
        pool.setMinIdle(spec.minIdle());
        pool.setMaxIdle(spec.maxSize());
        pool.setMaxTotal(spec.maxSize());
        pool.setMaxWait(spec.connectionTimeout());
        pool.setValidationQueryTimeout(Duration.ofSeconds(VALIDATION_SECONDS));
        pool.start();
        return pool;
    }
}
