package dev.pulsepool.outages;

import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.eventually;
import static dev.pulsepool.outages.Waiting.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.Future;
import java.util.function.Consumer;

/** A query that streams ten rows a second while no other connection to its address can be had. */
final class Export {

    private Export() {}

    static void receivesAllRows(Trial trial, int total, Consumer<FaultRelay> hangNewConnects) throws Exception {
        FaultRelay relay = trial.relay();
        Pool pool = trial.start(trial.pool(relay.port()));
        Connection direct = trial.connect();
        Connection connection = trial.own(pool.borrow());
        List<String> others = Sql.otherSessions(trial.flavor, direct);
        others.remove(query(connection, Sql.sessionId(trial.flavor)));
        trial.ready();
        // Each row overflows the server's send buffer, so it leaves at once.
        String sql = trial.flavor.isPostgres()
                ? "SELECT pg_sleep(0.1), repeat('x', 17000) FROM generate_series(1, %d)"
                : "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)"
                        + " SELECT SLEEP(0.1), REPEAT('x', 17000) FROM n";
        Future<Integer> rows = inBackground(() -> count(trial.flavor, connection, sql.formatted(total)));
        eventually("the export runs").until(() -> Sql.isRunning(trial.flavor, direct, sql.formatted(total)));

        hangNewConnects.accept(relay);
        Sql.kill(trial.flavor, direct, others);

        assertThat(rows.get()).isEqualTo(total);
    }

    private static int count(JdbcFlavor flavor, Connection connection, String sql) {
        int count = 0;
        try (Statement statement = connection.createStatement()) {
            statement.setFetchSize(flavor == JdbcFlavor.MYSQL ? Integer.MIN_VALUE : 1);
            try (ResultSet rows = statement.executeQuery(sql)) {
                while (rows.next()) {
                    count++;
                }
            }
            return count;
        } catch (SQLException e) {
            throw new AssertionError("Cut at row " + count, e);
        }
    }
}
