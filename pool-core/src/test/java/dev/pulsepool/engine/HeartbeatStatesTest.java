package dev.pulsepool.engine;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.CloseReason;
import dev.pulsepool.HeartbeatState;
import dev.pulsepool.ManualPool;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.faults.PoolLog;
import dev.pulsepool.testkit.FakeConnection;
import dev.pulsepool.testkit.Fault;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HeartbeatStatesTest {
    private static final SQLException BAD_STATEMENT = new SQLException("No such table", "42S02");

    @AutoClose
    final ManualPool pool = new ManualPool();

    /** Returns the heartbeat's own connection, after its first beat. */
    private FakeConnection start(String... settings) {
        pool.start(Stream.concat(Stream.of("max-size=1", "heartbeat.query=SELECT 9"), Stream.of(settings))
                .toArray(String[]::new));
        return pool.database.connections().get(1);
    }

    private List<String> changes() {
        // Events come in order, so once the last one is there, all are.
        pool.close();
        pool.events(PoolEvent.Type.CLOSED);
        return pool.events(PoolEvent.Type.HEARTBEAT_CHANGED).stream()
                .map(event -> event.message().replaceAll(".*?(OK|ERROR|TIMEOUT).*", "$1"))
                .toList();
    }

    @Test
    void answerIsOkAndBeatsKeepToThePeriodOnAConnectionOutsideThePool() {
        FakeConnection own = start();
        pool.borrow();
        pool.advance(ofSeconds(22));

        assertThat(own.sql()).hasSize(5).containsOnly("SELECT 9");
        assertThat(pool.heartbeat().up()).as("a full pool is healthy").isTrue();
        assertThat(pool.heartbeat().age()).isBetween(ofMillis(1500), ofSeconds(2));
        assertThat(pool.heartbeat().latency()).isNotNull();
        assertThat(pool.statistics().open()).isEqualTo(1);
    }

    @Test
    void noAnswerIsTimeoutUntilTheServerAnswersAgain() {
        FakeConnection own = start("heartbeat.timeout=2s");
        Fault silence = pool.database.hang("execute");
        pool.advance(ofMillis(6900));
        assertThat(pool.heartbeat().state()).isEqualTo(HeartbeatState.OK);
        pool.advance(ofMillis(200));
        assertThat(pool.heartbeat().state()).isEqualTo(HeartbeatState.TIMEOUT);
        assertThat(pool.heartbeat().lastError()).contains("no answer within 2000 ms");
        assertThat(own.isAborted()).isTrue();

        silence.release();
        pool.advance(ofMillis(100));
        pool.until(() -> pool.heartbeat().up());
    }

    @Test
    void failedStatementIsErrorAtOnceAndOneAnsweredRetryRestoresOk() {
        start().failOnce("execute", BAD_STATEMENT);
        pool.advance(ofMillis(5100));
        assertThat(pool.heartbeat().up()).isTrue();
        assertThat(pool.heartbeat().lastError()).isEqualTo("No such table");
        assertThat(changes()).containsExactly("OK", "ERROR", "OK");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 3})
    void failedStatementIsRetriedAsOftenAsSetInEachPeriod(int retries) {
        Fault failing = start("heartbeat.error-retry-count=" + retries).fail("execute", BAD_STATEMENT);
        pool.advance(ofSeconds(6));
        assertThat(failing.hits()).isEqualTo(1 + retries);
        pool.advance(ofSeconds(5));
        assertThat(failing.hits()).isEqualTo(2 * (1 + retries));
        assertThat(pool.heartbeat().state()).isEqualTo(HeartbeatState.ERROR);
        assertThat(pool.heartbeat().lastError()).contains("No such table");

        failing.release();
        pool.advance(ofMillis(5100));
        assertThat(pool.heartbeat().up()).isTrue();
    }

    @Test
    void closedConnectionIsReplacedAtOnceWithNoError() {
        start().kill();
        pool.advance(ofMillis(5100));
        assertThat(pool.database.connections().get(2).sql()).containsExactly("SELECT 9");
        assertThat(changes()).containsExactly("OK");
    }

    @Test
    void closedConnectionIsNoErrorIfTheLastRetrySucceeds() {
        start("heartbeat.error-retry-count=2").kill();
        pool.database.failOnce("connect", new SQLException("Connection refused", "08001"));
        pool.advance(ofMillis(5100));
        assertThat(pool.database.dials()).isEqualTo(4);
        assertThat(changes()).containsExactly("OK");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 2})
    void closedConnectionIsErrorIfAllRetriesFailAndOkOnceTheServerIsBack(int retries) {
        start("heartbeat.error-retry-count=" + retries);
        pool.database.killAll();
        pool.database.refuseConnects();
        pool.advance(ofMillis(5100));
        assertThat(pool.heartbeat().state()).isEqualTo(HeartbeatState.ERROR);

        pool.database.acceptConnects();
        pool.advance(ofMillis(1100));
        assertThat(pool.heartbeat().up()).isTrue();
    }

    @Test
    void stateStaysOkWhilePooledConnectionsWorkAndLoginsDoNot() {
        start().kill();
        pool.database.acceptOnly("app", "rotated");
        pool.advance(ofMinutes(1));
        assertThat(pool.heartbeat().up()).isTrue();
        assertThat(pool.heartbeat().loginFailure()).contains("Access denied");
        assertThat(changes()).containsExactly("OK");
    }

    @Test
    void aLongLoanDoesNotKeepUpAPoolThatCanServeNobodyElse() throws SQLException {
        pool.start("max-size=2", "username=app", "password=old", "connection-timeout=20s");
        Connection held = pool.borrow();
        pool.database.acceptOnly("app", "rotated");
        Connection other = pool.borrow();
        other.abort(Runnable::run);
        pool.advance(ofSeconds(10));
        assertThat(pool.heartbeat().up()).isTrue();

        pool.advance(ofSeconds(20));
        assertThat(pool.heartbeat().up()).isFalse();
        assertThat(pool.heartbeat().lastError()).contains("Access denied");

        held.close();
        pool.advance(ofSeconds(1));
        assertThat(pool.heartbeat().up()).isTrue();
    }

    @Test
    void aPoolThatHasNoConnectionAndGetsNoneIsDownThoughItsBeatsAreAnswered() {
        FakeConnection own = start("username=app", "password=old");
        pool.database.acceptOnly("app", "rotated");
        pool.database.connections().get(0).kill();
        pool.advance(ofSeconds(6));

        // Nobody borrows, so it is the health check that has the dead connection found.
        assertThat(pool.heartbeat().up()).isTrue();
        pool.engine().checkHealth();
        pool.advance(ofSeconds(1));
        assertThat(pool.heartbeat().state()).isEqualTo(HeartbeatState.ERROR);
        assertThat(pool.heartbeat().lastError()).contains("Access denied");
        pool.advance(ofMinutes(1));
        assertThat(own.isClosed()).isFalse();

        pool.database.acceptOnly("app", "old");
        pool.advance(ofSeconds(31));
        assertThat(pool.heartbeat().up()).isTrue();
        assertThat(changes()).containsExactly("OK", "ERROR", "OK");
    }

    @Test
    void healthChecksCostOneCheckAPeriodAndKeepNoIdleConnectionOpen() {
        start("min-idle=0", "initial-size=1", "idle-timeout=20s", "eviction-interval=1s");
        FakeConnection pooled = pool.database.connections().get(0);
        pooled.clearCalls();
        for (int second = 0; second < 60; second++) {
            assertThat(pool.engine().checkHealth().up()).isTrue();
            pool.advance(ofSeconds(1));
        }
        assertThat(pooled.count("isValid")).isBetween(1, 4);
        assertThat(pool.database.openCount()).isZero();
        assertThat(pool.database.dials()).isEqualTo(2);
    }

    @Test
    void aClosedPoolIsNeverUp() {
        start();
        pool.close();
        assertThat(pool.heartbeat().up()).isFalse();
        assertThat(pool.engine().checkHealth().lastError()).isEqualTo("The pool is closed");
    }

    @Test
    void readingIsStaleWhenTheHousekeeperHasStalled() {
        start();
        pool.stall(ofSeconds(10));
        assertThat(pool.heartbeat().up()).isTrue();
        pool.stall(ofSeconds(10));
        assertThat(pool.heartbeat().stale()).isTrue();
        assertThat(pool.heartbeat().up()).isFalse();

        pool.advance(ofSeconds(6));
        assertThat(pool.heartbeat().up()).isTrue();
    }

    @Test
    void heartbeatClosesWithTheLastPooledConnectionAndIsNotStaleWhileItRests() {
        start("min-idle=0", "initial-size=1", "idle-timeout=10s");
        pool.advance(ofMinutes(5));
        assertThat(pool.database.openCount()).isZero();
        assertThat(pool.database.dials()).isEqualTo(2);
        assertThat(pool.heartbeat().up()).isTrue();

        pool.borrow();
        assertThat(pool.database.openCount()).isEqualTo(2);
    }

    @Test
    void withTheHeartbeatOffHealthReportsTheLastConnect() {
        pool.start("max-size=1", "heartbeat.enabled=false", "keepalive-time=1m");
        pool.advance(ofSeconds(50));
        assertThat(pool.heartbeat().up()).isTrue();
        assertThat(pool.database.dials()).isEqualTo(1);

        pool.database.killAll();
        pool.database.refuseConnects();
        pool.advance(ofSeconds(11));
        assertThat(pool.heartbeat().state()).isEqualTo(HeartbeatState.ERROR);
    }

    @Test
    void killedPoolIsReplacedWithoutALogLine() {
        try (PoolLog log = new PoolLog("test")) {
            pool.start();
            pool.database.killAll();

            pool.advance(ofSeconds(6));

            assertThat(pool.statistics().closed(CloseReason.BROKEN)).isEqualTo(10);
            assertThat(pool.statistics().idle()).isEqualTo(10);
            assertThat(log.lines()).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void outageOfAnyLengthTakesTwoLogLines(boolean heartbeat) {
        try (PoolLog log = new PoolLog("test")) {
            pool.start("heartbeat.enabled=" + heartbeat, "keepalive-time=5s");
            pool.advance(ofSeconds(1));
            pool.database.refuseConnects();
            pool.database.killAll();

            pool.advance(ofMinutes(2));
            pool.database.acceptConnects();
            pool.advance(ofMinutes(1));

            assertThat(log.lines()).hasSize(2);
            assertThat(log.lines().get(0)).startsWith("WARN").contains("ERROR", "Connection refused");
            assertThat(log.lines().get(1)).matches("INFO .* OK again after 11\\d s");
        }
    }

    @Test
    void inMemoryDatabaseKeepsItsConnectionAndGetsNoOther() throws Exception {
        pool.start("url=jdbc:h2:mem:" + UUID.randomUUID(), "min-idle=0", "max-lifetime=10s", "idle-timeout=10s");
        try (Connection connection = pool.borrow()) {
            execute(connection, "CREATE TABLE t (id INT)", "INSERT INTO t VALUES (7)");
        }

        pool.advance(ofMinutes(3));

        try (Connection connection = pool.borrow()) {
            assertThat(query(connection, "SELECT id FROM t")).isEqualTo("7");
            assertThat(query(connection, "SELECT COUNT(*) FROM information_schema.sessions"))
                    .isEqualTo("1");
        }
        assertThat(pool.statistics().opened()).isOne();
    }
}
