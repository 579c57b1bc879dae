package dev.pulsepool.faults;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.CredentialsProvider;
import dev.pulsepool.HeartbeatState;
import dev.pulsepool.ManualPool;
import dev.pulsepool.testkit.FakeDatabase;
import dev.pulsepool.testkit.Fault;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How often the pool dials a server that is in trouble, on a manual clock. */
@Tag("long")
class DialPaceTest {

    @AutoClose
    final ManualPool pool = new ManualPool();

    final FakeDatabase database = pool.database;

    @Test
    void aRefusedServerIsProbedFourToTenTimesASecondWhileABorrowerWaitsAndOnceWhileNoneDoes() {

        pool.start("fail-fast-after=0");
        database.refuseConnects();
        loseAll();
        assertThat(dialsDuring(ofSeconds(20))).isBetween(15, 20);
        pool.startBorrow();

        assertThat(dialsDuring(ofSeconds(7))).isBetween(28, 70);

        database.acceptConnects();
        pool.advance(ofMillis(250));

        assertThat(pool.statistics().open()).isEqualTo(10);
        assertThat(pool.heartbeat().up()).isTrue();
    }

    @Test
    void muteDialsStartASecondApartAndSlowToOneInThirty() {
        pool.start("max-size=30");
        database.hang("connect");
        loseAll();

        assertThat(dialsDuring(ofSeconds(5))).isBetween(3, 5);
        assertThat(dialsDuring(ofSeconds(30)))
                .as("after gaps of 2, 4, 8 and 16 s")
                .isBetween(3, 5);
        assertThat(dialsDuring(ofSeconds(120))).isEqualTo(4);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 10, 100})
    void aStallOfAnHourCostsAllPoolsTogetherFarFewerThanAHundredHandshakes(int count) {
        List<ManualPool> pools = Stream.concat(
                        Stream.of(pool), Stream.generate(pool::sibling).limit(count - 1))
                .toList();
        // Each has a login of its own, and so a heartbeat too.
        pools.forEach(each -> each.start("dialect=mysql", "max-size=2", "username=user" + pools.indexOf(each)));
        int before = database.dials();
        List.of("connect", "isValid").forEach(database::hang);

        pool.advance(ofHours(1));

        assertThat(database.dials() - before).isBetween(10, 70);
        assertThat(pools).allMatch(each -> each.heartbeat().state() == HeartbeatState.TIMEOUT);
        database.heal();
        pool.until(() -> {
            pool.advance(ofMillis(10));
            return pools.stream()
                    .allMatch(each -> each.heartbeat().up() && each.statistics().idle() == 2);
        });
        assertThat(pool.now()).isLessThan(ofHours(1).plusMinutes(1));
    }

    @Test
    void onePoolsHungLoginsKeepNoOtherFromConnecting() {
        Fault hung = database.hang("connect");
        pool.start("username=stuck", "initialization-timeout=-1");
        pool.advance(ofSeconds(22));
        hung.spareLaterCalls();

        ManualPool other = pool.sibling().start("username=other");

        assertThat(other.statistics().idle()).isEqualTo(10);
    }

    @Test
    void anotherPoolsAnsweredDialsHideNoOutageAndHastenNoDial() {
        AtomicInteger hungLogins = new AtomicInteger();
        ThreadLocal<Boolean> isStuck = ThreadLocal.withInitial(() -> false);
        AtomicBoolean over = new AtomicBoolean();
        pool.extensions.credentials = () -> {
            isStuck.set(true);
            return new CredentialsProvider.Credentials("stuck", "secret");
        };
        database.behaveAs((connection, method) -> {
            if (isStuck.get()) {
                hungLogins.incrementAndGet();
                pool.sleepUntil(over::get);
            }
            throw new SQLException("Unknown database", "42000");
        });
        pool.sibling().start("initialization-timeout=-1");
        pool.start("initialization-timeout=-1");

        pool.advance(ofSeconds(15));
        assertThat(pool.heartbeat().loginFailure()).contains("no answer");
        pool.advance(ofMinutes(2));
        assertThat(hungLogins.get()).isLessThanOrEqualTo(25);
        over.set(true);
    }

    @Test
    void aFullServerIsTriedEveryFewSecondsWhileABorrowerWaits() {
        pool.start("dialect=mysql", "max-size=2", "min-idle=1", "heartbeat.enabled=false");
        database.refuseConnects(new SQLException("Too many connections", "42000", 1226));
        pool.borrow();
        CompletableFuture<Connection> waiter = pool.startBorrow();
        assertThat(dialsDuring(ofSeconds(33))).isBetween(12, 25);

        database.acceptConnects();
        pool.advance(ofMillis(2100));

        pool.until(waiter::isDone);
        assertThat(waiter).isCompleted();
    }

    @ParameterizedTest
    @CsvSource({"28000, 1045", "HY000, 1129"})
    void rejectedLoginsBackOffToOneInThirtySeconds(String state, int code) {
        pool.start("dialect=mysql");
        database.refuseConnects(new SQLException("Rejected", state, code));

        int before = database.dials();
        loseAll();
        pool.advance(ofSeconds(40));

        assertThat(database.dials() - before)
                .as("after pauses of 1, 2, 4, 8 and 16 s")
                .isBetween(5, 7);
        assertThat(dialsDuring(ofMinutes(5))).isBetween(9, 11);
        database.acceptConnects();
        pool.advance(ofSeconds(31));
        assertThat(pool.statistics().idle()).isEqualTo(10);
    }

    @Test
    void aServerThatDelaysItsRejectionsIsNotDialledMoreOften() {
        pool.start();
        database.acceptOnly("other", "secret");
        loseAll();

        int before = database.dials();
        for (int i = 0; i < 60; i++) {
            Fault delay = database.hang("connect");
            pool.advance(ofSeconds(3));
            delay.release();
            pool.until(() -> pool.statistics().opening() == 0);
        }

        assertThat(database.dials() - before).isLessThanOrEqualTo(15);
    }

    @Test
    void aRefusalBetweenTwoRejectionsDoesNotRestartTheBackoff() {
        pool.start();
        database.acceptOnly("other", "secret");
        loseAll();
        pool.advance(ofMinutes(2));

        database.refuseConnects();
        pool.advance(ofSeconds(31));
        database.acceptConnects();

        assertThat(dialsDuring(ofSeconds(25))).isOne();
    }

    @Test
    void aPlaceThatThePoolFreesOnAFullServerIsTakenAgainAtOnce() {
        pool.start("dialect=mysql", "max-size=2", "min-idle=1", "test-on-borrow=true", "heartbeat.enabled=false");
        pool.engine().control().reconfigure(Map.of("min-idle", 2));
        database.refuseConnects(new SQLException("Too many connections", "42000", 1226));
        pool.advance(ofSeconds(70));
        assertThat(pool.heartbeat().loginFailure()).contains("Too many connections");

        database.killAll();
        database.acceptConnects();
        CompletableFuture<Connection> borrow = pool.startBorrow();
        pool.advance(ofSeconds(1));

        pool.until(borrow::isDone);
        assertThat(borrow).isCompleted();
        assertThat(pool.statistics().opened()).isEqualTo(3);
    }

    @Test
    void newCredentialsAreTriedAtOnce() {
        AtomicReference<String> password = new AtomicReference<>("old");
        pool.extensions.credentials = () -> new CredentialsProvider.Credentials("app", password.get());
        pool.start();
        database.acceptOnly("app", "new");
        loseAll();
        pool.advance(ofSeconds(40));

        password.set("new");
        pool.advance(ofMillis(400));

        assertThat(pool.statistics().idle()).isEqualTo(10);
    }

    @Test
    void theStateStaysOkAndConnectionsOutliveTheirLifetimeWhileLoginsFail() {
        pool.start("max-lifetime=1m");
        database.acceptOnly("other", "secret");

        pool.advance(ofMinutes(5));

        assertThat(pool.statistics().open()).isGreaterThanOrEqualTo(9);
        assertThat(pool.heartbeat().up()).isTrue();
        assertThat(pool.heartbeat().loginFailure()).contains("Access denied");
    }

    @Test
    void dialsThatNeverReturnStayFewAndLeaveThePoolAbleToRecover() {
        pool.start();
        Fault lostForGood = database.hang("connect");
        loseAll();

        pool.advance(ofMinutes(30));

        assertThat(lostForGood.blocked()).isLessThanOrEqualTo(26);
        assertThat(pool.heartbeat().state()).isEqualTo(HeartbeatState.TIMEOUT);
        lostForGood.spareLaterCalls();
        pool.advance(ofMinutes(30));
        assertThat(pool.statistics().idle()).isEqualTo(10);
        assertThat(pool.heartbeat().up()).isTrue();
    }

    /** Kills every connection, and lets the pool find out. */
    private void loseAll() {
        database.killAll();
        pool.until(() -> {
            pool.advance(ofMillis(50));
            return pool.statistics().open() == 0;
        });
    }

    private int dialsDuring(Duration time) {
        int before = database.dials();
        pool.advance(time);
        return database.dials() - before;
    }
}
