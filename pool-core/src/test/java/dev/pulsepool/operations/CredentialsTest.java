package dev.pulsepool.operations;

import static dev.pulsepool.Databases.execute;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.CloseReason;
import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.ManualPool;
import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.testkit.FakeConnection;
import java.sql.Connection;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(90)
class CredentialsTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    @Test
    void providerIsAskedAtEachConnect() {
        AtomicInteger tokens = new AtomicInteger();
        pool.extensions.credentials = () -> new Credentials(null, "token-" + tokens.incrementAndGet());
        pool.start("max-size=3", "username=app");

        assertThat(pool.database.connections()).hasSize(4).allMatch(open -> "app".equals(open.user()));
        assertThat(pool.database.connections())
                .extracting(FakeConnection::password)
                .doesNotHaveDuplicates();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void newPasswordEndsTheBackoffAtOnce(boolean fromProvider) {
        AtomicReference<String> password = new AtomicReference<>("old");
        pool.extensions.credentials = fromProvider ? () -> new Credentials("app", password.get()) : null;
        pool.start("max-size=2", "username=app", "password=old");
        pool.database.acceptOnly("app", "new");
        pool.engine().control().retireAll();
        pool.advance(ofSeconds(40));
        assertThat(pool.statistics().open()).isZero();

        if (fromProvider) {
            password.set("new");
        } else {
            pool.engine().control().reconfigure(Map.of("password", "new"));
        }
        pool.advance(ofMillis(500));

        assertThat(pool.statistics().idle()).isEqualTo(2);
    }

    @Test
    void providerThatThrowsCostsNoOpenConnectionAndIsAskedAgain() throws Exception {
        AtomicBoolean broken = new AtomicBoolean();
        pool.extensions.credentials = () -> {
            if (broken.get()) {
                throw new IllegalStateException("The vault is sealed");
            }
            return new Credentials("app", "secret");
        };
        pool.start("max-size=1");
        broken.set(true);
        pool.engine().control().reconfigure(Map.of("max-size", 2));
        pool.advance(ofSeconds(10));

        execute(pool.borrow(), "SELECT 1");
        assertThat(pool.heartbeat().up()).isTrue();
        assertThat(pool.heartbeat().loginFailure()).contains("The vault is sealed");

        broken.set(false);
        pool.advance(ofSeconds(5));
        assertThat(pool.statistics().open()).isEqualTo(2);
    }

    @Test
    void lastConnectionOutlivesItsLifetimeWhileLoginsFail() throws Exception {
        pool.start("max-size=1", "max-lifetime=10s", "username=app", "password=old");
        pool.database.acceptOnly("app", "new");
        pool.advance(ofMinutes(1));

        try (Connection connection = pool.borrow()) {
            execute(connection, "SELECT 1");
        }
        assertThat(pool.statistics().closed(CloseReason.LIFETIME)).isZero();
        assertThat(pool.heartbeat().up()).isTrue();

        pool.engine().control().reconfigure(Map.of("password", "new"));
        pool.advance(ofSeconds(7));
        assertThat(pool.statistics().closed(CloseReason.LIFETIME)).isOne();
        assertThat(pool.statistics().idle()).isOne();
    }

    @Test
    void lastConnectionIsReplacedAfterOneSpareLogin() {
        pool.start("max-size=1", "max-lifetime=10s");
        pool.advance(ofSeconds(12));

        assertThat(pool.statistics().closed(CloseReason.LIFETIME)).isOne();
        assertThat(pool.database.dials())
                .as("the pool's and the heartbeat's twice, and the spare")
                .isEqualTo(5);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "jdbc:mariadb://db/shop?user=app",
                "jdbc:postgresql://db/shop?ssl=true&password=hunter2",
                "jdbc:mysql://app:hunter2@db/shop",
                "jdbc:mysql://(host=db, password = hunter2)/shop"
            })
    void providerIsRefusedWhereTheUrlHoldsALogin(String url) {
        pool.extensions.credentials = () -> new Credentials("app", "token");

        assertThatThrownBy(() -> pool.start("url=" + url))
                .isInstanceOf(PoolConfigurationException.class)
                .hasMessageContaining("CredentialsProvider")
                .hasMessageNotContaining("hunter2");
    }
}
