package dev.pulsepool.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.pulsepool.Databases;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.StatementStatistics;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.settings.SettingValues;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.NoopDriver;
import dev.pulsepool.testkit.TestDatabase;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.slf4j.LoggerFactory;

class SqlFeaturesTest {

    private static PulseDataSource.Builder inMemory() {
        return PulseDataSource.builder().url("jdbc:h2:mem:").maxSize(1);
    }

    private static final class Log extends AppenderBase<ILoggingEvent> implements AutoCloseable {
        final ch.qos.logback.classic.Logger logger =
                (ch.qos.logback.classic.Logger) LoggerFactory.getLogger("dev.pulsepool.sql");
        final List<String> lines = new CopyOnWriteArrayList<>();

        Log() {
            start();
            logger.setLevel(Level.DEBUG);
            logger.addAppender(this);
        }

        @Override
        protected void append(ILoggingEvent event) {
            lines.add(event.getLevel() + " " + event.getFormattedMessage());
        }

        @Override
        public void close() {
            logger.detachAppender(this);
            logger.setLevel(null);
        }
    }

    @Test
    void nothingIsInstalledWhileAllIsOff() {
        // YAML gives false for a bare off.
        SettingValues values = new SettingValues().put("url", "jdbc:h2:mem:").put("sql.log", false);
        SqlFeatures features = new SqlFeatures("test", values.resolve(), () -> Syntax.MYSQL);

        assertThat(features.interceptors()).isEmpty();
        assertThat(features.statements()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"CONNECTOR_J", "MARIADB", "POSTGRESQL", "MYSQL"})
    void aBlockedStatementNeverArrivesAndTheOthersAreCounted(JdbcFlavor flavor) throws SQLException {
        try (TestDatabase database = flavor.server().createDatabase();
                FaultRelay relay = FaultRelay.to(flavor.server());
                PulseDataSource pool = Databases.poolOn(database, flavor)
                        .url(database.url(flavor, relay))
                        .driverProperties(Map.of("useServerPrepStmts", "true", "prepareThreshold", "1"))
                        .maxSize(1)
                        .heartbeatEnabled(false)
                        .sqlStatisticsEnabled(true)
                        .sqlGuardEnabled(true)
                        .sqlGuardNoWhere("block")
                        .build();
                Connection connection = pool.getConnection();
                Statement statement = connection.createStatement()) {
            statement.execute("CREATE TABLE t (id INT PRIMARY KEY)");
            statement.addBatch("INSERT INTO t VALUES (1), (2)");
            relay.resetCounts();

            assertThatThrownBy(() -> statement.execute("DELETE FROM t")).hasMessageContaining("no-where");
            assertThatThrownBy(() -> statement.addBatch("DELETE FROM t")).hasMessageContaining("no-where");
            assertThatThrownBy(() -> connection.prepareCall("DELETE FROM t")).hasMessageContaining("no-where");
            assertThatThrownBy(() -> connection.prepareStatement("DELETE FROM t WHERE id = ? OR 1=1"))
                    .hasMessageContaining("always-true");
            assertThat(relay.roundTrips()).isZero();

            statement.addBatch("INSERT INTO t VALUES (3)");
            assertThat(statement.executeBatch()).hasSize(2);
            assertThatThrownBy(() -> statement.execute("INSERT INTO t VALUES (3)"))
                    .hasMessageContaining("uplicate");
            assertThat(Databases.query(connection, "SELECT COUNT(*) FROM t")).isEqualTo("3");
            assertThat(pool.statements())
                    .extracting(each -> each.sql() + " " + each.count() + "/" + each.errors() + "/" + each.rows())
                    .containsExactlyInAnyOrder(
                            "CREATE TABLE t (id INT PRIMARY KEY) 1/0/0",
                            "INSERT INTO t VALUES (?) 3/1/3",
                            "SELECT COUNT(*) FROM t 1/0/1");
        }
    }

    @Test
    void neitherSqlWithLiteralsNorParametersAreKept() throws SQLException {
        try (PulseDataSource pool = PulseDataSource.builder()
                .url(NoopDriver.URL)
                .driverClassName(NoopDriver.class.getName())
                .dialect("mysql")
                .sqlStatisticsEnabled(true)
                .sqlGuardEnabled(true)
                .build()) {
            List<WeakReference<String>> texts = runWithSecrets(pool);

            await().until(() -> {
                System.gc();
                return texts.stream().allMatch(text -> text.refersTo(null));
            });
            assertThat(pool.statements()).extracting(StatementStatistics::sql).containsExactly("SELECT ?, ?");
        }
    }

