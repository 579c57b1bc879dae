package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.CloseReason;
import dev.pulsepool.HeartbeatState;
import dev.pulsepool.ManualPool;
import dev.pulsepool.testkit.FakeDatabase;
import dev.pulsepool.testkit.Fault;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.UUID;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What each outcome of a beat does to the state, on a manual clock. */
class HeartbeatStatesTest {

    @AutoClose
    final ManualPool pool = new ManualPool();

    final FakeDatabase database = pool.database;

    @Test
    void aFailingStatementIsAnErrorUntilOneAnswer() {
        pool.start("heartbeat.query=SELECT beat", "heartbeat.error-retry-count=2");
        Fault failing = database.fail("execute", new SQLException("No such table", "42S02"));

        pool.advance(ofMillis(5100));

        assertThat(pool.heartbeat().state()).isEqualTo(HeartbeatState.ERROR);
        assertThat(pool.heartbeat().lastError()).contains("No such table");
        assertThat(failing.hits()).isEqualTo(3);
        failing.release();
        pool.advance(ofMillis(5100));
        assertThat(pool.heartbeat().up()).isTrue();
    }

    @Test
    void aClosedConnectionIsNoErrorIfANewOneAnswers() {
        try (PoolLog log = new PoolLog("test")) {
            pool.start();
            database.killAll();

            pool.advance(ofSeconds(6));

            assertThat(pool.statistics().closed(CloseReason.BROKEN)).isEqualTo(10);
            assertThat(pool.statistics().idle()).isEqualTo(10);
            assertThat(log.lines()).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anOutageOfAnyLengthTakesTwoLogLines(boolean heartbeat) {
        try (PoolLog log = new PoolLog("test")) {
            pool.start("heartbeat.enabled=" + heartbeat, "keepalive-time=5s");
            pool.advance(ofSeconds(1));
            database.refuseConnects();
            database.killAll();

            pool.advance(ofMinutes(2));
            database.acceptConnects();
            pool.advance(ofMinutes(1));

            assertThat(log.lines()).hasSize(2);
            assertThat(log.lines().get(0)).startsWith("WARN").contains("ERROR", "Connection refused");
            assertThat(log.lines().get(1)).matches("INFO .* OK again after 11\\d s");
        }
    }

    @Test
    void anInMemoryDatabaseKeepsItsConnectionAndGetsNoOther() throws Exception {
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
