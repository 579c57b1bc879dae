package dev.pulsepool.operations;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.poolOn;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.operations.Traffic.eventually;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.mysql.cj.conf.PropertySet;
import com.mysql.cj.jdbc.JdbcConnection;
import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.lang.reflect.Field;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLInvalidAuthorizationSpecException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.mariadb.jdbc.Configuration;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.PGStream;
import org.postgresql.core.QueryExecutorBase;

/** Operations on real servers, through each driver. */
@Timeout(120)
@ParameterizedClass
@EachFlavor
class RealServerTest {
    private final JdbcFlavor flavor;

    @AutoClose
    private final TestDatabase database;

    RealServerTest(JdbcFlavor flavor) {
        this.flavor = flavor;
        this.database = flavor.server().createDatabase();
    }

    private PulseDataSource.Builder settings() {
        return poolOn(database, flavor)
                .maxSize(1)
                .connectionTimeout(ofSeconds(25))
                .validationTimeout(ofSeconds(10))
                .shutdownTimeout(Duration.ZERO);
    }

    private boolean isPostgres() {
        return flavor.isPostgres();
    }

    @Test
    void abandonedTransactionIsRolledBackAndItsLocksAreFreed() throws Exception {
        try (PulseDataSource pool = settings().leakSuspectTimeout(ofMillis(1)).build()) {
            execute(pool, "CREATE TABLE t (id INT PRIMARY KEY, who VARCHAR(9))");
            Connection leaked = pool.getConnection();
            leaked.setAutoCommit(false);
            execute(leaked, "INSERT INTO t VALUES (1, 'leaker')");

            pool.setLeakAbandonTimeout(ofMillis(20));
            eventually().until(leaked::isClosed);
            pool.setLeakAbandonTimeout(Duration.ZERO);

            execute(pool, "INSERT INTO t VALUES (1, 'next')");
            assertThatThrownBy(leaked::commit)
                    .hasMessageContaining("abandoned")
                    .hasStackTraceContaining("borrowed here");
            assertThat(query(pool, "SELECT who FROM t")).isEqualTo("next");
            assertThat(pool.statistics().opened()).isEqualTo(2);
        }
    }

    @Test
    void resizingRetiringAndSuspendingUnderLoadLosesAndRepeatsNoWrite() throws Exception {
        try (FaultRelay relay = FaultRelay.to(flavor.server());
                PulseDataSource pool =
                        settings().url(database.url(flavor, relay)).build()) {
            execute(pool, "CREATE TABLE t (id INT)");
            try (Traffic traffic = new Traffic(5, () -> insertInATransaction(pool))) {
                for (int size : new int[] {4, 1, 3}) {
                    pool.setMaxSize(size);
                    eventually().until(() -> pool.statistics().open() == size);
                    traffic.awaitMore(10);
                }
                pool.retireAll();
                traffic.awaitMore(10);

                assertThat(pool.suspend(ofSeconds(20))).isTrue();
                eventually()
                        .until(() -> relay.openClientSockets() == 0
                                && pool.statistics().waiting() == 5);
                int dials = relay.dials();
                assertThatThrownBy(() -> pool.getConnection(ofMillis(150))).hasMessageContaining("suspended");
                assertThat(relay.dials()).isEqualTo(dials);
                pool.resume();

                traffic.awaitMore(10);
                traffic.stop();
                assertThat(query(pool, "SELECT COUNT(*) FROM t")).isEqualTo(traffic.served.toString());
            }
        }
    }

