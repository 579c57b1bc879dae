package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.faults.Waiting.eventually;
import static dev.pulsepool.faults.Waiting.timeOf;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The server turns read-only. Each test that makes it so has a server of its own. */
class DemotionTest {

    private static final String WRITE = "INSERT INTO t VALUES (1)";

    @OnEachDriver
    void writersFollowTheAddressAndFailAtMostOnceEach(JdbcFlavor flavor) throws Exception {
        try (TestServer former = flavor.launchServer();
                Scene scene = new Scene(flavor)) {
            TestDatabase database = scene.database;
            TestDatabase onFormer = copyTo(former, scene);
            for (TestDatabase each : List.of(database, onFormer)) {
                try (Connection connection = each.connect(flavor)) {
                    execute(connection, "CREATE TABLE t (id INT)");
                }
            }
            scene.relay.redirectTo(former.port());
            PulseDataSource pool = scene.start(scene.settings().maxSize(8).heartbeatPeriod(ofHours(1)));

            try (Load load = new Load(pool, WRITE)) {
                load.awaitMore(8);
                scene.relay.redirectTo(scene.server.port());
                former.setReadOnly(true);
                eventually().until(() -> pool.statistics().closed(CloseReason.DEMOTED) == 8);
                load.awaitMore(40);
                load.stop();

                assertThat(load.errors).hasSizeBetween(1, Load.THREADS);
                assertThat(rows(database, flavor)).isGreaterThanOrEqualTo(40 - Load.THREADS);
                assertThat(rows(database, flavor) + rows(onFormer, flavor))
                        .as("no write is lost or repeated")
                        .isEqualTo(load.served.get());
            }
        }
    }

    private static TestDatabase copyTo(TestServer server, Scene scene) {
        String name = scene.database.name();
        String user = scene.database.user();
        String password = scene.database.password();
        if (scene.isPostgres()) {
            server.execute(
                    "CREATE USER " + user + " PASSWORD '" + password + "'",
                    "CREATE DATABASE " + name + " OWNER " + user);
        } else {
            server.execute(
                    "CREATE DATABASE " + name,
                    "CREATE USER " + user + " IDENTIFIED BY '" + password + "'",
                    "GRANT ALL ON " + name + ".* TO " + user);
        }
        return new TestDatabase(server, name, user, password);
    }

    private static int rows(TestDatabase database, JdbcFlavor flavor) throws SQLException {
        try (Connection connection = database.connect(flavor)) {
            return Integer.parseInt(query(connection, "SELECT COUNT(*) FROM t"));
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"CONNECTOR_J", "POSTGRESQL", "MYSQL"})
    @SideBySide
    void readsGoOnWhileNoServerIsWritableAndWritesResumeLater(JdbcFlavor flavor) throws Exception {
        try (TestServer server = flavor.launchServer();
                Scene scene = new Scene(flavor, server)) {
            Duration period = ofMillis(400);
            PulseDataSource pool = scene.start(scene.settings().heartbeatPeriod(period));
            execute(pool, "CREATE TABLE t (id INT)");

            try (Load reads = new Load(pool, "SELECT COUNT(*) FROM t")) {
                server.setReadOnly(true);
                scene.awaitBeats(3);
                assertThat(scene.relay.dials())
                        .as("no write has been refused yet")
                        .isZero();
                Duration searching = timeOf(() -> {
                    eventually().until(() -> {
                        assertThatThrownBy(() -> execute(pool, WRITE)).hasMessageContaining("read-only");
                        return scene.log.lines().stream().anyMatch(line -> line.contains("turned read-only"));
                    });
                    for (int i = 0; i < 30; i++) {
                        assertThatThrownBy(() -> execute(pool, WRITE)).hasMessageContaining("read-only");
                    }
                });
                assertThat((long) scene.relay.dials()).isLessThanOrEqualTo(2 + searching.dividedBy(ofMillis(250)));
                assertThat(pool.statistics().closed(CloseReason.DEMOTED)).isZero();

                server.setReadOnly(false);
                eventually().until(() -> scene.log.lines().contains("INFO a writable server is back"));
                execute(pool, WRITE);
                reads.stop();
                assertThat(reads.errors).isEmpty();
            }
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"CONNECTOR_J", "POSTGRESQL", "MYSQL"})
    @SideBySide
    void aPoolOnAReplicaDoesNotChurn(JdbcFlavor flavor) throws Exception {
        try (TestServer server = flavor.launchServer();
                Scene scene = new Scene(flavor, server)) {
            server.setReadOnly(true);
            PulseDataSource pool = scene.start(scene.settings().heartbeatPeriod(ofMillis(50)));

            Duration refused = timeOf(() -> {
                for (int i = 0; i < 5; i++) {
                    assertThatThrownBy(() -> execute(pool, "CREATE TABLE t (id INT)"))
                            .hasMessageContaining("read-only");
                    scene.awaitBeats(2);
                }
            });

            assertThat((long) scene.relay.dials())
                    .as("one look in five seconds")
                    .isLessThanOrEqualTo(1 + refused.toSeconds() / 5);
            assertThat(pool.statistics().closed(CloseReason.DEMOTED)).isZero();
            assertThat(pool.statistics().open()).isEqualTo(Scene.SIZE);
        }
    }

    @OnConnectorJ
    @SideBySide
    void behindAProxyTheRoleIsLeftToTheProxy(JdbcFlavor flavor) throws Exception {
        try (TestServer server = flavor.launchServer();
                Scene scene = new Scene(flavor, server)) {
            PulseDataSource pool = scene.start(scene.settings().proxy(true).heartbeatPeriod(ofMillis(50)));

            server.setReadOnly(true);
            assertThatThrownBy(() -> execute(pool, "CREATE TABLE t (id INT)")).hasMessageContaining("read-only");
            scene.awaitBeats(5);

            assertThat(scene.relay.dials()).isZero();
        }
    }

    @OnEachDriver
    void theSameErrorForAnotherCauseDoesNotEmptyThePool(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            PulseDataSource pool = scene.start(scene.settings().heartbeatPeriod(ofMillis(50)));
            String refused = scene.isPostgres()
                    ? "DO $$ BEGIN RAISE SQLSTATE '25006'; END $$"
                    : "SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = 1290, MESSAGE_TEXT = 'secure-file-priv'";

            for (int i = 0; i < 5; i++) {
                SQLException error = catchThrowableOfType(SQLException.class, () -> execute(pool, refused));
                assertThat(error.getErrorCode() + " " + error.getSQLState()).isIn("1290 HY000", "0 25006");
                scene.awaitBeats(1);
            }

            assertThat(pool.statistics().closed(CloseReason.DEMOTED)).isZero();
            assertThat(pool.statistics().closed(CloseReason.BROKEN)).isZero();
        }
    }

    @OnConnectorJ
    @SideBySide
    void searchForAWritableServerRetiresNothingWhileLoginsFail(JdbcFlavor flavor) throws Exception {
        try (TestServer server = flavor.launchServer();
                Scene scene = new Scene(flavor, server)) {
            PulseDataSource pool = scene.start(scene.settings().heartbeatPeriod(ofMillis(200)));
            server.setPassword(scene.database.user(), "rotated");
            server.setReadOnly(true);

            assertThatThrownBy(() -> execute(pool, "CREATE TABLE t (id INT)")).hasMessageContaining("read-only");
            eventually().until(() -> scene.failedConnects.get() > 0);
            scene.awaitBeats(2 * Scene.SIZE);

            assertThat(pool.statistics().open()).isEqualTo(Scene.SIZE);
            assertThat(query(pool, "SELECT 1")).isEqualTo("1");
        }
    }
}
