package dev.pulsepool.engine;

import static dev.pulsepool.Databases.query;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.ManualPool;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.PoolStatistics;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ReportingTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    private SQLException failedBorrow(long millis) {
        return catchThrowableOfType(
                SQLException.class, () -> pool.engine().borrow(ofMillis(millis).toNanos()));
    }

    @Test
    void statisticsCountWhatThePoolIsDoing() throws Exception {
        pool.start("max-size=4", "min-idle=3");
        List<Connection> held = pool.borrow(2);
        assertThat(pool.statistics())
                .extracting(
                        PoolStatistics::idle,
                        PoolStatistics::active,
                        PoolStatistics::open,
                        PoolStatistics::maxSize,
                        PoolStatistics::minIdle)
                .containsExactly(1, 2, 3, 4, 3);

        pool.borrow();
        pool.database.hang("connect");
        pool.startBorrow();
        pool.advance(ofMillis(50));
        PoolStatistics snapshot = pool.statistics();
        pool.giveBack(held);
        assertThat(snapshot)
                .extracting(
                        PoolStatistics::active,
                        PoolStatistics::waiting,
                        PoolStatistics::opening,
                        PoolStatistics::opened)
                .containsExactly(3, 1, 1, 3L);
    }

    @Test
    void eventsTellThePoolsLifeInOrderWhateverAnotherListenerThrows() {
        pool.extensions.listeners.add(event -> {
            throw new IllegalStateException("A listener's bug");
        });
        pool.start("max-size=1").close();
        pool.events(PoolEvent.Type.CLOSED);
        assertThat(pool.events())
                .allMatch(event -> event.pool().equals("test"))
                .extracting(PoolEvent::type)
                .startsWith(PoolEvent.Type.STARTED)
                .containsSubsequence(
                        PoolEvent.Type.CONNECTION_OPENED, PoolEvent.Type.HEARTBEAT, PoolEvent.Type.CONNECTION_CLOSED)
                .endsWith(PoolEvent.Type.CLOSED);
    }

    @Test
    void blockedListenerHoldsNoBorrowerUp() throws Exception {
        CompletableFuture<Void> gate = new CompletableFuture<>();
        pool.extensions.listeners.add(event -> gate.join());
        pool.start("max-size=1");
        assertThat(query(pool.borrow(), "SELECT 1")).isEqualTo("1");
        assertThat(pool.events()).isEmpty();
        gate.complete(null);
    }

    @Test
    void timeoutOnAFullPoolNamesTheCountsAndTheLongestHolder() {
        pool.start("max-size=2");
        pool.borrow();
        pool.advance(ofSeconds(41));
        pool.borrow();
        pool.startBorrow();

        assertThat((Throwable) failedBorrow(20))
                .isInstanceOf(SQLTransientConnectionException.class)
                .hasNoCause()
                .hasMessage("Pool \"test\": no connection within 20 ms (2 of 2 in use, 1 waiting, longest held 41 s"
                        + " by thread borrower). Look for a slow or unclosed connection before raising max-size.");
        assertThat(pool.statistics().timeouts()).isEqualTo(1);
        assertThat(pool.events(PoolEvent.Type.EXHAUSTED).get(0).duration()).isEqualTo(ofMillis(20));
    }

    @Test
    void timeoutInAnOutageChainsTheLastConnectFailure() {
        SQLException last = new SQLException("No route to host", "08001");
        pool.database.refuseConnects();
        pool.start("initialization-timeout=-1", "password=hunter2");
        pool.database.refuseConnects(last);
        pool.advance(ofSeconds(3));

        assertThat((Throwable) failedBorrow(1))
                .hasMessageContaining("0 of 10 in use")
                .hasMessageEndingWith("Connects have failed for 3000 ms: No route to host")
                .hasMessageNotContaining("hunter2")
                .cause()
                .isSameAs(last);
        assertThat(pool.events(PoolEvent.Type.CONNECT_FAILED).get(0).cause()).hasMessage("Connection refused");
    }

    @Test
    void waiterBeyondMaxWaitersIsRefusedAtOnce() {
        pool.start("max-size=1", "max-waiters=1");
        pool.borrow();
        pool.startBorrow();
        assertThat((Throwable) failedBorrow(30_000)).hasMessageContaining("max-waiters (1) is reached");
    }

    @Test
    void interruptEndsTheWaitAndStaysSet() {
        pool.start("max-size=1");
        pool.borrow();
        Thread.currentThread().interrupt();
        SQLException failure = failedBorrow(30_000);
        assertThat(Thread.interrupted()).isTrue();
        assertThat((Throwable) failure).hasCauseInstanceOf(InterruptedException.class);
        assertThat(pool.statistics().waiting()).isZero();
    }

    @Test
    void borrowListenerHearsEachBorrowAndReturnOnceEvenIfItThrows() throws Exception {
        List<String> heard = new CopyOnWriteArrayList<>();
        pool.extensions.borrowListeners.add(new BorrowListener() {
            @Override
            public void borrowed(long waitedNanos) {
                heard.add(waitedNanos > 0 ? "waited" : "borrowed");
                throw new IllegalStateException("A listener's bug");
            }

            @Override
            public void returned(long heldNanos) {
                heard.add(heldNanos > 0 ? "returned" : "returned too soon");
            }
        });
        pool.start("max-size=1");
        Connection first = pool.borrow();
        CompletableFuture<Connection> second = pool.startBorrow();
        first.close();
        first.close();
        pool.until(second::isDone);
        second.join().abort(Runnable::run);
        second.join().close();
        assertThat(heard).containsExactlyInAnyOrder("borrowed", "returned", "waited", "returned");

        pool.extensions.borrowListeners.clear();
        pool.engine().control().watchersChanged();
        pool.borrow().close();
        assertThat(heard).hasSize(4);
    }
}
