package dev.pulsepool.engine;

import static dev.pulsepool.Databases.execute;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.CloseReason;
import dev.pulsepool.ManualPool;
import dev.pulsepool.PoolStartException;
import dev.pulsepool.testkit.Fault;
import java.sql.Connection;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class LifecycleTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    private CompletableFuture<Void> awaitStart() {
        return pool.inBackground(() -> {
            pool.engine().awaitStart();
            return null;
        });
    }

    @Test
    void startKeepsTryingWithinInitializationTimeout() {
        pool.database.refuseConnects();
        pool.start("initialization-timeout=10s");
        CompletableFuture<Void> start = awaitStart();
        pool.advance(ofSeconds(3));
        assertThat(start).isNotDone();

        pool.database.acceptConnects();
        pool.advance(ofMillis(300));
        pool.until(start::isDone);
        assertThat(start).isCompleted();
        assertThat(pool.statistics().idle()).isEqualTo(10);
    }

    @Test
    void startFailsOnceInitializationTimeoutIsOver() {
        pool.database.refuseConnects();
        pool.start("initialization-timeout=10s");
        CompletableFuture<Void> start = awaitStart();
        pool.advance(ofMillis(10_000));
        pool.until(() -> {
            pool.advance(ofMillis(1));
            return start.isDone();
        });
        assertThatThrownBy(start::join).hasCauseInstanceOf(PoolStartException.class);
    }

    @Test
    void negativeInitializationTimeoutStartsWithoutTheDatabaseAndFillsLater() {
        pool.database.refuseConnects();
        pool.start("initialization-timeout=-1").engine().awaitStart();
        pool.advance(ofSeconds(20));
        assertThat(pool.heartbeat().up()).isFalse();

        pool.database.acceptConnects();
        pool.advance(ofMillis(1100));
        assertThat(pool.statistics().idle()).isEqualTo(10);
        assertThat(pool.heartbeat().up()).isTrue();
    }

    @Test
    void closeRefusesBorrowersAndLetsATransactionCommit() throws Exception {
        pool.start("max-size=1", "shutdown-timeout=30s");
        Connection working = pool.borrow();
        working.setAutoCommit(false);
        execute(working, "INSERT 1");
        CompletableFuture<Connection> waiter = pool.startBorrow();

        CompletableFuture<Void> close = pool.startClose();
        pool.until(waiter::isDone);
        assertThatThrownBy(waiter::join).hasRootCauseMessage("Pool \"test\" is closed.");
        assertThatThrownBy(() -> pool.engine().borrow(0)).hasMessage("Pool \"test\" is closed.");

        execute(working, "INSERT 2");
        working.commit();
        assertThat(close).isNotDone();
        working.close();
        pool.until(close::isDone);
        assertThat(pool.database.committed()).containsExactly("INSERT 1", "INSERT 2");
        assertThat(pool.database.openCount()).isZero();
    }

    @Test
    void borrowerWhoHasSentNothingYetMayAlsoFinishDuringTheClose() throws Exception {
        pool.start("max-size=1", "shutdown-timeout=30s");
        Connection working = pool.borrow();
        CompletableFuture<Connection> waiter = pool.startBorrow();
        CompletableFuture<Void> close = pool.startClose();
        pool.until(waiter::isDone);

        execute(working, "INSERT 1");
        working.close();
        pool.until(close::isDone);
        assertThat(pool.database.committed()).containsExactly("INSERT 1");
    }

    @Test
    void whatIsStillLentAfterShutdownTimeoutIsEndedUncommitted() throws Exception {
        pool.start("max-size=2", "shutdown-timeout=20ms");
        Connection late = pool.borrow();
        late.setAutoCommit(false);
        execute(late, "INSERT 1");

        pool.until(pool.startClose()::isDone);
        assertThat(pool.database.openCount()).isZero();
        assertThatThrownBy(late::commit).hasMessageContaining("the pool was closed");
        assertThat(pool.database.committed()).isEmpty();
        assertThat(pool.statistics().closed(CloseReason.SHUTDOWN)).isEqualTo(2);
    }

    @Test
    void secondCloseAlsoReturnsOnlyWhenThePoolIsClosed() throws Exception {
        pool.start("max-size=1", "shutdown-timeout=30s");
        Connection working = pool.borrow();
        CompletableFuture<Connection> waiter = pool.startBorrow();
        pool.startClose();
        pool.until(waiter::isDone);

        CompletableFuture<Void> second = pool.startClose();
        assertThatThrownBy(() -> second.get(100, TimeUnit.MILLISECONDS)).isInstanceOf(TimeoutException.class);
        working.close();
        pool.until(second::isDone);
        assertThat(pool.database.openCount()).isZero();
    }

    @Test
    void connectionThatOpensAfterTheCloseIsClosed() {
        Fault slow = pool.database.hang("connect");
        pool.start("max-size=1");
        pool.until(pool.startClose()::isDone);
        slow.release();
        pool.until(() -> pool.database.connections().size() == 1 && pool.database.openCount() == 0);
    }
}
