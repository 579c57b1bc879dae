package dev.pulsepool.faults;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.ManualPool;
import dev.pulsepool.testkit.FakeDatabase;
import dev.pulsepool.testkit.Fault;
import java.net.SocketTimeoutException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** By default a borrow fails early only on proof that the server is gone or will not have the pool. */
class FailFastTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    final FakeDatabase database = pool.database;

    @Test
    void aBorrowerWaitsOnAStalledServerAndIsServedWhenItGoesOn() {
        pool.start("max-size=1");
        Fault stall = database.hang("connect");
        CompletableFuture<Connection> borrow = borrowInALongOutage();
        assertThat(borrow).isNotDone();

        stall.release();

        pool.until(borrow::isDone);
        assertThat(borrow).isCompleted();
    }

    @Test
    void aBorrowerWaitsOnAFullServerAndIsServedWhenThereIsRoom() {
        pool.start("max-size=1", "dialect=mysql");
        database.refuseConnects(new SQLException("Too many connections", "08004", 1040));
        CompletableFuture<Connection> borrow = borrowInALongOutage();
        assertThat(borrow).isNotDone();

        database.acceptConnects();
        pool.advance(ofSeconds(3));

        pool.until(borrow::isDone);
        assertThat(borrow).isCompleted();
    }

    @Test
    void aRefusingServerFailsBorrowsAtOnce() {
        pool.start("max-size=1");
        database.refuseConnects();
        assertFailsAtOnce(borrowInALongOutage());
    }

    @Test
    void aHostThatTcpDoesNotReachFailsBorrowsAtOnce() {
        pool.start("max-size=1");
        database.refuseConnects(new SQLException("No link", "08001", new SocketTimeoutException("Connect timed out")));
        assertFailsAtOnce(borrowInALongOutage());
    }

    @Test
    void aLimitThatIsSetCountsAStallToo() {
        pool.start("max-size=1", "fail-fast-after=10s");
        database.hang("connect");
        assertFailsAtOnce(borrowInALongOutage());
    }

    private CompletableFuture<Connection> borrowInALongOutage() {
        database.killAll();
        pool.advance(ofSeconds(25));
        CompletableFuture<Connection> borrow = pool.startBorrow();
        pool.advance(ofSeconds(1));
        return borrow;
    }

    private static void assertFailsAtOnce(CompletableFuture<Connection> borrow) {
        assertThatThrownBy(borrow::join).hasMessageContaining("fails without waiting");
    }
}
