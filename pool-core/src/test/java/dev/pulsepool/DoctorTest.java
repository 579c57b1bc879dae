package dev.pulsepool;

import static dev.pulsepool.Databases.poolOn;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.doctor.Doctor;
import dev.pulsepool.settings.Findings;
import dev.pulsepool.settings.Inherited;
import dev.pulsepool.settings.foreign.ForeignPool;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.slf4j.LoggerFactory;

class DoctorTest {

    private static List<String> findings(PulseDataSource.Builder builder) throws SQLException {
        try (PulseDataSource pool = builder.minIdle(1).build()) {
            assertThat(query(pool, "SELECT 1")).isEqualTo("1");
            return pool.findings();
        }
    }

    private static List<String> awaitFindings(PulseDataSource.Builder builder) throws SQLException {
        try (PulseDataSource pool = builder.minIdle(1).build()) {
            await().until(() -> !pool.findings().isEmpty());
            assertThat(query(pool, "SELECT 1")).isEqualTo("1");
            return pool.findings();
        }
    }

    private static PulseDataSource.Builder withIdleLimit(TestDatabase database, JdbcFlavor flavor) {
        return flavor.isPostgres()
                ? poolOn(database, flavor).set("session-variables.idle_session_timeout", "60000")
                : poolOn(database, flavor).set("session-variables.wait_timeout", "60");
    }

    @ParameterizedTest
    @EachFlavor
    void idleLimitIsAFindingOnlyWhenNothingActsInTime(JdbcFlavor flavor) throws Exception {
        try (TestDatabase database = flavor.server().createDatabase()) {
            assertThat(findings(withIdleLimit(database, flavor)
                            .heartbeatEnabled(false)
                            .autoCommit(false)
                            .set("max-lifetime", "1h")))
                    .isEmpty();
            assertThat(findings(withIdleLimit(database, flavor)
                            .heartbeatEnabled(false)
                            .set("keepalive-time", "0")
                            .set("max-lifetime", "50s")))
                    .isEmpty();
            assertThat(awaitFindings(withIdleLimit(database, flavor).set("keepalive-time", "5m")))
                    .singleElement()
                    .asString()
                    .contains("_timeout of 1m", "keepalive-time=5m", "30s or less");
        }
    }

    @ParameterizedTest
    @EachFlavor
    void driverPropertyInCapitalsIsAFinding(JdbcFlavor flavor) throws Exception {
        try (TestDatabase database = flavor.server().createDatabase()) {
            assertThat(findings(poolOn(database, flavor)
                            .set("driver-properties.SOCKET_TIMEOUT", "60000")
                            .set("driver-properties.NO_SUCH_OPTION", "1")
                            .set("driver-properties.connectTimeout", "60000")))
                    .containsExactly(
                            "The driver may ignore driver-properties.SOCKET_TIMEOUT. It spells that socketTimeout.");
        }
    }

    @ParameterizedTest
    @EachFlavor
    void sizeIsCheckedAgainstTheTightestLimit(JdbcFlavor flavor) throws Exception {
        try (TestDatabase database = flavor.server().createDatabase()) {
            assertThat(awaitFindings(poolOn(database, flavor).maxSize(10_000)))
                    .singleElement()
                    .asString()
                    .contains("max-size 10000", "max_connections");
            String account = flavor.isPostgres() ? "" : accountOf(database, flavor);
            database.server()
                    .execute(
                            flavor.isPostgres()
                                    ? "ALTER ROLE " + database.user() + " CONNECTION LIMIT 6"
                                    : "ALTER USER " + account + " WITH MAX_USER_CONNECTIONS 6");
            assertThat(awaitFindings(poolOn(database, flavor).maxSize(7)))
                    .singleElement()
                    .asString()
                    .contains("max-size 7", " of 6;", "lower max-size to 6");
            assertThat(findings(poolOn(database, flavor).maxSize(6))).isEmpty();
        }
    }

    private static String accountOf(TestDatabase database, JdbcFlavor flavor) throws SQLException {
        try (Connection connection = database.connect(flavor)) {
            return "'" + query(connection, "SELECT CURRENT_USER()").replace("@", "'@'") + "'";
        }
    }

    private interface Opener {
        Connection open() throws SQLException;
    }

