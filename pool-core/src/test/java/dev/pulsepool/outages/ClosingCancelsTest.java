package dev.pulsepool.outages;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.eventually;
import static dev.pulsepool.outages.Waiting.inBackground;
import static dev.pulsepool.outages.Waiting.resultOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.pulsepool.testkit.HaProxy;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;

/** Closing a connection or the pool cancels the statement that runs on it, and no other. */
@Tag("long")
class ClosingCancelsTest {

    private static final String UPDATE = "UPDATE t SET n = 1";

    /** PostgreSQL cancels only for a secret key, so there a cancel cannot hit a stranger. */
    private static final List<JdbcFlavor> KILL_BY_ID = List.of(JdbcFlavor.MYSQL, JdbcFlavor.MARIADB);

    private interface Closing {
        AutoCloseable of(Pool pool, Connection connection);
    }

    private static final Closing CONNECTION = (pool, connection) -> connection;
    private static final Closing POOL = (pool, connection) -> pool;

    @SideBySide
    Stream<DynamicTest> anUpdateThatWaitsForALockNeverLands() {
        return new Cases()
                .add("the connection closes", Cases.DRIVERS, Contender.OURS, trial -> neverLands(trial, CONNECTION))
                .add(
                        "the connection closes",
                        List.of(JdbcFlavor.POSTGRESQL),
                        List.of(Contender.HIKARI),
                        trial -> neverLands(trial, CONNECTION))
                .add("the pool closes", Cases.DRIVERS, Contender.OURS, trial -> neverLands(trial, POOL))
                .run();
    }

    private static void neverLands(Trial trial, Closing closing) throws Exception {
        Pool pool = trial.start(trial.pool(trial.relay().port()));
        Connection witness = trial.connect();
        Connection connection = trial.own(pool.borrow());
        Connection holder = trial.connect();
        execute(holder, "CREATE TABLE t (id INT PRIMARY KEY, n INT)", "INSERT INTO t VALUES (1, 0)");
        holder.setAutoCommit(false);
        query(holder, "SELECT n FROM t FOR UPDATE");
        trial.ready();
        Future<Throwable> update = inBackground(() -> catchThrowable(() -> execute(connection, UPDATE)));
        eventually("the update waits").until(() -> Sql.isRunning(trial.flavor, witness, UPDATE));

        close(closing.of(pool, connection));
        assertThat(resultOf(update)).isInstanceOf(SQLException.class);
        // The server acts on a cancel a moment after it has acknowledged it.
        Thread.sleep(2000);
        holder.commit();

        eventually("the update has ended").until(() -> !Sql.isRunning(trial.flavor, witness, UPDATE));
        assertThat(query(witness, "SELECT n FROM t"))
                .as("the value that the update would make 1")
                .isEqualTo("0");
    }

    @SideBySide
    Stream<DynamicTest> behindARoundRobinNoStrangersStatementIsKilled() {
        try (OwnServers near = new OwnServers();
                OwnServers far = new OwnServers()) {
            return new Cases()
                    .add(
                            "the connection closes",
                            KILL_BY_ID,
                            Contender.OURS,
                            trial -> sparesTheStranger(trial, near, far, CONNECTION))
                    .add(
                            "the pool closes",
                            KILL_BY_ID,
                            Contender.OURS,
                            trial -> sparesTheStranger(trial, near, far, POOL))
                    .run();
        }
    }

    /** The stranger has the same account and session id as the borrower, on the server that the next dial reaches. */
    private static void sparesTheStranger(Trial trial, OwnServers near, OwnServers far, Closing closing)
            throws Exception {
        TestServer ours = near.of(trial.flavor);
        TestServer theirs = far.of(trial.flavor);
        Pool pool;
        Connection connection;
        BlockedCall strangers;
        BlockedCall borrowers;
        // Every login takes an id, so the cases set up one at a time.
        synchronized (ours) {
            TestDatabase database = trial.databaseOn(ours);
            TestDatabase copy = trial.copyOn(theirs);
            Connection holder = trial.own(copy.connect(trial.flavor));
            // Room for the dials that the pool makes to the stranger's server.
            loginAtOrPast(trial.flavor, database, idOf(holder) + 10).close();
            HaProxy proxy = trial.own(HaProxy.before(ours, theirs));
            pool = trial.start(trial.pool(proxy.port()).maxSize(4));
            connection = borrowOn(trial, pool, ours);
            Connection stranger = trial.own(loginAtOrPast(trial.flavor, copy, idOf(connection)));
            assertThat(idOf(stranger)).isEqualTo(idOf(connection));
            strangers = new BlockedCall(trial.flavor, holder, stranger);
            borrowers = new BlockedCall(trial.flavor, trial.connect(), connection);
            eventually("the next turn is the stranger's server").until(() -> {
                try (Connection turn =
                        DriverManager.getConnection(trial.url(proxy.port()), database.user(), database.password())) {
                    return portOf(turn) == ours.port();
                }
            });
        }
        trial.ready();

        close(closing.of(pool, connection));
        eventually("the borrower is freed").until(borrowers.result::isDone);
        // Time for a cancel that is sent in the background.
        Thread.sleep(2000);

        strangers.finish();
    }

    private static Connection borrowOn(Trial trial, Pool pool, TestServer server) throws SQLException {
        Connection connection = trial.own(pool.borrow());
        if (portOf(connection) == server.port()) {
            return connection;
        }
        try (connection) {
            return borrowOn(trial, pool, server);
        }
    }

    private static Connection loginAtOrPast(JdbcFlavor flavor, TestDatabase database, int id) throws SQLException {
        Connection connection = database.connect(flavor);
        while (idOf(connection) < id) {
            connection.close();
            connection = database.connect(flavor);
        }
        return connection;
    }

    private static int idOf(Connection connection) throws SQLException {
        return Integer.parseInt(query(connection, "SELECT CONNECTION_ID()"));
    }

    private static int portOf(Connection connection) throws SQLException {
        return Integer.parseInt(query(connection, "SELECT @@port"));
    }

    /** Fails if the close waits for the statement. */
    private static void close(AutoCloseable target) throws Exception {
        resultOf(inBackground(() -> {
            target.close();
            return null;
        }));
    }
}
