package dev.pulsepool;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.poolOn;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import org.junit.jupiter.params.ParameterizedTest;

class FirstQueryTest {

    @ParameterizedTest
    @EachFlavor
    void poolServesQueriesReplacesKilledConnectionsAndLeavesNothingOpen(JdbcFlavor flavor) throws Exception {
        try (TestDatabase database = flavor.server().createDatabase()) {
            try (PulseDataSource pool = poolOn(database, flavor).maxSize(3).build()) {
                execute(pool, "CREATE TABLE t (id INT)");
                try (Connection connection = pool.getConnection()) {
                    connection.setAutoCommit(false);
                    execute(connection, "INSERT INTO t VALUES (1)");
                }
                assertThat(query(pool, "SELECT COUNT(*) FROM t")).isEqualTo("0");
                await().until(() -> pool.heartbeat().latency() != null);
                assertThat(database.connectionCount()).isEqualTo(4);

                database.killConnections();

                await().until(() -> pool.statistics().closed(CloseReason.BROKEN) > 0);
                await().until(() -> pool.heartbeat().up() && pool.statistics().idle() == 3);
            }
            await().until(() -> database.connectionCount() == 0);
        }
    }
}
