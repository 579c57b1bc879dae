package dev.pulsepool.engine;

import static dev.pulsepool.Databases.execute;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.CloseReason;
import dev.pulsepool.ManualPool;
import dev.pulsepool.testkit.FakeConnection;
import dev.pulsepool.testkit.Fault;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ValidationTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    private FakeConnection start(String... settings) {
        pool.start(Stream.concat(Stream.of("heartbeat.enabled=false", "max-size=1"), Stream.of(settings))
                .toArray(String[]::new));
        return pool.database.connections().get(0);
    }

    @Test
    void onlyAConnectionIdleForLongerThanTheIntervalIsCheckedBeforeItIsLent() throws Exception {
        start();
        pool.advance(ofMillis(400));
        pool.borrow().close();
        assertThat(pool.calls("isValid")).isZero();

        pool.advance(ofMillis(501));
        pool.borrow().close();
        pool.borrow().close();
        assertThat(pool.calls("isValid")).isEqualTo(1);
    }

    @Test
    void intervalOfZeroSwitchesTheCheckOff() {
        start("validation-interval=0");
        pool.advance(ofMinutes(1));
        pool.borrow();
        assertThat(pool.calls("isValid")).isZero();
    }

    @Test
    void connectionThatFailsItsCheckIsReplacedUnseen() throws Exception {
        FakeConnection dead = start();
        dead.kill();
        pool.advance(ofSeconds(1));
        execute(pool.borrow(), "UPDATE t");
        assertThat(dead.isClosed()).isTrue();
        assertThat(pool.database.committed()).containsExactly("UPDATE t");
        assertThat(pool.statistics().closed(CloseReason.BROKEN)).isEqualTo(1);
    }

    @Test
    void testOnBorrowChecksEveryBorrow() throws Exception {
        start("test-on-borrow=true");
        for (int i = 1; i <= 3; i++) {
            pool.borrow().close();
            assertThat(pool.calls("isValid")).isEqualTo(i);
        }
    }

    @Test
    void testOnBorrowAlsoChecksAConnectionThatGoesStraightToAWaiter() throws Exception {
        start("test-on-borrow=true");
        Connection held = pool.borrow();
        CompletableFuture<Connection> next = pool.startBorrow();
        held.close();
        pool.until(next::isDone);
        assertThat(pool.calls("isValid")).isEqualTo(2);
    }

    @Test
    void testOnReturnRetiresAConnectionThatDiedWhileLent() throws Exception {
        FakeConnection first = start("test-on-return=true");
        pool.giveBack(pool.borrow(1));
        assertThat(first.count("isValid")).isEqualTo(1);

        List<Connection> held = pool.borrow(1);
        first.kill();
        pool.giveBack(held);
        assertThat(first.isClosed()).isTrue();
    }

    @Test
    void testOnCreateKeepsABadConnectionOutOfThePool() {
        pool.database.failOnce("execute", new SQLException("Not ready", "HY000"));
        FakeConnection bad = start("test-on-create=true", "validation-query=SELECT 2", "initialization-timeout=-1");
        assertThat(bad.isClosed()).isTrue();
        assertThat(pool.statistics().open()).isZero();

        pool.borrow();
        assertThat(pool.database.connections().get(1).sql()).containsExactly("SELECT 2");
    }

    @ParameterizedTest
    @CsvSource({"true, 4", "false, 0"})
    void testWhileIdleChecksAllIdleConnectionsInEachRun(boolean on, int checks) {
        start("max-size=4", "test-while-idle=" + on);
        pool.advance(ofSeconds(31));
        assertThat(pool.calls("isValid")).isEqualTo(checks);
    }

    @Test
    void testsPerEvictionRunTakesTheConnectionsInTurn() {
        start("max-size=4", "test-while-idle=true", "tests-per-eviction-run=2");
        pool.advance(ofSeconds(31));
        assertThat(pool.calls("isValid")).isEqualTo(2);
        pool.advance(ofSeconds(30));
        assertThat(pool.database.connections()).allMatch(connection -> connection.count("isValid") == 1);
    }

    @Test
    void validationQueryTakesThePlaceOfThePingAndLeavesNoTransactionOpen() throws Exception {
        FakeConnection server = start("validation-query=SELECT 2", "test-on-borrow=true", "auto-commit=false");
        try (Connection connection = pool.borrow()) {
            execute(connection, "UPDATE t");
            connection.commit();
        }
        server.clearCalls();
        Connection connection = pool.borrow();

        assertThat(server.sql()).containsExactly("SELECT 2");
        assertThat(server.count("isValid")).isZero();
        assertThat(server.pending()).isEmpty();
        assertThat(connection.getAutoCommit()).isFalse();
    }

    @Test
    void validatorTakesThePlaceOfThePing() {
        AtomicInteger asked = new AtomicInteger();
        pool.extensions.validator = connection -> asked.incrementAndGet() > 1;
        FakeConnection rejected = start();
        pool.advance(ofSeconds(1));
        pool.borrow();
        assertThat(rejected.isClosed()).isTrue();
        assertThat(pool.calls("isValid")).isZero();
    }

    @Test
    void hungCheckIsReplacedAtValidationTimeout() {
        FakeConnection hung = start("validation-timeout=300ms");
        hung.hang("isValid");
        pool.advance(ofSeconds(1));
        CompletableFuture<Connection> borrow = pool.startBorrow();
        pool.advance(ofMillis(299));
        assertThat(hung.isAborted()).isFalse();

        pool.advance(ofMillis(2));
        assertThat(hung.isAborted()).isTrue();
        pool.until(borrow::isDone);
        assertThat(borrow).isCompleted();
    }

    @Test
    void lateConnectionComesBackWhenItsAnswerDoes() throws Exception {
        FakeConnection late = start("fail-fast-after=0");
        Fault silence = late.hang("isValid");
        pool.database.hang("connect");
        pool.advance(ofSeconds(1));
        CompletableFuture<Connection> borrow = pool.startBorrow();

        pool.advance(ofMinutes(1));
        silence.release();

        pool.until(borrow::isDone);
        assertThat(FakeConnection.of(borrow.join())).isSameAs(late);
    }

    @Test
    void borrowAfterAFreezeIsCheckedThoughTheHousekeeperHasNotRun() throws Exception {
        FakeConnection forgotten = start();
        pool.borrow().close();
        pool.stall(ofMillis(1500));

        pool.engine().borrow(ofSeconds(30).toNanos()).close();

        assertThat(forgotten.count("isValid")).isOne();
    }

    @Test
    void interruptedThreadIsServedAfterACheckAndKeepsItsFlag() {
        start("max-size=2", "validation-timeout=30s");
        pool.advance(ofSeconds(1));
        Fault slow = pool.database.hang("isValid");

        CompletableFuture<Boolean> stillInterrupted = pool.inBackground(() -> {
            Thread.currentThread().interrupt();
            pool.engine().borrow(ofSeconds(30).toNanos()).close();
            return Thread.currentThread().isInterrupted();
        });
        pool.until(() -> slow.blocked() > 0);
        slow.release();

        assertThat(stillInterrupted.join()).isTrue();
    }

    @Test
    void initSqlRunsOnceOnEveryNewConnectionAndIsCommitted() throws Exception {
        start("max-size=2", "auto-commit=false", "init-sql=SET a = 1; SET b = 2");
        pool.giveBack(pool.borrow(2));
        assertThat(pool.database.connections())
                .hasSize(2)
                .allSatisfy(server -> assertThat(server.committed()).containsExactly("SET a = 1", "SET b = 2"));
    }

    @Test
    void everyBorrowerStartsWithTheConfiguredSession() throws Exception {
        FakeConnection server = start(
                "auto-commit=false",
                "read-only=true",
                "isolation=SERIALIZABLE",
                "catalog=shop",
                "schema=sales",
                "network-timeout=7s",
                "query-timeout=1500ms");
        for (int borrower = 0; borrower < 2; borrower++) {
            try (Connection connection = pool.borrow()) {
                assertThat(connection.createStatement().getQueryTimeout()).isEqualTo(2);
                assertThat(List.of(
                                server.autoCommit(),
                                server.readOnly(),
                                server.isolation(),
                                server.catalog(),
                                server.schema(),
                                server.networkTimeout()))
                        .containsExactly(false, true, Connection.TRANSACTION_SERIALIZABLE, "shop", "sales", 7000);
                connection.setAutoCommit(true);
                connection.setReadOnly(false);
                connection.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
                connection.setCatalog("other");
                connection.setSchema("other");
                connection.setNetworkTimeout(Runnable::run, 1);
            }
        }
        assertThat(pool.database.dials()).isEqualTo(1);
    }
}
