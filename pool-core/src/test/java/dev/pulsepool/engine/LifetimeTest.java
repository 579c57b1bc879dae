package dev.pulsepool.engine;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.CloseReason;
import dev.pulsepool.ManualPool;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.testkit.FakeConnection;
import java.sql.Connection;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LifetimeTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    @Test
    void connectionThatIsBorrowedAgainAtOnceIsStillRetiredButNeverInUse() throws Exception {
        pool.start("max-size=1", "max-lifetime=1m", "heartbeat.enabled=false");
        FakeConnection first = pool.database.connections().get(0);
        for (int i = 0; i < 3; i++) {
            try (Connection connection = pool.borrow()) {
                pool.advance(ofSeconds(25));
                execute(connection, "UPDATE t");
                assertThat(first.isClosed()).isFalse();
            }
        }
        execute(pool.borrow(), "UPDATE later");

        assertThat(first.committed()).containsExactly("UPDATE t", "UPDATE t", "UPDATE t");
        assertThat(first.isClosed()).isTrue();
        assertThat(pool.statistics().closed(CloseReason.LIFETIME)).isEqualTo(1);
    }

    @Test
    void connectionsOpenedTogetherRetireSpreadOverTheLastTenthOfTheirLifetime() {
        pool.start("max-lifetime=10m", "heartbeat.enabled=false");
        pool.advance(ofSeconds(601));

        pool.until(() -> pool.events(PoolEvent.Type.CONNECTION_CLOSED).size() == 10);
        List<Duration> ages = pool.events(PoolEvent.Type.CONNECTION_CLOSED).stream()
                .map(PoolEvent::duration)
                .toList();
        assertThat(ages).allSatisfy(age -> assertThat(age).isBetween(ofMinutes(9), ofSeconds(601)));
        assertThat(Collections.max(ages).minus(Collections.min(ages))).isGreaterThan(ofSeconds(5));
        assertThat(pool.statistics().idle()).isEqualTo(10);
    }

    @Test
    void lifetimeOfZeroReusesOneConnectionForGood() throws Exception {
        pool.start("max-size=1", "max-lifetime=0", "heartbeat.enabled=false");
        for (int i = 0; i < 4; i++) {
            pool.borrow().close();
            pool.advance(ofMinutes(10));
        }
        assertThat(pool.database.dials()).isEqualTo(1);
    }

    @Test
    void workingConnectionsOutliveTheirLifetimeWhileLoginsFail() {
        pool.start("max-size=4", "max-lifetime=1m", "heartbeat.enabled=false");
        pool.database.acceptOnly("app", "rotated");
        pool.advance(ofMinutes(5));
        assertThat(pool.statistics().idle())
                .as("all but the one whose replacement failed")
                .isGreaterThanOrEqualTo(3);

        pool.database.acceptOnly(Map.of());
        pool.advance(ofSeconds(40));
        assertThat(pool.database.connections().subList(0, 4)).allMatch(FakeConnection::isClosed);
        assertThat(pool.statistics().idle()).isEqualTo(4);
    }

    @ParameterizedTest
    @CsvSource({"10s, 6", "1s, 65", "0, 0"})
    void keepaliveRunsAtTheRateThatWasSet(String time, int pings) {
        pool.start("max-size=1", "keepalive-time=" + time, "heartbeat.enabled=false");
        pool.advance(ofMillis(65_500));
        // Each ping may come a tick late.
        assertThat(pool.calls("isValid")).isBetween(pings - pings / 15, pings);
    }

    @Test
    void keepaliveReplacesADeadConnectionBeforeAnyoneAsks() {
        pool.start("max-size=2", "keepalive-time=10s", "heartbeat.enabled=false");
        pool.database.killAll();
        pool.advance(ofSeconds(11));
        assertThat(pool.database.openConnections()).hasSize(2).noneMatch(FakeConnection::isKilled);
    }

    @Test
    void borrowersAreServedAlthoughEveryCloseHangs() throws Exception {
        pool.start("max-size=1", "heartbeat.enabled=false");
        pool.database.hang("close");
        for (int i = 0; i < 3; i++) {
            pool.borrow().abort(Runnable::run);
        }
        assertThat(query(pool.borrow(), "SELECT 1")).isEqualTo("1");
        assertThat(pool.now()).as("one validation-timeout for each close").isLessThan(ofSeconds(4));
    }
}
