package dev.pulsepool.benchmarks.support;

import dev.pulsepool.testkit.EmbeddedMariaDb;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.OracleMySql;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** How the suites reach a server, whichever they were given: by Connector/J, or by PostgreSQL's driver. */
public final class Servers {
    private Servers() {}

    public static JdbcFlavor flavorOf(TestServer server) {
        if (server instanceof OracleMySql) {
            return JdbcFlavor.MYSQL;
        }
        return server instanceof EmbeddedMariaDb ? JdbcFlavor.CONNECTOR_J : JdbcFlavor.POSTGRESQL;
    }

    public static String url(TestDatabase database) {
        return database.url(flavorOf(database.server()));
    }

    public static String url(TestDatabase database, FaultRelay relay) {
        return database.url(flavorOf(database.server()), relay);
    }

    public static Connection connect(TestDatabase database) throws SQLException {
        return database.connect(flavorOf(database.server()));
    }

    /** Its product and the version that it reports, such as "Oracle MySQL 8.4.2". */
    public static String nameOf(TestServer server) throws SQLException {
        JdbcFlavor flavor = flavorOf(server);
        String product = flavor == JdbcFlavor.MYSQL ? "Oracle MySQL" : flavor.isPostgres() ? "PostgreSQL" : "MariaDB";
        try (Connection connection = server.adminConnection();
                Statement statement = connection.createStatement();
                ResultSet rows =
                        statement.executeQuery(flavor.isPostgres() ? "SHOW server_version" : "SELECT VERSION()")) {
            rows.next();
            return product + " " + rows.getString(1).replaceFirst("[^\\d.].*", "");
        }
    }
}
