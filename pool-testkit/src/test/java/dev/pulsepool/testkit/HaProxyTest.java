package dev.pulsepool.testkit;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.junit.jupiter.api.Test;

class HaProxyTest {
    @Test
    void givesConnectionsToItsServersInTurnUntilItMoves() throws Exception {
        try (TestServer first = EmbeddedMariaDb.launch();
                TestServer second = EmbeddedMariaDb.launch();
                HaProxy proxy = HaProxy.before(first, second)) {
            first.execute("CREATE USER visitor");
            second.execute("CREATE USER visitor");
            assertThat(List.of(reached(proxy), reached(proxy))).containsExactlyInAnyOrder(first.port(), second.port());

            proxy.moveTo(second);

            assertThat(List.of(reached(proxy), reached(proxy))).containsOnly(second.port());
        }
    }

    private static int reached(HaProxy proxy) throws SQLException {
        String url = JdbcFlavor.MARIADB.url(Loopback.HOST, proxy.port(), "", false);
        try (Connection connection = DriverManager.getConnection(url, "visitor", "");
                Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery("SELECT @@port")) {
            rows.next();
            return rows.getInt(1);
        }
    }
}
