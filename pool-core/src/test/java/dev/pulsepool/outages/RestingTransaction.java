package dev.pulsepool.outages;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.SQLException;

/** A borrower's transaction that has written one row and has no call under way. */
final class RestingTransaction {

    private final Connection connection;
    private final Connection witness;

    RestingTransaction(Trial trial, Pool pool) throws Exception {
        witness = trial.connect();
        execute(witness, "CREATE TABLE resting (id INT)");
        connection = trial.own(pool.borrow());
        connection.setAutoCommit(false);
        execute(connection, "INSERT INTO resting VALUES (1)");
    }

    /** Writes another row, and fails unless both are committed. */
    void finish() throws SQLException {
        execute(connection, "INSERT INTO resting VALUES (2)");
        connection.commit();
        assertThat(query(witness, "SELECT COUNT(*) FROM resting")).isEqualTo("2");
    }
}
