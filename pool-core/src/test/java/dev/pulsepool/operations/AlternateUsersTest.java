package dev.pulsepool.operations;

import static dev.pulsepool.Databases.execute;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.ManualPool;
import dev.pulsepool.testkit.FakeConnection;
import dev.pulsepool.testkit.Fault;
import java.sql.Connection;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLInvalidAuthorizationSpecException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(90)
class AlternateUsersTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    /** Runs a borrow while time moves, for at most five seconds of it. */
    static Connection served(ManualPool pool, Callable<Connection> borrow) {
        Duration limit = pool.now().plusSeconds(5);
        CompletableFuture<Connection> result = pool.inBackground(borrow);
        pool.until(() -> {
            if (pool.statistics().waiting() > 0) {
                pool.advance(ofMillis(1));
            }
            return result.isDone() || pool.now().compareTo(limit) > 0;
        });
        assertThat(result).isDone();
        return result.join();
    }

    private void start(String... settings) {
        pool.database.acceptOnly(Map.of("app", "app-pw", "ann", "ann-pw", "bob", "bob-pw"));
        pool.start(Stream.concat(
                        Stream.of(
                                "username=app",
                                "password=app-pw",
                                "alternate-users.enabled=true",
                                "max-size=4",
                                "connection-timeout=25s"),
                        Stream.of(settings))
                .toArray(String[]::new));
    }

    private Connection as(String user, String password) {
        return served(pool, () -> pool.engine().borrowAs(user, password));
    }

    private List<Connection> as(String user, int count) {
        return Stream.generate(() -> as(user, user + "-pw")).limit(count).toList();
    }

    private long openOf(String user) {
        return pool.database.openConnections().stream()
                .filter(open -> user.equals(open.user()))
                .count();
    }

    @Test
    void whenDisabledTheErrorNamesTheSetting() {
        start("alternate-users.enabled=false");
        assertThatThrownBy(() -> pool.engine().borrowAs("ann", "ann-pw"))
                .isInstanceOf(SQLFeatureNotSupportedException.class)
                .hasMessageContaining("alternate-users.enabled");
    }

    @Test
    void connectionIsReusedByItsUserAndGoesToNoOther() throws Exception {
        start();
        pool.giveBack(as("ann", 1));
        int dials = pool.database.dials();
        pool.giveBack(as("ann", 1));
        assertThat(pool.database.dials()).isEqualTo(dials);

        assertThat(FakeConnection.of(as("bob", "bob-pw")).user()).isEqualTo("bob");
        for (Connection own : pool.borrow(3)) {
            assertThat(FakeConnection.of(own).user()).isEqualTo("app");
        }
        assertThat(pool.database.peakOpenCount())
                .as("max-size and the heartbeat's")
                .isEqualTo(5);
    }

    @ParameterizedTest
    @CsvSource({"ann, wrong", "app, wrong", "ann,", "' ann', ann-pw"})
    void wrongLoginCostsOneFailedLoginAndTouchesNeitherHealthNorOthers(String user, String password) throws Exception {
        start("min-idle=2");
        pool.giveBack(as("ann", 1));
        Connection other = pool.borrow();
        int dials = pool.database.dials();

        assertThatThrownBy(() -> as(user, password)).hasCauseInstanceOf(SQLInvalidAuthorizationSpecException.class);
        assertThat(pool.heartbeat().loginFailure()).isNull();
        pool.advance(ofSeconds(25));

        assertThat(pool.database.dials()).isEqualTo(dials + 1);
        assertThat(pool.heartbeat().up()).isTrue();
        assertThat(pool.heartbeat().lastError()).isNull();
        assertThat(pool.statistics().timeouts()).isZero();
        assertThat(pool.statistics().open()).isEqualTo(3);
        execute(other, "SELECT 1");
    }

    @Test
    void userAtTheQuotaWaitsWhileOthersAreServed() throws Exception {
        start("alternate-users.max-size-per-user=2");
        List<Connection> held = as("ann", 2);
        CompletableFuture<Connection> third =
                pool.inBackground(() -> pool.engine().borrowAs("ann", "ann-pw"));
        pool.until(() -> pool.statistics().waiting() == 1);
        as("bob", 2);
        pool.advance(ofSeconds(1));
        assertThat(third).isNotDone();

        held.get(0).close();
        pool.until(third::isDone);
        assertThat(third).isCompleted();
        assertThat(openOf("ann")).isEqualTo(2);
    }

    @Test
    void idleConnectionsOfOneUserStarveNoOther() throws Exception {
        start();
        pool.giveBack(as("ann", 4));
        pool.giveBack(as("bob", 4));
        pool.borrow(4);
        assertThat(openOf("ann") + openOf("bob")).isZero();
        assertThat(pool.database.peakOpenCount()).isEqualTo(5);
    }

    @Test
    void idleConnectionsOfAnOldPasswordMakeWayForTheNewOne() throws Exception {
        start("alternate-users.max-size-per-user=2");
        pool.giveBack(as("ann", 2));
        pool.database.acceptOnly(Map.of("app", "app-pw", "ann", "new"));

        as("ann", "new");
        as("ann", "new");

        assertThat(openOf("ann")).isEqualTo(2);
    }

    @Test
    void hungLoginOfOneUserKeepsNoPlaceFromOthers() {
        start("min-idle=2");
        pool.borrow(2);
        Fault slow = pool.database.hangOnce("connect");
        for (int i = 0; i < 2; i++) {
            pool.inBackground(() -> pool.engine().borrowAs("ann", "ann-pw"));
        }
        pool.until(() -> slow.blocked() == 1 && pool.statistics().waiting() == 2);

        CompletableFuture<Connection> own = pool.startBorrow();
        pool.advance(ofMillis(300));

        assertThat(openOf("app")).as("three and the heartbeat's").isEqualTo(4);
        pool.until(own::isDone);
    }

    @Test
    void loweredLimitsShrinkAllUsersTogether() throws Exception {
        start("max-size=6");
        pool.giveBack(as("ann", 3));
        pool.engine().control().reconfigure(Map.of("alternate-users.max-size-per-user", 2));
        pool.advance(ofMillis(100));
        assertThat(openOf("ann")).isEqualTo(2);

        List<Connection> held = as("ann", 2);
        pool.engine().control().reconfigure(Map.of("max-size", 3));
        pool.advance(ofMillis(100));
        assertThat(pool.statistics().open()).isEqualTo(3);
        pool.giveBack(held);
        assertThat(openOf("ann")).isEqualTo(2);
    }

    @Test
    void poolsNewUserNeverGetsAConnectionOfTheFormerOne() throws Exception {
        start();
        pool.engine().control().reconfigure(Map.of("username", "bob", "password", "bob-pw"));
        assertThat(FakeConnection.of(as("bob", "bob-pw")).user()).isEqualTo("bob");
    }

    @Test
    void loginInTheDriverPropertiesDoesNotStandInForTheCallers() {
        start("driver-properties.user=app");
        assertThatThrownBy(() -> as("ann", "app-pw")).hasMessageContaining("Access denied for user 'ann'");
    }
}