    @SuppressWarnings("unchecked")
    private static <T> T proxy(Class<T> type, java.lang.reflect.InvocationHandler handler) {
        return (T) Proxy.newProxyInstance(
                DoctorTest.class.getClassLoader(), new Class<?>[] {type}, (self, method, args) -> {
                    try {
                        return handler.invoke(self, method, args);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                });
    }

    private static PulseDataSource.Builder through(JdbcFlavor flavor, Opener opener) {
        return PulseDataSource.builder()
                .dataSource(proxy(DataSource.class, (self, method, args) -> opener.open()))
                .dialect(flavor.isPostgres() ? "postgresql" : "mysql")
                .heartbeatEnabled(false);
    }

    @ParameterizedTest
    @EachFlavor
    void sqlThatRunsInAnotherSessionThanTheHandshakesIsASignOfAProxy(JdbcFlavor flavor) throws Exception {
        try (TestDatabase database = flavor.server().createDatabase();
                Connection front = database.connect(flavor)) {
            Opener multiplexed = () -> {
                Connection back = database.connect(flavor);
                return proxy(
                        Connection.class,
                        (self, method, args) -> method.invoke(method.getName().equals("unwrap") ? front : back, args));
            };
            assertThat(findings(through(flavor, multiplexed).proxy(false)))
                    .singleElement()
                    .asString()
                    .contains("SQL runs in session", "proxy=true");
            assertThat(findings(through(flavor, multiplexed).proxy(true))).isEmpty();
            try (PulseDataSource undeclared = through(flavor, multiplexed).build()) {
                assertThat(undeclared.findings()).isEmpty();
                assertThat(undeclared.settings()).containsEntry("proxy", "true");
            }
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "POSTGRESQL", "MYSQL"})
    void serverIsAskedOnceAndItsRefusalHarmsNothing(JdbcFlavor flavor) throws Exception {
        AtomicInteger asked = new AtomicInteger();
        try (TestDatabase database = flavor.server().createDatabase()) {
            Opener refusing = () -> {
                Connection real = database.connect(flavor);
                return proxy(Connection.class, (self, method, args) -> {
                    Object result = method.invoke(real, args);
                    if (!method.getName().equals("createStatement")) {
                        return result;
                    }
                    return proxy(java.sql.Statement.class, (statement, call, sql) -> {
                        if (sql != null && String.valueOf(sql[0]).contains("max_connections")) {
                            asked.incrementAndGet();
                            return call.invoke(result, "SELECT no_such_column");
                        }
                        return call.invoke(result, sql);
                    });
                });
            };
            assertThat(findings(through(flavor, refusing)
                            .autoCommit(false)
                            .initialSize(3)
                            .maxSize(10_000)))
                    .isEmpty();
            assertThat(asked).hasValue(1);
        }
    }

    @Test
    void eachFindingAndTheTranslationAreLoggedOnce() throws Exception {
        var log = (ch.qos.logback.classic.Logger) LoggerFactory.getLogger(Doctor.class);
        var lines = new ch.qos.logback.core.read.ListAppender<ch.qos.logback.classic.spi.ILoggingEvent>();
        lines.list = new CopyOnWriteArrayList<>();
        lines.start();
        log.setLevel(ch.qos.logback.classic.Level.INFO);
        log.addAppender(lines);
        try {
            assertThat(findings(PulseDataSource.builder()
                            .name("doctored")
                            .url("jdbc:h2:mem:doctored")
                            .set("colour", "red")
                            .set(Findings.KEY, new Findings(List.of("From the starter.")))
                            .set(
                                    Inherited.KEY,
                                    ForeignPool.HIKARI.translate("", Map.of("maxActive", 3, "password", "hush")))))
                    .hasSize(3);
        } finally {
            log.detachAppender(lines);
            log.setLevel(null);
        }
        assertThat(lines.list.stream().map(Object::toString).filter(line -> line.contains("doctored")))
                .satisfiesExactly(
                        line -> assertThat(line)
                                .contains("INFO", "pool.connection-timeout=30s", "pool.password=****")
                                .doesNotContain("hush"),
                        line -> assertThat(line).contains("WARN", "From the starter."),
                        line -> assertThat(line).contains("WARN", "maxActive", "use maximumPoolSize"),
                        line -> assertThat(line).contains("WARN", "colour"));
    }
}
