package dev.pulsepool.benchmarks.support;

import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestServer;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;
import org.opentest4j.TestAbortedException;
import picocli.CommandLine.Option;

/** A suite that runs Connector/J on Oracle MySQL, or on MariaDB where there is no MySQL. */
public abstract class ServerSuite extends Suite {
    private enum Product {
        MYSQL,
        MARIADB
    }

    @Option(
            names = "--server",
            paramLabel = "SERVER",
            description = "mysql or mariadb. By default MySQL, and MariaDB if that cannot be had.")
    private @Nullable Product chosen;

    /** Starts the suite's server, which the caller closes, and says which it is. The options are mysqld's. */
    protected final TestServer launchServer(String... options) throws SQLException {
        TestServer server = launchPreferred(options);
        print("Server: " + Servers.nameOf(server) + ", through Connector/J.\n");
        return server;
    }

    private TestServer launchPreferred(String... options) {
        if (chosen != Product.MARIADB) {
            try {
                return JdbcFlavor.MYSQL.launchServer(options);
            } catch (TestAbortedException noMySql) {
                if (chosen == Product.MYSQL) {
                    throw noMySql;
                }
                print(
                        "Oracle MySQL cannot be had here, so MariaDB stands in for it. CONTRIBUTING.md says how to get it.\n");
            }
        }
        return JdbcFlavor.CONNECTOR_J.launchServer(options);
    }
}
