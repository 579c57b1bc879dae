package dev.pulsepool;

import static dev.pulsepool.Databases.query;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.testkit.FakeDatabase;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The ways to start a data source, on real threads. */
class StartTest {
    @AutoClose
    final FakeDatabase database = new FakeDatabase();

    private PulseDataSource.Builder builder() {
        return PulseDataSource.builder().url(database.url());
    }

    private static PoolStartException failure(PulseDataSource.Builder builder) {
        return catchThrowableOfType(PoolStartException.class, builder::build);
    }

    @Test
    void propertiesStartThePoolWithItsInitialSize() throws Exception {
        Properties properties = new Properties();
        properties.putAll(Map.of("url", database.url(), "initialSize", "3", "min_idle", "1", "password", "hunter2"));
        try (PulseDataSource pool = new PulseDataSource(properties)) {
            assertThat(pool.unwrap(PulsePool.class).statistics().idle()).isEqualTo(3);
            assertThat(pool.settings()).containsEntry("min-idle", "1").doesNotContainValue("hunter2");
        }
        assertThat(database.openCount()).isZero();
    }

    @Test
    void beanTakesObjectsOnlyBeforeItStarts() throws Exception {
        database.acceptOnly("app", "token");
        List<String> seen = new CopyOnWriteArrayList<>();
        try (PulseDataSource pool = new PulseDataSource()) {
            pool.setUrl(database.url());
            pool.setTestOnCreate(true);
            pool.setCredentialsProvider(() -> new CredentialsProvider.Credentials("app", "token"));
            pool.setValidator(connection -> seen.add("check"));
            pool.addInterceptor(new StatementInterceptor() {
                @Override
                public void beforeSend(String sql) {
                    seen.add(sql);
                }
            });

            Databases.execute(pool, "SELECT 1");

            assertThat(seen).contains("check", "SELECT 1");
            assertThatThrownBy(() -> pool.setValidator(connection -> true)).isInstanceOf(IllegalStateException.class);
        }
    }

    @Test
    void poolThatStartsEmptyStillProvesThatItCanConnect() {
        try (PulseDataSource pool = builder().minIdle(0).build()) {
            assertThat(pool.statistics().opened()).isEqualTo(1);
            await().until(() -> database.openCount() == 0);
        }
    }

    @Test
    void beanStartsOnItsFirstBorrowAndNotBefore() throws Exception {
        try (PulseDataSource pool = new PulseDataSource()) {
            pool.setUrl(database.url());
            assertThat(pool.statistics().open()).isZero();
            assertThat(pool.heartbeat().state()).isEqualTo(HeartbeatState.UNKNOWN);
            assertThat(database.dials()).isZero();

            assertThat(query(pool, "SELECT 1")).isEqualTo("1");
            assertThatThrownBy(() -> pool.setUrl("jdbc:other:")).hasMessageContaining("url cannot change");
        }
    }

    @Test
    void beanWhoseFirstBorrowFailedWorksOnceTheDatabaseIsThere() throws Exception {
        database.refuseConnects();
        try (PulseDataSource pool = new PulseDataSource()) {
            pool.setUrl(database.url());
            assertThatThrownBy(pool::getConnection).hasRootCauseMessage("Connection refused");
            database.acceptConnects();
            await().ignoreExceptions().until(() -> query(pool, "SELECT 1").equals("1"));
        }
    }

    @Test
    void closeThatRacesWithTheFirstBorrowLeavesNothingOpen() throws Exception {
        for (int round = 0; round < 200; round++) {
            PulseDataSource pool = new PulseDataSource();
            pool.setUrl(database.url());
            pool.setMaxSize(2);
            FutureTask<Throwable> borrow = new FutureTask<>(
                    () -> catchThrowable(() -> pool.getConnection().close()));
            new Thread(borrow).start();
            LockSupport.parkNanos(round * 5_000L);
            pool.close();

            Throwable refusal = borrow.get(30, TimeUnit.SECONDS);
            if (refusal != null) {
                assertThat(refusal).hasMessageEndingWith("is closed.");
            }
            assertThatThrownBy(pool::getConnection).hasMessageEndingWith("is closed.");
        }
        await().untilAsserted(() -> assertThat(database.openConnections()).isEmpty());
    }

    @Test
    void unreachableServerFailsTheStartWithTheDriversError() {
        database.refuseConnects();
        PoolStartException failure = failure(builder().name("orders").url(database.url() + "?password=hunter2"));
        assertThat(failure.reason()).isEqualTo(PoolStartException.Reason.UNREACHABLE);
        assertThat(failure)
                .hasMessageStartingWith("Pool \"orders\" could not connect to " + database.url())
                .hasMessageNotContaining("hunter2")
                .hasRootCauseMessage("Connection refused");
    }

    @Test
    void silentServerFailsTheStartAtConnectTimeout() {
        database.hang("connect");
        PoolStartException failure = failure(builder().connectTimeout(ofMillis(250)));
        assertThat(failure.reason()).isEqualTo(PoolStartException.Reason.UNREACHABLE);
        assertThat(failure).hasMessageContaining("no answer within 250 ms");
    }

    @Test
    void wrongPasswordCostsOneLogin() {
        database.acceptOnly("app", "right");
        assertThat(failure(builder().username("app").password("wrong")).reason())
                .isEqualTo(PoolStartException.Reason.CREDENTIALS);
        assertThat(database.dials()).isEqualTo(1);
    }

    @Test
    void failedInitSqlIsNamedAndLeavesNothingOpen() {
        database.fail("execute", new SQLException("Syntax error", "42000"));
        PoolStartException failure = failure(builder().initSql(List.of("SET nonsense")));
        assertThat(failure.reason()).isEqualTo(PoolStartException.Reason.REJECTED);
        assertThat(failure).hasMessageContaining("init-sql failed: Syntax error");
        assertThat(database.openCount()).isZero();
    }

    @Test
    void initSqlThatTheServerQuotesBackIsNotRepeated() {
        database.fail("execute", new SQLException("Syntax error near 'SAT @pin = 4711'", "42000"));
        PoolStartException failure = failure(builder().initSql(List.of("SAT @pin = 4711")));
        assertThat(failure).hasMessageContaining("near 'SAT ****'");
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            assertThat(cause).hasMessageNotContaining("@pin");
        }
    }

    @Test
    void missingDriverSaysWhatToDo() {
        PoolStartException failure = failure(builder().url("jdbc:absent:shop"));
        assertThat(failure.reason()).isEqualTo(PoolStartException.Reason.DRIVER);
        assertThat(failure).hasMessageContaining("Add the driver as a dependency");
    }

    @Test
    void closeEndsThePoolsThreads() {
        builder().name("short-lived").listener(event -> {}).build().close();
        await().until(() -> Thread.getAllStackTraces().keySet().stream()
                .noneMatch(thread -> thread.getName().startsWith("short-lived")));
    }
}
