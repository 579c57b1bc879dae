package dev.pulsepool.xa;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.Databases;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.Replication;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.xa.Manager.Transaction;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** pgjdbc prepares its statements anew only if it sees the path change, also where the pool makes that change. */
@Tag("long")
class SearchPathTest {
    private static final JdbcFlavor FLAVOR = JdbcFlavor.POSTGRESQL;
    private static final String[] TABLES = {
        "CREATE TABLE item (a INT)", "CREATE SCHEMA wide", "CREATE TABLE wide.item (a INT, b INT)"
    };

    private static int columnsOfItem(Connection connection) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement("SELECT * FROM item");
                ResultSet rows = statement.executeQuery()) {
            return rows.getMetaData().getColumnCount();
        }
    }

    @Test
    void borrowsThatShareABranchRunOneStatementInTwoSchemas() throws Exception {
        try (Bank bank = new Bank(FLAVOR)) {
            PulseDataSource pool = bank.pool("driver-properties.prepareThreshold=1");
            execute(pool, TABLES);
            Transaction transaction = bank.manager.begin();
            try (Connection tenant = pool.getConnection();
                    Connection plain = pool.getConnection()) {
                tenant.setSchema("wide");
                for (int turn = 0; turn < 2; turn++) {
                    assertThat(columnsOfItem(tenant)).isEqualTo(2);
                    assertThat(columnsOfItem(plain)).isEqualTo(1);
                }
            }
            assertThat(transaction.branches).hasSize(1);
            transaction.commit();
        }
    }

    @Test
    void aPathThatWasSetOnAReplicaHoldsForAStatementThatThePrimaryHasPrepared() throws Exception {
        Replication servers = Replication.shared(FLAVOR);
        try (TestDatabase database = servers.createDatabase();
                PulseDataSource pool = Databases.poolOn(database, FLAVOR)
                        .replica("a", servers.replica(0).url(database, FLAVOR))
                        .set("driver-properties.prepareThreshold", "1")
                        .maxSize(1)
                        .build()) {
            execute(pool, TABLES);
            try (Connection first = pool.getConnection()) {
                assertThat(columnsOfItem(first)).isEqualTo(1);
            }
            await().until(() -> {
                try (Connection connection = pool.getConnection()) {
                    connection.setAutoCommit(false);
                    connection.setReadOnly(true);
                    if (!query(connection, "SELECT pg_is_in_recovery()::text").equals("true")) {
                        return false;
                    }
                    execute(connection, "SET search_path = wide");
                    connection.commit();
                    connection.setReadOnly(false);
                    assertThat(columnsOfItem(connection)).isEqualTo(2);
                    return true;
                }
            });
        }
    }
}
