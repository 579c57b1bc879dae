package dev.pulsepool.operations;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.operations.Traffic.eventually;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.CloseReason;
import dev.pulsepool.ManualPool;
import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.Fault;
import java.sql.Connection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(90)
class LiveControlTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    private void change(String key, Object value) {
        pool.engine().control().reconfigure(Map.of(key, value));
        pool.advance(ofMillis(100));
    }

    @Test
    void largerMaxSizeServesAWaiter() {
        pool.start("max-size=1").borrow();
        CompletableFuture<Connection> waiter = pool.startBorrow();
        change("max-size", 2);
        pool.until(waiter::isDone);
        assertThat(waiter).isCompleted();
    }

    @Test
    void smallerMaxSizeClosesIdleConnectionsAtOnceAndLentOnesOnReturn() throws Exception {
        List<Connection> held = pool.start("max-size=5", "initial-size=5").borrow(3);

        change("max-size", 1);

        assertThat(pool.statistics().open()).isEqualTo(3);
        for (Connection connection : held) {
            execute(connection, "INSERT kept");
        }
        pool.giveBack(held);
        assertThat(pool.statistics().open()).isOne();
        assertThat(pool.database.committed()).hasSize(3);
    }

    @Test
    void minIdleAndIdleTimeoutApplyWhileThePoolRuns() {
        pool.start("max-size=5", "min-idle=1");
        change("min-idle", 4);
        assertThat(pool.statistics().idle()).isEqualTo(4);

        pool.engine().control().reconfigure(Map.of("min-idle", 2, "idle-timeout", "1s", "eviction-interval", "1s"));
        pool.advance(ofSeconds(3));
        assertThat(pool.statistics().idle()).isEqualTo(2);
    }

    @Test
    void connectionTimeoutAppliesToTheNextBorrow() {
        pool.start("max-size=1").borrow();
        change("connection-timeout", "7ms");
        assertThatThrownBy(() -> pool.engine().borrow(-1)).hasMessageContaining("within 7 ms");
    }

    @ParameterizedTest
    @CsvSource({"initial-size=12, query-timeout", "min-idle=12, min-idle"})
    void maxSizeThatAdaptedToAnotherSettingDoesNotFallBack(String setting, String changed) {
        pool.start(setting);
        change(changed, "2");
        assertThat(pool.statistics().maxSize()).isEqualTo(12);
    }

    @ParameterizedTest
    @CsvSource({"lifo, false", "min-idle, 99", "idle-timeout, soon", "no-such-key, 1"})
    void oneBadChangeIsNamedAndKeepsAllFromApplying(String key, String value) {
        pool.start("max-size=2");
        assertThatThrownBy(() -> pool.engine().control().reconfigure(Map.of("max-size", 5, key, value)))
                .isInstanceOf(PoolConfigurationException.class)
                .hasMessageContaining(key);
        assertThat(pool.statistics().maxSize()).isEqualTo(2);
    }

    @Test
    void beanSettersReconfigureARunningPool() throws Exception {
        try (PulseDataSource bean =
                PulseDataSource.builder().url(pool.database.url()).maxSize(1).build()) {
            bean.setMaxSize(3);
            eventually().until(() -> bean.statistics().idle() == 3);
            assertThatThrownBy(() -> bean.setUrl("jdbc:other:")).hasMessageContaining("url cannot change");
        }
    }

    @Test
    void suspensionLetsHoldersFinishAndKeepsBorrowersWaitingUntilResume() throws Exception {
        Connection held = pool.start("max-size=3").borrow();
        Connection oneOff = AlternateUsersTest.served(pool, pool.engine()::borrowOneOff);
        assertThat(pool.engine().control().suspend(0)).isFalse();
        CompletableFuture<Boolean> suspended =
                pool.inBackground(() -> pool.engine().control().suspend(Long.MAX_VALUE));
        CompletableFuture<Connection> waiter = pool.startBorrow();

        execute(held, "INSERT kept");
        pool.giveBack(List.of(held));
        pool.advance(ofSeconds(1));
        assertThat(pool.engine().control().suspend(TimeUnit.MILLISECONDS.toNanos(5)))
                .isFalse();
        oneOff.close();
        pool.until(suspended::isDone);

        assertThat(suspended).isCompletedWithValue(true);
        int dials = pool.database.dials();
        pool.advance(ofMinutes(3));
        assertThat(pool.database.openCount()).isZero();
        assertThat(pool.database.dials()).isEqualTo(dials);
        assertThat(waiter).isNotDone();
        assertThatThrownBy(() -> pool.engine().borrow(0)).hasMessageContaining("suspended");

        pool.engine().control().resume();
        pool.advance(ofSeconds(1));
        pool.until(waiter::isDone);
        assertThat(waiter).isCompleted();
        assertThat(pool.statistics().open()).isEqualTo(3);
        assertThat(pool.heartbeat().up()).isTrue();
        assertThat(pool.database.committed()).containsExactly("INSERT kept");
    }

    @Test
    void suspensionDoesNotSucceedWhileAConnectIsUnderWay() {
        pool.start("max-size=1");
        Fault slow = pool.database.hang("connect");
        change("max-size", 2);
        CompletableFuture<Boolean> suspended =
                pool.inBackground(() -> pool.engine().control().suspend(Long.MAX_VALUE));
        pool.until(() -> pool.engine().control().suspended() && pool.database.openCount() == 0);
        CompletableFuture<Boolean> early =
                pool.inBackground(() -> pool.engine().control().suspend(30_000_000));
        pool.until(early::isDone);
        assertThat(early).isCompletedWithValue(false);

        slow.release();
        pool.until(suspended::isDone);
        assertThat(suspended).isCompletedWithValue(true);
        assertThat(pool.database.openCount()).isZero();
    }

    @Test
    void retireAllReplacesIdleConnectionsNowAndLentOnesOnReturn() throws Exception {
        Connection held = pool.start("max-size=3").borrow();
        pool.engine().control().retireAll();
        pool.advance(ofMillis(100));
        assertThat(pool.statistics().closed(CloseReason.EVICTED)).isEqualTo(2);

        execute(held, "INSERT kept");
        pool.giveBack(List.of(held));

        assertThat(pool.statistics().closed(CloseReason.EVICTED)).isEqualTo(3);
        assertThat(pool.statistics().idle()).isEqualTo(3);
        assertThat(pool.database.committed()).containsExactly("INSERT kept");
    }

    @Test
    void evictRetiresExactlyOneConnectionAndIgnoresAClosedHandle() throws Exception {
        Connection former = pool.start("max-size=2").borrow();
        former.close();
        Connection held = pool.borrow();
        assertThat(pool.engine().control().evict(former)).isFalse();
        assertThat(pool.engine().control().evict(99)).isFalse();

        assertThat(pool.engine().control().evict(held)).isTrue();
        execute(held, "SELECT 1");
        pool.giveBack(List.of(held));
        assertThat(pool.statistics().closed(CloseReason.EVICTED)).isOne();

        long id = pool.engine().reports().connections().get(0).id();
        assertThat(pool.engine().control().evict(id)).isTrue();
        pool.advance(ofMillis(100));
        assertThat(pool.engine().reports().connections()).hasSize(2).noneMatch(info -> info.id() == id);
    }
}
