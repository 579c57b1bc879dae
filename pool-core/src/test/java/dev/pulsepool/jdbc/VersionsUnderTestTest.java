package dev.pulsepool.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import org.junit.jupiter.params.ParameterizedTest;

/** A run on another version proves nothing if the usual server or driver stands in for it. */
class VersionsUnderTestTest {

    @ParameterizedTest
    @EachFlavor
    void serverAndDriverAreThoseThatTheRunAsksFor(JdbcFlavor flavor) throws SQLException {
        try (TestDatabase database = flavor.server().createDatabase();
                Connection connection = database.connect(flavor)) {
            DatabaseMetaData found = connection.getMetaData();
            String server = found.getDatabaseProductVersion();
            if (flavor.isPostgres()) {
                assertThat(server).startsWith(System.getProperty("testkit.postgres.version", "14"));
            } else if (flavor == JdbcFlavor.MYSQL) {
                assertThat(server)
                        .startsWith(System.getProperty("testkit.mysql.version", ""))
                        .doesNotContain("MariaDB");
                assertThat(found.getDriverVersion()).contains(System.getProperty("expected.connector-j.version", ""));
            } else {
                assertThat(server).contains("MariaDB");
            }
        }
    }
}
