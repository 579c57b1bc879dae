package dev.pulsepool.sessions;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import javax.sql.DataSource;

/** Borrows of the kinds that several tests make. */
final class Borrows {

    interface Use {
        void of(Connection connection) throws SQLException;
    }

    private Borrows() {}

    static void borrow(DataSource pool, Use use) throws SQLException {
        try (Connection connection = pool.getConnection()) {
            use.of(connection);
        }
    }

    /** Uses a borrow with that variable, unless the pool refuses it by name. Returns whether it was lent. */
    static boolean unlessRefused(PulseDataSource pool, String name, String value, Use use) throws SQLException {
        Connection connection;
        try {
            connection = pool.getConnectionFor(null, Map.of(name, value));
        } catch (SQLException refusal) {
            assertThat(refusal.getMessage()).as("the refusal").containsIgnoringCase(name);
            return false;
        }
        try (connection) {
            use.of(connection);
        }
        return true;
    }

    /** The calls of Spring's transaction manager, for a transaction that names its isolation level. */
    static void transaction(DataSource pool, int isolation, Use use) throws SQLException {
        try (Connection connection = pool.getConnection()) {
            int before = connection.getTransactionIsolation();
            if (before != isolation) {
                connection.setTransactionIsolation(isolation);
            }
            commitAfter(connection, use);
            if (before != isolation) {
                connection.setTransactionIsolation(before);
            }
        }
    }

    /** The calls of Spring's transaction manager, for a read-only transaction. */
    static void readOnlyTransaction(DataSource pool, Use use) throws SQLException {
        try (Connection connection = pool.getConnection()) {
            connection.setReadOnly(true);
            commitAfter(connection, use);
            connection.setReadOnly(false);
        }
    }

    static void commitAfter(Connection connection, Use use) throws SQLException {
        connection.setAutoCommit(false);
        use.of(connection);
        connection.commit();
        connection.setAutoCommit(true);
    }
}
