package dev.pulsepool.operations;

import static dev.pulsepool.Databases.execute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.ManualPool;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FakeConnection;
import dev.pulsepool.testkit.FakeDriver;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(90)
class StatementSettingsTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void commitOnReturnDecidesWhatBecomesOfAnOpenTransaction(boolean commit) throws Exception {
        try (Connection connection =
                pool.start("auto-commit=false", "commit-on-return=" + commit).borrow()) {
            execute(connection, "INSERT row");
        }
        assertThat(pool.database.committed()).hasSize(commit ? 1 : 0);
    }

    @ParameterizedTest
    @CsvSource({"40001, 40001", "08S01, 08007"})
    void failedCommitOnReturnMakesCloseThrowAndIsNotRepeated(String failure, String reported) throws Exception {
        Connection connection =
                pool.start("max-size=1", "commit-on-return=true").borrow();
        connection.setAutoCommit(false);
        execute(connection, "INSERT lost");
        pool.database.failOnce("commit", new SQLException("No commit", failure));

        assertThatThrownBy(connection::close)
                .isInstanceOfSatisfying(
                        SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo(reported));
        connection.close();

        execute(pool.borrow(), "INSERT next");
        assertThat(pool.database.committed()).containsExactly("INSERT next");
    }

    @Test
    void statementsAndConnectionsStartWithTheTimeoutsAndFollowAChange() throws Exception {
        pool.start("max-size=1", "query-timeout=1500ms", "network-timeout=7s");
        assertTimeouts(2, 7000);
        pool.engine().control().reconfigure(Map.of("query-timeout", "5s", "network-timeout", "9s"));
        assertTimeouts(5, 9000);
    }

    private void assertTimeouts(int querySeconds, int networkMillis) throws SQLException {
        try (Connection connection = pool.borrow()) {
            assertThat(connection.createStatement().getQueryTimeout()).isEqualTo(querySeconds);
            assertThat(connection.prepareStatement("SELECT 1").getQueryTimeout())
                    .isEqualTo(querySeconds);
            assertThat(connection.prepareCall("CALL p()").getQueryTimeout()).isEqualTo(querySeconds);
            assertThat(connection.getNetworkTimeout()).isEqualTo(networkMillis);
        }
    }

    @Test
    void withoutAllowUnwrapTheDriversObjectsAreOutOfReach() throws Exception {
        Connection connection = pool.start("allow-unwrap=false").borrow();
        assertThat(connection.isWrapperFor(FakeConnection.class)).isFalse();
        assertThat(connection.unwrap(Connection.class)).isSameAs(connection);
        assertThatThrownBy(() -> FakeConnection.of(connection)).hasMessageContaining("allow-unwrap");
        assertThatThrownBy(() -> connection.createStatement().unwrap(FakeConnection.class))
                .hasMessageContaining("allow-unwrap");
        assertThat(pool.engine().control().evict(connection)).isTrue();
    }

    @Test
    void driverPropertiesReachTheDriver() {
        pool.start("driver-properties.applicationName=orders");
        assertThat(pool.database.connections())
                .isNotEmpty()
                .allMatch(open -> "orders".equals(open.property("applicationName")));
    }

    @Test
    void namedDriverClassIsTheOneThatIsAsked() {
        PulseDataSource.Builder settings = PulseDataSource.builder().url(pool.database.url());
        assertThatThrownBy(settings.driverClassName("org.postgresql.Driver")::build)
                .hasMessageContaining("org.postgresql.Driver");
        assertThat(pool.database.dials()).isZero();

        settings.driverClassName(FakeDriver.class.getName()).build().close();
        assertThat(pool.database.dials()).isPositive();
    }
}
