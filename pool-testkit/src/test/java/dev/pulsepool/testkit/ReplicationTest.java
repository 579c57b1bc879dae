package dev.pulsepool.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assumptions.assumeThat;
import static org.awaitility.Awaitility.await;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("long")
@Timeout(300)
@ParameterizedClass
@EnumSource(names = {"CONNECTOR_J", "POSTGRESQL", "MYSQL"})
class ReplicationTest {
    private final JdbcFlavor flavor;
    private final Replication shared;
    private final ReplicaServer replica;
    private TestDatabase database;

    ReplicationTest(JdbcFlavor flavor) {
        this.flavor = flavor;
        shared = Replication.shared(flavor);
        replica = shared.replica(0);
    }

    @BeforeEach
    void createTable() throws SQLException {
        database = withTable(shared);
    }

    @AfterEach
    void dropDatabase() {
        database.close();
    }

    @Test
    void aReplicaHasThePrimarysRowsAndRefusesWrites() throws SQLException {
        insert(database);
        shared.awaitCaughtUp();

        try (FaultRelay relay = FaultRelay.to(replica.server())) {
            assertThat(rows(database, replica.url(database, flavor, relay))).isOne();
        }
        assertThatThrownBy(() -> insert(database, replica)).hasMessageContaining("read-only");
    }

    @Test
    void aPausedReplicaFallsBehindUntilItResumes() throws SQLException {
        replica.pauseApply();
        // Changing the delay restarts threads, and must leave the paused one alone.
        replica.delay(Duration.ZERO);
        missesARowUntil(replica::resumeApply);
    }

    @Test
    void aDisconnectedReplicaFallsBehindUntilItReconnects() throws SQLException {
        replica.disconnect();
        replica.delay(Duration.ZERO);
        missesARowUntil(replica::reconnect);
    }

    @Test
    void aReplicaThatIsPausedAndDisconnectedNeedsBothUndone() throws SQLException {
        replica.pauseApply();
        replica.disconnect();
        replica.reconnect();
        missesARowUntil(replica::resumeApply);
    }

    @Test
    void aDelayHoldsChangesBackUntilItEnds() throws SQLException {
        replica.delay(Duration.ofHours(1));
        insert(database);
        staysEmpty();

        replica.delay(Duration.ZERO);
        shared.awaitCaughtUp();

        assertThat(rows(database, replica)).isOne();
    }

    @Test
    void aStalledReplicaIsNotWaitedFor() throws SQLException {
        try (Pause pause = replica.server().pause()) {
            insert(database);
            shared.awaitCaughtUp();
        }
        shared.awaitCaughtUp();

        assertThat(rows(database, replica)).isOne();
    }

    @Test
    void aKilledReplicaComesBackReplicating() throws SQLException {
        replica.disconnect();
        replica.pauseApply();
        try (Connection open = replica.server().adminConnection()) {
            replica.kill();
            assertThat(open.isValid(10)).isFalse();
        }
        insert(database);

        replica.server().start();
        shared.awaitCaughtUp();

        assertThat(rows(database, replica)).isOne();
    }

    @Test
    void theAdminMakesAnErrantGtidOnlyOnRequest() {
        assumeThat(flavor.isPostgres()).isFalse();
        AbstractServer server = (AbstractServer) replica.server();
        String logged = flavor == JdbcFlavor.MYSQL ? "SELECT @@global.gtid_executed" : "SELECT @@gtid_binlog_state";
        // A GTID names the server that made it.
        String own = flavor == JdbcFlavor.MYSQL
                ? server.query("SELECT @@server_uuid").get(0)
                : "0-2-";

        server.setPassword(database.user(), "local");
        assertThat(server.query(logged).get(0)).doesNotContain(own);

        server.execute("SET sql_log_bin = 1", "DROP TABLE " + database.name() + ".t");
        assertThat(server.query(logged).get(0)).contains(own);
    }

    @Test
    void aPromotedReplicaGoesItsOwnWayWhileTheOtherFollowsThroughRestarts() throws SQLException {
        try (Replication own = Replication.launch(flavor, 2)) {
            TestDatabase split = withTable(own);
            ReplicaServer promoted = own.replica(0);
            ReplicaServer follower = own.replica(1);

            promoted.promote();
            insert(split, promoted);
            promoted.kill();
            follower.server().stop();
            insert(split);
            own.awaitCaughtUp();
            promoted.server().start();
            follower.server().start();
            insert(split, promoted);
            own.primary().stop();
            own.primary().start();
            insert(split);
            insert(split);
            own.awaitCaughtUp();

            assertThat(rows(split, follower)).isEqualTo(3);
            assertThat(rows(split, promoted)).isEqualTo(2);
            assertThatThrownBy(promoted::reconnect).hasMessageContaining("promoted");
        }
    }

    private void missesARowUntil(Runnable remedy) throws SQLException {
        insert(database);
        shared.awaitCaughtUp();
        staysEmpty();

        remedy.run();
        shared.awaitCaughtUp();

        assertThat(rows(database, replica)).isOne();
    }

    private void staysEmpty() {
        await().during(Duration.ofMillis(300)).until(() -> rows(database, replica) == 0);
    }

    private TestDatabase withTable(Replication replication) throws SQLException {
        TestDatabase created = replication.createDatabase();
        execute(created, replication.replica(0).url(created, flavor), "SELECT 1");
        execute(created, created.url(flavor), "CREATE TABLE t (n INT)");
        replication.awaitCaughtUp();
        return created;
    }

    private void insert(TestDatabase into) throws SQLException {
        execute(into, into.url(flavor), "INSERT INTO t VALUES (1)");
    }

    private void insert(TestDatabase into, ReplicaServer on) throws SQLException {
        execute(into, on.url(into, flavor), "INSERT INTO t VALUES (1)");
    }

    private int rows(TestDatabase of, ReplicaServer on) throws SQLException {
        return rows(of, on.url(of, flavor));
    }

    private static int rows(TestDatabase of, String url) throws SQLException {
        try (Connection connection = DriverManager.getConnection(url, of.user(), of.password());
                ResultSet count = connection.createStatement().executeQuery("SELECT COUNT(*) FROM t")) {
            count.next();
            return count.getInt(1);
        }
    }

    private static void execute(TestDatabase on, String url, String sql) throws SQLException {
        try (Connection connection = DriverManager.getConnection(url, on.user(), on.password());
                Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }
}
