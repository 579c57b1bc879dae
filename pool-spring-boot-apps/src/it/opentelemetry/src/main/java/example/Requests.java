package example;

import dev.pulsepool.PulsePool;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Map;
import javax.sql.DataSource;

/** The agent makes a span for each of these methods, as it would for a web request. */
final class Requests {

    private Requests() {}

    static void query(DataSource pool) throws SQLException {
        try (Connection connection = pool.getConnection();
                Statement statement = connection.createStatement()) {
            statement.executeQuery("SELECT amount FROM entry").close();
        }
    }

    /** Leaves the pool a session to reset and a transaction to roll back. */
    static void untidy(DataSource pool, boolean postgres) throws SQLException {
        try (Connection connection = pool.getConnection()) {
            connection.setAutoCommit(false);
            try (Statement statement = connection.createStatement();
                    PreparedStatement insert = connection.prepareStatement("INSERT INTO entry VALUES (?)")) {
                statement.execute(postgres ? "SET lock_timeout = 7" : "SET lock_wait_timeout = 7");
                statement.execute("CREATE TEMPORARY TABLE IF NOT EXISTS scratch (n INT)");
                insert.setInt(1, 1);
                insert.executeUpdate();
                insert.addBatch();
                insert.addBatch();
                insert.executeBatch();
            }
        }
    }

    /** Has the pool send SQL of its own on this thread, and leaves some for the next borrower's. */
    static void particular(PulsePool pool, boolean postgres) throws SQLException {
        Map<String, String> variables = Map.of(postgres ? "lock_timeout" : "lock_wait_timeout", "9");
        try (Connection connection = pool.getConnectionFor(null, variables)) {
            if (postgres) {
                // The driver runs a statement for this, and the pool one to learn the way back.
                connection.setSchema("public");
            }
            connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
            connection.setReadOnly(true);
            try (PreparedStatement statement = connection.prepareStatement("SELECT amount FROM entry")) {
                statement.executeQuery().close();
            }
        }
    }

    /** The pool tells its listeners of this from within the request. */
    static void refused(PulsePool pool) {
        try {
            pool.getConnection(Duration.ofMillis(50)).close();
        } catch (SQLException expected) {
            return;
        }
        throw new IllegalStateException("The pool was not full");
    }

    /** Called by a listener, on one of the pool's threads. */
    static void heard() {}
}
