package dev.pulsepool.operations;

import static dev.pulsepool.Databases.execute;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.CloseReason;
import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.ManualPool;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.faults.PoolLog;
import dev.pulsepool.testkit.Fault;
import java.sql.Connection;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(90)
class LeaksTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    @Test
    void suspectIsReportedOnceWithItsStackAndThreadAndClearedWhenItComesBack() throws Exception {
        try (PoolLog log = new PoolLog("test")) {
            Connection held = pool.start("leak.suspect-timeout=10s").engine().borrow(0);
            pool.advance(ofSeconds(9));
            assertThat(log.lines()).isEmpty();

            pool.advance(ofSeconds(60));
            execute(held, "SELECT 1");
            held.close();

            assertThat(log.lines()).hasSize(2);
            assertThat(log.lines().get(0))
                    .contains("WARN", "may have leaked", Thread.currentThread().getName());
            assertThat(log.lines().get(1)).contains("INFO", "came back");
            assertThat(pool.events(PoolEvent.Type.LEAK_SUSPECTED).get(0).cause())
                    .hasStackTraceContaining("LeaksTest");
            assertThat(pool.statistics().leaks()).isOne();
        }
    }

    @Test
    void connectionReturnedInTimeIsNeverSuspectedOrTakenFromItsNextBorrower() throws Exception {
        pool.start("max-size=1", "leak.suspect-timeout=10s", "leak.abandon-timeout=10s");
        for (int i = 0; i < 4; i++) {
            Connection held = pool.borrow();
            pool.advance(ofSeconds(8));
            held.close();
        }
        assertThat(pool.statistics().leaks()).isZero();
        assertThat(pool.statistics().opened()).isOne();
    }

    @Test
    void abandonedTransactionIsNotCommittedEvenWithCommitOnReturn() throws Exception {
        pool.start("max-size=1", "leak.suspect-timeout=5s", "leak.abandon-timeout=10s", "commit-on-return=true");
        Connection held = pool.borrow();
        held.setAutoCommit(false);
        execute(held, "INSERT lost");

        pool.advance(ofSeconds(11));

        assertThatThrownBy(held::commit).hasMessageContaining("leak.abandon-timeout");
        assertThatThrownBy(held::close).hasMessageContaining("rolled back");
        assertThat(pool.database.committed()).isEmpty();
        assertThat(pool.database.connections().get(0).isClosed()).isTrue();
        assertThat(pool.statistics().leaks()).isOne();
        assertThat(pool.statistics().closed(CloseReason.ABANDONED)).isOne();
        assertThat(pool.statistics().idle()).isOne();
    }

    @Test
    void connectionThatKeepsRunningStatementsIsNotAbandoned() throws Exception {
        Connection held = pool.start("leak.abandon-timeout=10s").borrow();
        for (int i = 0; i < 5; i++) {
            pool.advance(ofSeconds(8));
            execute(held, "SELECT 1");
        }
        assertThat(pool.statistics().leaks()).isZero();
    }

    @ParameterizedTest
    @ValueSource(strings = {"execute", "ResultSet.next", "Statement.getMoreResults", "commit"})
    void connectionInALongCallIsNotAbandoned(String call) throws Exception {
        Connection held = pool.start("max-size=1", "heartbeat.enabled=false", "leak.abandon-timeout=10s")
                .borrow();
        Fault slow = pool.database.hangOnce(call);
        CompletableFuture<Object> work = pool.inBackground(() -> {
            held.setAutoCommit(false);
            Statement statement = held.createStatement();
            statement.executeQuery("SELECT slow").next();
            statement.getMoreResults();
            held.commit();
            return null;
        });
        pool.until(() -> slow.blocked() == 1);

        pool.advance(ofSeconds(30));
        slow.release();
        work.join();
        pool.advance(ofSeconds(9));
        assertThat(held.isClosed()).isFalse();

        pool.advance(ofSeconds(2));
        assertThat(held.isClosed()).isTrue();
    }

    @Test
    void nothingIsAbandonedUntilThePoolIsFullEnough() throws Exception {
        pool.start("max-size=4", "leak.abandon-timeout=10s", "leak.abandon-when-percent-full=75");
        pool.borrow(2);
        pool.advance(ofSeconds(30));
        assertThat(pool.statistics().leaks()).isZero();

        Connection fresh = pool.borrow();
        pool.advance(ofSeconds(1));

        assertThat(pool.statistics().closed(CloseReason.ABANDONED)).isOne();
        assertThat(fresh.isClosed()).isFalse();
    }

    @Test
    void holdersAreListedAndHaveAStackOnceALeakTimeoutIsSet() throws Exception {
        pool.start("max-size=3").engine().borrow(0);
        pool.engine().control().reconfigure(Map.of("leak.suspect-timeout", "1h"));
        pool.engine().borrow(0);
        pool.advance(ofSeconds(3));

        List<ConnectionInfo> lent = pool.engine().reports().connections().stream()
                .filter(info -> info.state() == ConnectionInfo.State.LENT)
                .toList();

        assertThat(lent).hasSize(2).allSatisfy(info -> {
            assertThat(info.holder()).isEqualTo(Thread.currentThread().getName());
            assertThat(info.inStateFor()).isEqualTo(ofSeconds(3));
        });
        assertThat(lent)
                .filteredOn(info -> info.borrowedAt().toString().contains("LeaksTest"))
                .hasSize(1);
    }
}
