package example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.PulsePool;
import dev.pulsepool.PulsePoolMXBean;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.lang.management.ManagementFactory;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.time.Duration;
import java.util.Map;
import javax.management.JMX;
import javax.management.ObjectName;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.jdbc.core.JdbcTemplate;

class PlainJavaTest {

    private static final JdbcFlavor FLAVOR = JdbcFlavor.CONNECTOR_J;
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final TestDatabase database = FLAVOR.server().createDatabase();
    private final Extensions extensions = new Extensions();

    @AfterEach
    void dropDatabase() {
        database.close();
    }

    @Test
    void theVersionUnderTestIsLoaded() {
        assertThat(PulseDataSource.class.getProtectionDomain().getCodeSource().getLocation())
                .asString()
                .endsWith("/pool-core-" + System.getProperty("pulsepool.version") + ".jar");
    }

    @Test
    void thePoolCallsTheApplicationsExtensions() throws SQLException {
        try (PulseDataSource pool = builder()
                .listener(extensions)
                .validator(extensions)
                .interceptor(extensions)
                .testOnBorrow(true)
                .validationInterval(Duration.ZERO)
                .build()) {
            pool.addBorrowListener(extensions);
            JdbcTemplate jdbc = new JdbcTemplate(pool);
            jdbc.execute("CREATE TABLE notes (text VARCHAR(20))");
            try (Connection connection = pool.getConnection();
                    PreparedStatement insert = connection.prepareStatement("INSERT INTO notes VALUES (?)")) {
                connection.setAutoCommit(false);
                insert.setString(1, "kept");
                insert.executeUpdate();
                connection.commit();
                insert.setString(1, "rolled back");
                insert.executeUpdate();

                assertThatThrownBy(() -> connection.prepareStatement("SELECT 'forbidden'"))
                        .hasMessageContaining("Refused by the application");
                assertThatThrownBy(() -> pool.getConnection(Duration.ofMillis(10)))
                        .isInstanceOf(SQLTransientConnectionException.class);
            }

            assertThat(jdbc.queryForList("SELECT text FROM notes", String.class))
                    .containsExactly("kept");
            assertThat(pool.statistics().timeouts()).isEqualTo(1);
        }
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(extensions.heard)
                        .contains("STARTED", "CONNECTION_OPENED", "EXHAUSTED", "CLOSED")
                        .contains("borrowed", "returned", "validated", "INSERT INTO notes VALUES (?) {1=kept} 1"));
    }

    @Test
    void thePoolIsOperatedWhileItRuns() throws Exception {
        try (PulseDataSource dataSource =
                builder().name("plain").jmxEnabled(true).build()) {
            PulsePool pool = dataSource.unwrap(PulsePool.class);
            PulsePoolMXBean bean = JMX.newMXBeanProxy(
                    ManagementFactory.getPlatformMBeanServer(),
                    new ObjectName("dev.pulsepool:type=Pool,name=plain"),
                    PulsePoolMXBean.class);

            pool.reconfigure(Map.of("max-size", 3));
            assertThat(bean.getMaxSize()).isEqualTo(3);
            assertThat(pool.suspend(PATIENCE)).isTrue();
            assertThat(bean.isSuspended()).isTrue();
            bean.resume();
            try (Connection connection = pool.getConnectionFor(database.name(), Map.of())) {
                assertThat(connection.getCatalog()).isEqualTo(database.name());
                assertThat(pool.connections()).map(ConnectionInfo::state).contains(ConnectionInfo.State.LENT);
                assertThat(pool.evict(connection)).isTrue();
            }
            await().atMost(PATIENCE).until(() -> pool.heartbeat().up());
        }
    }

    @Test
    void theBeanIsSetUpByItsSetters() {
        try (PulseDataSource pool = new PulseDataSource()) {
            pool.setUrl(database.url(FLAVOR));
            pool.setUsername(database.user());
            pool.setPassword(database.password());
            pool.setMaxSize(2);
            pool.getHeartbeat().setPeriod(Duration.ofSeconds(7));

            assertThat(new JdbcTemplate(pool).queryForObject("SELECT DATABASE()", String.class))
                    .isEqualTo(database.name());
            assertThat(pool.settings()).containsEntry("max-size", "2").containsEntry("heartbeat.period", "7s");
        }
    }

    private PulseDataSource.Builder builder() {
        return PulseDataSource.builder()
                .url(database.url(FLAVOR))
                .credentialsProvider(() -> new Credentials(database.user(), database.password()))
                .connectionTimeout(PATIENCE)
                .maxSize(1);
    }
}