    private static void insertInATransaction(PulseDataSource pool) throws SQLException {
        try (Connection connection = pool.getConnection()) {
            connection.setAutoCommit(false);
            execute(connection, "INSERT INTO t VALUES (1)");
            connection.commit();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void rotationFailsNoRequest(boolean byProvider) throws Exception {
        AtomicReference<String> password = new AtomicReference<>(database.password());
        PulseDataSource.Builder settings = settings().maxSize(2);
        if (byProvider) {
            settings.credentialsProvider(() -> new Credentials(null, password.get()));
        }
        try (PulseDataSource pool = settings.build();
                Traffic traffic = new Traffic(3, () -> query(pool, "SELECT 1"))) {
            flavor.server().setPassword(database.user(), "rotated");
            pool.evict(pool.connections().get(0).id());
            eventually().until(() -> pool.heartbeat().loginFailure() != null);
            traffic.awaitMore(10);

            password.set("rotated");
            if (!byProvider) {
                pool.setPassword("rotated");
            }
            pool.retireAll();
            eventually().until(() -> pool.statistics().opened() >= 4);
            traffic.awaitMore(10);
            traffic.stop();
        }
    }

    @Test
    void usersKeepToTheirQuotaAndGetOnlyTheirOwnConnections() throws Exception {
        try (TestDatabase other = flavor.server().createDatabase()) {
            flavor.server()
                    .execute(
                            isPostgres()
                                    ? "GRANT CONNECT ON DATABASE " + database.name() + " TO " + other.user()
                                    : "GRANT SELECT ON " + database.name() + ".* TO '" + other.user() + "'@'%'");
            try (PulseDataSource pool = settings()
                    .maxSize(3)
                    .alternateUsersEnabled(true)
                    .alternateUsersMaxSizePerUser(2)
                    .build()) {
                shareUnderLoad(pool, other);
                assertThatThrownBy(() -> pool.getConnection(other.user(), "wrong"))
                        .isInstanceOf(SQLInvalidAuthorizationSpecException.class);
                assertThat(pool.heartbeat().loginFailure()).isNull();
            } finally {
                if (isPostgres()) {
                    flavor.server().execute("REVOKE ALL ON DATABASE " + database.name() + " FROM " + other.user());
                }
            }
        }
    }

    private void shareUnderLoad(PulseDataSource pool, TestDatabase other) throws Exception {
        AtomicInteger holding = new AtomicInteger();
        try (Traffic own = new Traffic(
                        4, () -> assertThat(query(pool, "SELECT CURRENT_USER")).startsWith(database.user()));
                Traffic guest = new Traffic(4, () -> {
                    try (Connection connection = pool.getConnection(other.user(), other.password())) {
                        assertThat(holding.incrementAndGet()).isLessThanOrEqualTo(2);
                        assertThat(query(connection, "SELECT CURRENT_USER")).startsWith(other.user());
                        holding.decrementAndGet();
                    }
                })) {
            guest.awaitMore(50);
            own.awaitMore(50);
            guest.stop();
            own.stop();
        }
    }

    @Test
    void loginInTheUrlNeverServesAnotherUser() {
        String url = database.url(flavor) + "&user=" + database.user() + "&password=" + database.password();
        try (PulseDataSource pool =
                settings().url(url).alternateUsersEnabled(true).build()) {
            assertThatThrownBy(() -> pool.getConnection("nobody", "wrong")).hasMessageContaining("login in its url");
        }
    }

    @Test
    void queryTimeoutAndNetworkTimeoutEndASlowStatement() throws Exception {
        String slow = isPostgres() ? "SELECT pg_sleep(20)" : "SELECT 1 FROM (SELECT SLEEP(20) s) t WHERE s = 0";
        try (PulseDataSource pool = settings().queryTimeout(ofSeconds(1)).build();
                Connection connection = pool.getConnection()) {
            assertThatThrownBy(() -> query(connection, slow)).isInstanceOf(SQLException.class);
            assertThat(query(connection, "SELECT 1")).isEqualTo("1");

            pool.reconfigure(Map.of("query-timeout", 0, "network-timeout", "300ms"));
            try (Connection renewed = pool.getOneOffConnection()) {
                assertThatThrownBy(() -> query(renewed, slow)).isInstanceOf(SQLException.class);
                assertThat(renewed.isClosed()).isTrue();
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"true, 3", "false, 0"})
    void tcpKeepaliveAndStatementCacheSizeReachTheDriver(boolean keepalive, int cacheSize) throws Exception {
        try (PulseDataSource pool = settings()
                        .tcpKeepalive(keepalive)
                        .statementCacheSize(cacheSize)
                        .build();
                Connection connection = pool.getConnection()) {
            assertThat(driversView(connection)).containsExactly(keepalive, cacheSize);
        }
    }

    private List<Object> driversView(Connection connection) throws Exception {
        if (isPostgres()) {
            Object executor = connection.unwrap(BaseConnection.class).getQueryExecutor();
            PGStream stream = (PGStream) field(QueryExecutorBase.class, executor, "pgStream");
            Object cache = field(QueryExecutorBase.class, executor, "statementCache");
            return List.of(stream.getSocket().getKeepAlive(), field(cache.getClass(), cache, "maxSizeEntries"));
        }
        if (flavor == JdbcFlavor.MARIADB) {
            Configuration used = connection
                    .unwrap(org.mariadb.jdbc.Connection.class)
                    .getContext()
                    .getConf();
            return List.of(used.tcpKeepAlive(), used.cachePrepStmts() ? used.prepStmtCacheSize() : 0);
        }
        PropertySet used = connection.unwrap(JdbcConnection.class).getPropertySet();
        boolean caches = used.getBooleanProperty("cachePrepStmts").getValue();
        return List.of(
                used.getBooleanProperty("tcpKeepAlive").getValue(),
                caches ? used.getIntegerProperty("prepStmtCacheSize").getValue() : 0);
    }

    private static Object field(Class<?> type, Object owner, String name) throws ReflectiveOperationException {
        Field field = type.getDeclaredField(name);
        field.setAccessible(true);
        return field.get(owner);
    }
}