    private static List<WeakReference<String>> runWithSecrets(PulseDataSource pool) throws SQLException {
        String sql = "SELECT '%s', ? /* secret */".formatted("secret");
        String value = "secret".repeat(2);
        try (Connection connection = pool.getConnection();
                PreparedStatement statement = connection.prepareStatement(sql)) {
            statement.setString(1, value);
            statement.executeQuery().close();
        }
        return List.of(new WeakReference<>(sql), new WeakReference<>(value));
    }

    @Test
    void logsNameThePoolAndTheCallerButNoValue() throws SQLException {
        try (Log log = new Log();
                PulseDataSource pool = inMemory().name("shop").sqlLog("debug").build();
                Connection connection = pool.getConnection();
                Statement statement = connection.createStatement()) {
            assertThatThrownBy(() -> statement.execute("SELECT CAST('secret' AS INT) AS \"a\nb\""))
                    .hasMessageContaining("secret");

            assertThat(log.lines)
                    .singleElement()
                    .asString()
                    .matches("DEBUG Pool \"shop\": statement took [\\d.]+ ms, failed with SQL state 22018 .*")
                    .contains("from dev.pulsepool.sql.SqlFeaturesTest.")
                    .endsWith("SELECT CAST(? AS INT) AS \"a\\nb\"")
                    .doesNotContain("secret");
        }
    }

    @Test
    void valuesAppearWhenAskedForAndCannotForgeALine() throws SQLException {
        try (Log log = new Log();
                PulseDataSource pool =
                        inMemory().sqlLog("info").sqlLogValues(true).build();
                Connection connection = pool.getConnection();
                PreparedStatement statement = connection.prepareStatement("SELECT 'a\r\nERROR', ?")) {
            statement.setString(1, "b" + (char) 0x2028 + (char) 0x1b + (char) 0x85);
            statement.executeQuery().close();

            assertThat(log.lines).singleElement().asString().matches("INFO [ -~]*\\\\nERROR', \\? with \\[1='b[ -~]*");
        }
    }

    @Test
    void onlyStatementsOverTheThresholdAreSlow() throws SQLException {
        try (Log log = new Log();
                PulseDataSource patient =
                        inMemory().sqlSlowThreshold(Duration.ofHours(1)).build();
                PulseDataSource strict = inMemory()
                        .name("strict")
                        .sqlSlowThreshold(Duration.ofMillis(1))
                        .build()) {
            for (PulseDataSource pool : List.of(patient, strict)) {
                Databases.execute(pool, "CREATE ALIAS pause FOR 'java.lang.Thread.sleep(long)'", "CALL pause(5)");
            }

            assertThat(log.lines)
                    .allMatch(line -> line.startsWith("WARN Pool \"strict\": slow statement took "))
                    .anyMatch(line -> line.endsWith("CALL pause(?)"));
        }
    }

    @Test
    void aReportedShapeRunsAndIsLoggedOnce() throws SQLException {
        try (Log log = new Log();
                PulseDataSource pool =
                        inMemory().sqlGuardEnabled(true).sqlGuardDdl("off").build()) {
            Databases.execute(pool, "CREATE TABLE t AS SELECT 0 a", "UPDATE t SET a = 1", "UPDATE t SET a = 2");

            assertThat(Databases.query(pool, "SELECT a FROM t")).isEqualTo("2");
            assertThat(log.lines).singleElement().asString().contains("let through", "no-where", "SET a = ?");
        }
    }

    @Test
    void withoutTheParserTheStartFailsAndNamesIt() throws Exception {
        URL[] path = Stream.of(PulseDataSource.class, LoggerFactory.class, org.h2.Driver.class)
                .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
                .toArray(URL[]::new);
        try (URLClassLoader loader = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
            Class<?> type = loader.loadClass(PulseDataSource.class.getName());
            try (AutoCloseable pool = (AutoCloseable) type.getConstructor().newInstance()) {
                type.getMethod("setUrl", String.class).invoke(pool, "jdbc:h2:mem:");
                Stream.of(type.getMethods())
                        .filter(method -> method.getName().equals("setSqlGuardEnabled"))
                        .findFirst()
                        .orElseThrow()
                        .invoke(pool, true);

                assertThatThrownBy(((javax.sql.DataSource) pool)::getConnection)
                        .hasMessageContaining("com.github.jsqlparser:jsqlparser");
            }
        }
    }
}
