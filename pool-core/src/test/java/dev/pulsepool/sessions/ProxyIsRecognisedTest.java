package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.PgBouncer;
import java.sql.SQLException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Unless it is set, {@code proxy} follows the first connection. It shows in whether the first borrow is cleaned. */
class ProxyIsRecognisedTest {

    @ParameterizedTest(name = "proxy={0}")
    @NullSource
    @ValueSource(booleans = {true, false})
    void sessionBehindPgBouncerIsCleanedOnlyIfProxyIsFalse(Boolean proxy) throws Exception {
        try (Stage stage = Stage.on(JdbcFlavor.POSTGRESQL);
                PgBouncer bouncer = PgBouncer.before(stage.database, "default_pool_size=1")) {
            assertThat(cleans(stage.poolOfOne().url(bouncer.url()), proxy)).isEqualTo(Boolean.FALSE.equals(proxy));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void directSessionIsCleanedUnlessProxyIsTrue(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.direct(flavor)) {
            assertThat(cleans(stage.poolOfOne(), null)).as("unset").isTrue();
            assertThat(cleans(stage.poolOfOne(), false)).as("false").isTrue();
            assertThat(cleans(stage.poolOfOne(), true)).as("true").isFalse();
        }
    }

    @ParameterizedTest
    @EachFlavor
    void relayThatOnlyForwardsBytesIsNoProxy(JdbcFlavor flavor) throws Exception {
        try (Stage stage = Stage.direct(flavor)) {
            assertThat(cleans(stage.poolOfOne().url(stage.url("", stage.relay())), null))
                    .isTrue();
        }
    }

    private static boolean cleans(PulseDataSource.Builder builder, Boolean proxy) throws SQLException {
        try (PulseDataSource pool = (proxy == null ? builder : builder.proxy(proxy)).build()) {
            execute(pool, "CREATE TEMPORARY TABLE t (v INT)", "INSERT INTO t VALUES (1)");
            // While the temporary table lives, it hides the empty one of the same name.
            return query(pool, "SELECT COUNT(*) FROM t").equals("0");
        }
    }
}
