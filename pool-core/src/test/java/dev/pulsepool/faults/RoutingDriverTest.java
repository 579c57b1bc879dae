package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.faults.Waiting.eventually;
import static dev.pulsepool.faults.Waiting.failureOf;
import static dev.pulsepool.faults.Waiting.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.concurrent.Future;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Drivers that reconnect or change hosts by themselves. */
class RoutingDriverTest {

    @ParameterizedTest
    @EnumSource(names = {"CONNECTOR_J", "MARIADB"})
    @SideBySide
    void noPartOfABatchLandsAfterItsConnectionIsClosed(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor);
                Connection holder = scene.database.connect(flavor)) {
            String address = scene.relay.host() + ":" + scene.relay.port();
            String url = flavor == JdbcFlavor.MARIADB
                    ? scene.url(false).replace("//" + address, "sequential://" + address + "," + address)
                    : scene.url(false) + "&autoReconnect=true";
            PulseDataSource pool = scene.start(scene.settings().url(url));
            execute(holder, "CREATE TABLE t (id INT PRIMARY KEY, n INT)", "INSERT INTO t VALUES (1, 0), (2, 0)");
            holder.setAutoCommit(false);
            query(holder, "SELECT n FROM t WHERE id = 1 FOR UPDATE");
            String running =
                    "SELECT COUNT(*) FROM information_schema.processlist WHERE db = DATABASE() AND info LIKE 'UPDATE%'";
            Connection connection = pool.getConnection();
            Future<int[]> batch = inBackground(() -> {
                Statement statement = connection.createStatement();
                statement.addBatch("UPDATE t SET n = 1 WHERE id = 1");
                statement.addBatch("UPDATE t SET n = 10 WHERE id = 2");
                return statement.executeBatch();
            });
            eventually().until(() -> query(holder, running).equals("1"));

            connection.close();

            assertThat((Throwable) failureOf(batch)).isInstanceOf(SQLException.class);
            eventually().until(() -> query(holder, running).equals("0"));
            holder.commit();
            assertThat(query(holder, "SELECT SUM(n) FROM t")).isEqualTo("0");
            pool.close();
            eventually().until(() -> scene.relay.openClientSockets() == 0);
        }
    }

    @ParameterizedTest
    @EnumSource(names = "POSTGRESQL")
    @SideBySide
    void theLastHostGetsAllTheTimeItNeedsWhenTheDriverHasLeftTheFirst(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor);
                FaultRelay first = FaultRelay.to(scene.server)) {
            first.resetNew();
            scene.relay.silenceAll();
            String url = scene.url(false).replace("//", "//" + first.host() + ":" + first.port() + ",");
            PulseDataSource pool = scene.startUnsettled(scene.settings()
                    .url(url)
                    .connectTimeout(Duration.ofSeconds(1))
                    .initializationTimeout(Duration.ofMillis(-1)));

            scene.awaitDials(2);
            eventually().until(() -> pool.heartbeat().loginFailure() != null);

            assertThat(pool.heartbeat().loginFailure()).contains("got no answer");
            assertThat(scene.relay.openClientSockets())
                    .as("dials that are kept open")
                    .isGreaterThanOrEqualTo(2);
        }
    }
}
