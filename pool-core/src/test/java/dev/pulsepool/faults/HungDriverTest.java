package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.CredentialsProvider;
import dev.pulsepool.HeartbeatState;
import dev.pulsepool.ManualPool;
import dev.pulsepool.testkit.FakeConnection;
import dev.pulsepool.testkit.FakeDatabase;
import dev.pulsepool.testkit.Fault;
import java.io.IOException;
import java.sql.Connection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Driver calls that never return, on a manual clock. */
class HungDriverTest {

    @AutoClose
    final ManualPool pool = new ManualPool();

    final FakeDatabase database = pool.database;

    @Test
    void aHungConnectCostsNoSlot() {
        Fault hung = database.hangOnce("connect");
        pool.start("max-size=1");

        pool.advance(ofMillis(1500));

        assertThat(hung.blocked()).isOne();
        assertThat(pool.statistics().idle()).isOne();
        hung.release();
        pool.until(() -> database.connections().size() == 3 && database.openCount() == 2);
    }

    @Test
    void aHungCheckCostsNoSlot() throws Exception {
        pool.start("max-size=1", "heartbeat.enabled=false");
        FakeConnection first = database.connections().get(0);
        Fault hung = first.hang("isValid");
        pool.advance(ofSeconds(1));

        CompletableFuture<Connection> borrow = pool.startBorrow();
        pool.advance(ofMillis(1100));

        pool.until(borrow::isDone);
        assertThat(hung.blocked()).isOne();
        assertThat(first.isAborted()).isTrue();
        assertThat(FakeConnection.of(borrow.join())).isNotSameAs(first);
    }

    @Test
    void aSlowCheckStartsTheOthersLongBeforeItsDeadline() {
        pool.start("heartbeat.enabled=false");
        pool.advance(ofSeconds(1));
        Fault hung = database.hang("isValid");

        pool.startBorrow();
        assertThat(hung.blocked()).isOne();
        pool.advance(ofMillis(200));

        assertThat(hung.blocked()).isEqualTo(10);
    }

    @Test
    void aHungCloseAndAbortCostNoSlot() {
        pool.start("max-size=1", "heartbeat.enabled=false", "max-lifetime=1m");
        FakeConnection first = database.connections().get(0);
        Fault close = first.hang("close");
        Fault abort = first.hang("abort");

        pool.advance(ofSeconds(62));

        assertThat(close.blocked() + abort.blocked()).isEqualTo(2);
        assertThat(pool.statistics().idle()).isOne();
        assertThat(pool.statistics().opened()).isEqualTo(2);
    }

    @Test
    void aBorrowerIsFreedOnlyAfterAllOfAnExplicitAbortAfter() throws Exception {
        pool.start("dialect=mysql", "max-size=2", "heartbeat.abort-after=15s");
        Connection lent = pool.borrow();

        vanish();

        pool.advance(ofSeconds(14));
        assertThat(lent.isClosed()).isFalse();
        pool.advance(ofSeconds(3));
        assertThat(lent.isClosed()).isTrue();
        assertThat(pool.now()).isLessThan(ofSeconds(30));
    }

    @Test
    void silenceAloneEndsNoLoan() throws Exception {
        pool.start("dialect=mysql", "max-size=2");
        Connection lent = pool.borrow();
        vanish();

        pool.advance(ofMinutes(10));

        assertThat(lent.isClosed()).isFalse();
        assertThat(pool.statistics().open()).isEqualTo(2);
    }

    @Test
    void aPausedJvmIsNotASilentServer() throws Exception {
        pool.start("dialect=mysql", "max-size=2", "heartbeat.abort-after=4s");
        Connection lent = pool.borrow();
        vanish();
        pool.advance(ofSeconds(2));

        pool.stall(ofSeconds(4));

        pool.advance(ofSeconds(3));
        assertThat(lent.isClosed()).isFalse();
        pool.advance(ofSeconds(2));
        assertThat(lent.isClosed()).isTrue();
    }

    @Test
    void statementsThatSucceedShowThatTheHostIsThere() throws Exception {
        pool.start("dialect=mysql", "max-size=2", "heartbeat.abort-after=15s");
        List<Connection> lent = pool.borrow(2);
        FakeConnection slow = FakeConnection.of(lent.get(0));
        FakeConnection busy = FakeConnection.of(lent.get(1));
        database.hang("connect");
        database.connections().stream()
                .filter(other -> other != slow && other != busy)
                .forEach(FakeConnection::kill);

        for (int i = 0; i < 10; i++) {
            pool.advance(ofSeconds(10));
            execute(lent.get(1), "SELECT 1");
        }

        assertThat(lent.get(0).isClosed()).isFalse();
    }

    @Test
    void aCredentialsProviderThatFailsDoesNotMakeASilentServerHealthy() {
        AtomicInteger failing = new AtomicInteger();
        pool.extensions.credentials = () -> {
            if (failing.get() > 0) {
                throw new IOException("The vault is out of reach too");
            }
            return new CredentialsProvider.Credentials("app", "secret");
        };
        pool.start("dialect=mysql", "max-size=1");
        pool.borrow();
        failing.set(1);

        database.hang("isValid");
        pool.advance(ofSeconds(30));

        assertThat(pool.heartbeat().state()).isEqualTo(HeartbeatState.TIMEOUT);
    }

    /** Makes every call hang, and returns as the first beat is missed. */
    private void vanish() {
        List.of("connect", "execute", "isValid").forEach(database::hang);
        pool.until(() -> {
            pool.advance(ofMillis(50));
            return pool.heartbeat().state() == HeartbeatState.TIMEOUT;
        });
    }
}
