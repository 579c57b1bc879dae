package dev.pulsepool.testkit;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(300)
class PgBouncerTest {
    @Test
    void clientsShareAServerSessionBetweenTransactions() throws SQLException {
        try (TestDatabase database = JdbcFlavor.POSTGRESQL.server().createDatabase();
                PgBouncer bouncer = PgBouncer.before(database, "default_pool_size=1");
                Connection first = connect(bouncer, database);
                Connection second = connect(bouncer, database)) {
            first.createStatement().execute("SET search_path = left_behind");
            assertThat(searchPath(second)).isEqualTo("left_behind");
        }
    }

    @Test
    void theDatabasesOptionsMayHoldQuotes() throws SQLException {
        try (TestDatabase database = JdbcFlavor.PGBOUNCER.server().createDatabase();
                PgBouncer bouncer = PgBouncer.before(database, Map.of("connect_query", "SET search_path = 'tenant'"));
                Connection connection = connect(bouncer, database)) {
            assertThat(searchPath(connection)).isEqualTo("tenant");
        }
    }

    private static Connection connect(PgBouncer bouncer, TestDatabase database) throws SQLException {
        return DriverManager.getConnection(bouncer.url(), database.user(), database.password());
    }

    private static String searchPath(Connection connection) throws SQLException {
        try (ResultSet row = connection.createStatement().executeQuery("SHOW search_path")) {
            row.next();
            return row.getString(1);
        }
    }
}
