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
import dev.pulsepool.testkit.Fault;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SizingTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    private void start(String... settings) {
        pool.start(Stream.concat(Stream.of("heartbeat.enabled=false"), Stream.of(settings))
                .toArray(String[]::new));
    }

    @Test
    void poolFillsToMaxSizeByDefault() {
        start();
        assertThat(pool.statistics().idle()).isEqualTo(10);
        assertThat(pool.database.dials()).isEqualTo(10);
    }

    @Test
    void startOpensInitialSizeAndTheFirstEvictionRunTopsUpToMinIdle() {
        start("initial-size=2", "min-idle=5", "eviction-interval=10s");
        pool.advance(ofMillis(9900));
        assertThat(pool.database.openCount()).isEqualTo(2);
        pool.advance(ofMillis(200));
        assertThat(pool.database.openCount()).isEqualTo(5);
    }

    @Test
    void borrowersGrowThePoolToMaxSizeAndThenWait() throws Exception {
        start("max-size=3", "min-idle=1");
        List<Connection> held = pool.borrow(3);
        CompletableFuture<Connection> fourth = pool.startBorrow();
        pool.advance(ofSeconds(5));
        assertThat(fourth).isNotDone();

        held.get(0).close();
        pool.until(fourth::isDone);
        assertThat(fourth.join().isClosed()).isFalse();
        assertThat(pool.database.dials()).isEqualTo(3);
    }

    @ParameterizedTest
    @CsvSource({"2, 5, 3", "3, 6, 3"})
    void evictionRunRefillsIdleConnections(int borrowed, int open, int idle) {
        start("max-size=10", "min-idle=3");
        pool.borrow(borrowed);
        pool.advance(ofSeconds(31));
        assertThat(pool.statistics().open()).isEqualTo(open);
        assertThat(pool.statistics().idle()).isEqualTo(idle);
    }

    @Test
    void refillStopsAtMaxSize() {
        start("max-size=4", "min-idle=3");
        pool.borrow(3);
        pool.advance(ofMinutes(2));
        assertThat(pool.database.dials()).isEqualTo(4);
    }

    @Test
    void refillCountsConnectionsThatAreStillBeingOpened() {
        start("min-idle=3", "eviction-interval=100ms");
        pool.borrow(2);
        Fault slow = pool.database.hang("connect");
        pool.advance(ofMillis(900));
        assertThat(slow.hits()).isEqualTo(2);
        assertThat(pool.statistics().opening()).isEqualTo(2);
    }

    @Test
    void idleConnectionsAboveMaxIdleCloseAtTheNextEvictionRun() throws Exception {
        start("max-size=6", "min-idle=1", "max-idle=2");
        pool.giveBack(pool.borrow(6));
        pool.advance(ofSeconds(29));
        assertThat(pool.database.openCount()).isEqualTo(6);
        pool.advance(ofSeconds(2));
        assertThat(pool.database.openCount()).isEqualTo(2);
        assertThat(pool.statistics().closed(CloseReason.SURPLUS)).isEqualTo(4);
    }

    @Test
    void idleTimeoutShrinksToMinIdleAlthoughKeepaliveTouchesTheConnections() {
        start("initial-size=5", "min-idle=2", "idle-timeout=2m", "keepalive-time=30s");
        pool.advance(ofSeconds(119));
        assertThat(pool.database.openCount()).isEqualTo(5);
        pool.advance(ofSeconds(32));
        assertThat(pool.database.openCount()).isEqualTo(2);
        pool.advance(ofMinutes(5));
        assertThat(pool.statistics().closed(CloseReason.IDLE)).isEqualTo(3);
        assertThat(pool.database.dials()).isEqualTo(5);
    }

    @Test
    void idleTimeoutOfZeroKeepsIdleConnections() {
        start("initial-size=3", "min-idle=0", "idle-timeout=0");
        pool.advance(ofMinutes(20));
        assertThat(pool.database.openCount()).isEqualTo(3);
    }

    @Test
    void lightLoadFromEverNewThreadsLetsTheOtherConnectionsGoIdle() throws Exception {
        start("initial-size=8", "min-idle=1", "idle-timeout=20s", "eviction-interval=5s", "validation-interval=0");
        for (int i = 0; i < 100; i++) {
            pool.borrow().close();
            pool.advance(ofMillis(300));
        }
        assertThat(pool.database.openCount()).isEqualTo(1);
    }

    @Test
    void evictionRunNeitherGrowsNorShrinksWhileTheHeartbeatIsNotOk() {
        pool.start("initial-size=4", "min-idle=2", "idle-timeout=10s", "heartbeat.query=SELECT 1");
        Fault failing = pool.database.fail("execute", new SQLException("No such table", "42S02"));
        pool.advance(ofSeconds(65));
        assertThat(pool.heartbeat().state()).isEqualTo(HeartbeatState.ERROR);
        assertThat(pool.statistics().open()).as("not shrunk").isEqualTo(4);

        pool.borrow(4);
        pool.advance(ofSeconds(65));
        assertThat(pool.statistics().open()).as("not grown").isEqualTo(4);

        pool.borrow();
        assertThat(pool.statistics().open()).as("but a waiter is served").isEqualTo(5);

        failing.release();
        pool.advance(ofSeconds(40));
        assertThat(pool.statistics().idle()).isEqualTo(2);
    }

    @Test
    void oneGoodIdleConnectionIsLentAtOnceWhileConnectsFail() throws Exception {
        start("initial-size=1", "min-idle=5");
        pool.database.refuseConnects();
        pool.advance(ofSeconds(60));
        assertThat(pool.database.dials()).isGreaterThan(1);

        Duration before = pool.now();
        assertThat(query(pool.borrow(), "SELECT 1")).isEqualTo("1");
        assertThat(pool.now()).isEqualTo(before);
    }

    @Test
    void connectionOpenedAfterItsBorrowerTimedOutGoesToTheNextOne() throws Exception {
        start("max-size=1", "min-idle=0", "initialization-timeout=-1");
        Fault slow = pool.database.hang("connect");
        CompletableFuture<Connection> first =
                pool.inBackground(() -> pool.engine().borrow(ofMillis(300).toNanos()));
        pool.until(first::isDone);
        assertThat(first).isCompletedExceptionally();

        CompletableFuture<Connection> second = pool.startBorrow();
        slow.release();
        pool.until(second::isDone);
        assertThat(second.join().isClosed()).isFalse();
        assertThat(pool.database.dials()).isEqualTo(1);
    }

    @Test
    void inMemoryDatabaseKeepsItsDataAndGetsNoExtraConnection() throws Exception {
        pool.start("url=jdbc:h2:mem:sizing", "min-idle=0", "idle-timeout=1m", "max-lifetime=2m");
        try (Connection connection = pool.borrow()) {
            execute(connection, "CREATE TABLE t (id INT)", "INSERT INTO t VALUES (7)");
        }
        pool.advance(ofMinutes(10));
        try (Connection connection = pool.borrow()) {
            assertThat(query(connection, "SELECT id FROM t")).isEqualTo("7");
            assertThat(query(connection, "SELECT COUNT(*) FROM information_schema.sessions"))
                    .isEqualTo("1");
        }
        assertThat(pool.statistics().opened()).isEqualTo(1);
        assertThat(pool.heartbeat().up()).isTrue();
    }
}
