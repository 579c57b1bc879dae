package dev.pulsepool.benchmarks.faults;

import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;

/** A server that answers, but no longer as it did. */
final class ServerFaults {
    private ServerFaults() {}

    static Outcome demotion(Rig rig) throws Exception {
        TestDatabase database = rig.database;
        TestServer promoted = database.server();
        TestServer primary = rig.own(Servers.flavorOf(promoted).launchServer());
        String table = "CREATE TABLE " + database.name() + ".writes (id INT AUTO_INCREMENT PRIMARY KEY)";
        promoted.execute(table);
        primary.execute(
                "CREATE DATABASE " + database.name(),
                table,
                "CREATE USER " + database.user() + " IDENTIFIED BY '" + database.password() + "'",
                "GRANT ALL ON " + database.name() + ".* TO " + database.user());
        rig.relay.redirectTo(primary.port());

        Load load = rig.load(rig.warmPool(), "INSERT INTO writes () VALUES ()");
        rig.pause(1000);
        rig.relay.redirectTo(promoted.port());
        primary.setReadOnly(true);
        rig.pause(5000);
        load.close();
        try (Connection connection = Servers.connect(database)) {
            boolean moved =
                    !Sql.numbers(connection, "SELECT id FROM writes LIMIT 1").isEmpty();
            int most = load.mostErrorsOfOneThread();
            return new Outcome(
                    moved && most <= 1,
                    load.errors() + " failed, " + (moved ? "at most " + most + " a thread" : "never moved"));
        }
    }

    static Outcome loginsRefused(Rig rig) throws Exception {
        TestDatabase database = rig.database;
        PoolSpec spec = rig.spec(3, "");
        OpenPool pool = rig.open(spec);
        List<Long> pooled = new ArrayList<>();
        for (Connection connection : pool.hold(spec.maxSize())) {
            try (connection) {
                pooled.addAll(Sql.numbers(connection, "SELECT CONNECTION_ID()"));
            }
        }
        rig.ready();
        database.server().setPassword(database.user(), "changed");
        killAllBut(database, pooled);

        Duration length = rig.millis(35_000);
        Load load = rig.load(pool.dataSource(), "SELECT 1");
        Future<Boolean> query = Tasks.start(() -> {
            try (Connection connection = pool.dataSource().getConnection()) {
                // An interrupted SLEEP gives 1.
                return Sql.numbers(connection, "SELECT SLEEP(" + length.toMillis() / 1000.0 + ")")
                        .equals(List.of(0L));
            } catch (SQLException e) {
                return false;
            }
        });
        boolean finished = Tasks.await(query, length.plusSeconds(5)).orElse(false);
        return new Outcome(
                finished && load.errors() == 0 && load.served() > 0,
                load.errors() + " errors, query " + (finished ? "finished" : "cut"));
    }

    /** Kills the heartbeat's connection, for a pool that has one. */
    private static void killAllBut(TestDatabase database, List<Long> spared) throws SQLException {
        try (Connection admin = database.server().adminConnection()) {
            for (long id : Sql.numbers(
                    admin, "SELECT id FROM information_schema.processlist WHERE user = '" + database.user() + "'")) {
                if (!spared.contains(id)) {
                    Sql.execute(admin, "KILL CONNECTION " + id);
                }
            }
        }
    }
}
