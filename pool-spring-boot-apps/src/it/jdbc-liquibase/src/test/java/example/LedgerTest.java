package example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

import dev.pulsepool.PulsePool;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.util.List;
import java.util.concurrent.TimeUnit;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aot.AotDetector;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.SpringProperties;
import org.springframework.core.task.AsyncTaskExecutor;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.util.ClassUtils;

class LedgerTest {

    @AfterEach
    void leaveAheadOfTimeMode() {
        SpringProperties.setProperty(AotDetector.AOT_ENABLED, null);
    }

    @Test
    void runsOnThisBootVersionWithoutActuatorMicrometerOrHikari() {
        assertThat(SpringBootVersion.getVersion()).isEqualTo(System.getProperty("expected.boot.version"));
        assertThat(List.of(
                        "org.springframework.boot.actuate.endpoint.SanitizingFunction",
                        "io.micrometer.core.instrument.MeterRegistry",
                        "com.zaxxer.hikari.HikariDataSource"))
                .noneMatch(type -> ClassUtils.isPresent(type, null));
    }

    @ParameterizedTest(name = "ahead of time: {0}")
    @ValueSource(booleans = {false, true})
    void liquibaseMigratesAsItsOwnUserAndWritesGoToThePrimary(boolean aheadOfTime) throws Exception {
        TestDatabase database = JdbcFlavor.connectorJ().server().createDatabase();
        // The application's user may not change the schema.
        database.server()
                .execute(
                        "CREATE USER IF NOT EXISTS ledger@'%' IDENTIFIED BY 'hunter2'",
                        "GRANT SELECT, INSERT ON " + database.name() + ".* TO ledger@'%'");
        SpringProperties.setProperty(AotDetector.AOT_ENABLED, Boolean.toString(aheadOfTime));
        SpringApplication application = new SpringApplication(Ledger.class);
        application.setMainApplicationClass(Ledger.class);

        try (ConfigurableApplicationContext ledger = application.run(
                "--ledger.url=" + database.url(JdbcFlavor.connectorJ()),
                "--pool.username=ledger",
                "--pool.password=hunter2",
                "--spring.liquibase.user=" + database.user(),
                "--spring.liquibase.password=" + database.password())) {
            // From Java 21 on, this executor runs virtual threads.
            ledger.getBean(AsyncTaskExecutor.class)
                    .submit(() -> ledger.getBean(JdbcTemplate.class).update("INSERT INTO entry VALUES (42)"))
                    .get(60, TimeUnit.SECONDS);

            JdbcTemplate reports = new JdbcTemplate(ledger.getBean("reports", DataSource.class));
            assertThat(reports.queryForList("SELECT amount FROM entry", int.class))
                    .containsExactly(42);
            assertThatRuntimeException()
                    .isThrownBy(() -> reports.update("INSERT INTO entry VALUES (1)"))
                    .withMessageContaining("read-only");
            assertThat(ledger.getBean(DataSource.class).unwrap(PulsePool.class).name())
                    .isEqualTo("books");
        }
    }
}
