package dev.pulsepool.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(300)
class TestServerTest {
    @ParameterizedTest
    @EachFlavor
    void countsAndKillsTheConnectionsOfOneUser(JdbcFlavor flavor) throws SQLException {
        try (TestDatabase database = flavor.server().createDatabase();
                Connection connection = database.connect(flavor)) {
            assertThat(database.connectionCount()).isOne();
            database.killConnections();
            assertThat(database.connectionCount()).isZero();
            assertThat(connection.isValid(10)).isFalse();
        }
    }

    @ParameterizedTest
    @EachFlavor
    void offersTlsAndChecksPasswords(JdbcFlavor flavor) throws SQLException {
        TestServer server = flavor.server();
        try (TestDatabase database = server.createDatabase()) {
            String url = flavor.url(server.host(), server.port(), database.name(), true);
            server.setPassword(database.user(), "rotated");
            assertThatThrownBy(() -> database.connect(flavor))
                    .isInstanceOfSatisfying(
                            SQLException.class,
                            e -> assertThat(e.getSQLState())
                                    .startsWith(flavor == JdbcFlavor.PGBOUNCER ? "08P01" : "28"));
            try (Connection connection = DriverManager.getConnection(url, database.user(), "rotated")) {
                assertThat(connection.isValid(10)).isTrue();
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aReadOnlyServerRefusesWritesOnOpenSessions(JdbcFlavor flavor) throws SQLException {
        try (TestDatabase database = flavor.server().createDatabase();
                Connection connection = database.connect(flavor);
                Statement statement = connection.createStatement()) {
            statement.execute("CREATE TABLE t (n INT)");
            flavor.server().setReadOnly(true);
            try {
                assertThatThrownBy(() -> statement.execute("INSERT INTO t VALUES (1)"))
                        .hasMessageContaining("read-only");
            } finally {
                flavor.server().setReadOnly(false);
            }
            assertThat(statement.executeUpdate("INSERT INTO t VALUES (1)")).isOne();
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"CONNECTOR_J", "POSTGRESQL", "MYSQL"})
    void restartsOnTheSamePortWithItsData(JdbcFlavor flavor) throws SQLException {
        try (TestServer server = flavor.launchServer()) {
            TestDatabase database = server.createDatabase();
            try (Connection before = database.connect(flavor)) {
                before.createStatement().execute("CREATE TABLE t AS SELECT 1 AS n");
                server.stop();
            }
            assertThatThrownBy(() -> database.connect(flavor)).isInstanceOf(SQLException.class);
            server.start();
            try (Connection after = database.connect(flavor)) {
                assertThat(after.createStatement()
                                .executeQuery("SELECT n FROM t")
                                .next())
                        .isTrue();
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aQueryThroughTheRelayIsOneRoundTrip(JdbcFlavor flavor) throws SQLException {
        try (TestDatabase database = flavor.server().createDatabase();
                FaultRelay relay = FaultRelay.to(database.server());
                Connection connection = DriverManager.getConnection(
                        database.url(flavor, relay), database.user(), database.password())) {
            relay.resetCounts();
            connection.createStatement().execute("SELECT 1");
            assertThat(relay.roundTrips()).isOne();
        }
    }

    @Test
    void aServerThatCannotStartSaysWhy() {
        assertThatThrownBy(() -> EmbeddedMariaDb.launch("--no-such-option")).hasMessageContaining("unknown option");
    }
}
