package dev.pulsepool;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.lending.Lender;
import dev.pulsepool.testkit.FakeDatabase;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.sql.Connection;
import java.sql.SQLTransientConnectionException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Many real threads on few connections. Each test does a fixed amount of work. */
@Timeout(120)
class ContentionTest {
    @AutoClose
    final FakeDatabase database = new FakeDatabase();

    @AutoClose("shutdownNow")
    final ExecutorService threads = Executors.newCachedThreadPool();

    private PulseDataSource.Builder builder() {
        return PulseDataSource.builder()
                .url(database.url())
                .heartbeatEnabled(false)
                .connectionTimeout(ofSeconds(60));
    }

    private void onThreads(int count, Callable<Void> work) throws Exception {
        for (Future<Void> result : threads.invokeAll(Collections.nCopies(count, work))) {
            result.get();
        }
    }

    @ParameterizedTest
    @CsvSource({"false, false", "true, false", "false, true"})
    void noConnectionHasTwoHoldersAndNoneIsLost(boolean fair, boolean testOnBorrow) throws Exception {
        Set<String> held = ConcurrentHashMap.newKeySet();
        try (PulseDataSource pool =
                builder().maxSize(3).fairQueue(fair).testOnBorrow(testOnBorrow).build()) {
            onThreads(12, () -> {
                for (int i = 0; i < 500; i++) {
                    // Every third borrow is impatient, so that timeouts meet grants.
                    boolean patient = i % 3 != 0;
                    try (Connection connection =
                            pool.getConnection(patient ? ofSeconds(60) : Duration.ofNanos(i * 200L))) {
                        String physical = connection.toString();
                        assertThat(held.add(physical)).isTrue();
                        if (i % 10 == 1) {
                            LockSupport.parkNanos(10_000);
                        }
                        held.remove(physical);
                    } catch (SQLTransientConnectionException timeout) {
                        assertThat(patient).as(timeout.getMessage()).isFalse();
                    }
                }
                return null;
            });
            assertThat(pool.statistics())
                    .extracting(PoolStatistics::idle, PoolStatistics::active, PoolStatistics::waiting)
                    .containsExactly(3, 0, 0);
        }
    }

    @Test
    void openConnectionsStayWithinMaxSizeWhenEveryOneIsDiscarded() throws Exception {
        try (PulseDataSource pool =
                builder().maxSize(4).validationTimeout(ofSeconds(30)).build()) {
            onThreads(8, () -> {
                for (int i = 0; i < 50; i++) {
                    pool.getConnection().abort(Runnable::run);
                }
                return null;
            });
            assertThat(pool.statistics().closed(CloseReason.EVICTED)).isEqualTo(400);
        }
        assertThat(database.peakOpenCount()).isEqualTo(4);
    }

    @Test
    void twoHundredWaitersAreParkedAndEachIsServedOrTimesOut() throws Exception {
        try (PulseDataSource pool = builder().maxSize(1).build()) {
            Connection held = pool.getConnection();
            List<Thread> waiters = new CopyOnWriteArrayList<>();
            Future<Void> served = threads.submit(() -> {
                onThreads(200, () -> {
                    waiters.add(Thread.currentThread());
                    pool.getConnection().close();
                    return null;
                });
                return null;
            });
            await().atMost(ofSeconds(30))
                    .until(() -> pool.statistics().waiting() == 200
                            && waiters.stream().allMatch(thread -> LockSupport.getBlocker(thread) instanceof Lender));
            long parks = parks(waiters);

            long start = System.nanoTime();
            assertThatThrownBy(() -> pool.getConnection(ofMillis(300))).hasMessageContaining("200 waiting");
            assertThat(Duration.ofNanos(System.nanoTime() - start)).isBetween(ofMillis(300), ofSeconds(10));
            assertThat(parks(waiters) - parks)
                    .as("wake-ups while nothing came back")
                    .isLessThan(200);

            held.close();
            served.get();
            assertThat(pool.statistics().timeouts()).isEqualTo(1);
        }
    }

    private static long parks(List<Thread> waiters) {
        ThreadMXBean bean = ManagementFactory.getThreadMXBean();
        return waiters.stream()
                .mapToLong(thread -> bean.getThreadInfo(thread.getId()).getWaitedCount())
                .sum();
    }
}
