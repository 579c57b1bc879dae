package dev.pulsepool.benchmarks.faults;

import com.mysql.cj.jdbc.JdbcConnection;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.support.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** What one borrower leaves behind for the next. Each leak gets a new pool of one, so that none hides another. */
final class StateLeaks {
    private static final int NO_SUCH_TABLE = 1146;
    private static final String SERIALIZABLE = "SELECT @@transaction_isolation = 'SERIALIZABLE'";
    private static final String ELSEWHERE = "SELECT DATABASE() = 'information_schema'";

    private interface Change {
        void make(Connection connection) throws SQLException;
    }

    /** The probe gives a number other than 0 if the change is still there. */
    private record Leak(String name, Change change, String probe) {
        Leak(String name, String probe, String... statements) {
            this(name, connection -> Sql.execute(connection, statements), probe);
        }
    }

    private StateLeaks() {}

    private static List<Leak> leaks(String lock) {
        return List.of(
                new Leak(
                        "transaction",
                        connection -> {
                            connection.setAutoCommit(false);
                            Sql.execute(connection, "INSERT INTO marks VALUES (1)");
                        },
                        "SELECT COUNT(*) FROM marks WHERE id = 1"),
                new Leak(
                        "isolation",
                        connection -> connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE),
                        SERIALIZABLE),
                new Leak("read-only", connection -> connection.setReadOnly(true), "SELECT @@transaction_read_only"),
                new Leak("catalog", connection -> connection.setCatalog("information_schema"), ELSEWHERE),
                new Leak(
                        "unwrapped",
                        connection -> connection
                                .unwrap(JdbcConnection.class)
                                .setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE),
                        SERIALIZABLE),
                new Leak(
                        "START TRANSACTION",
                        "SELECT COUNT(*) FROM marks WHERE id = 2",
                        "START TRANSACTION",
                        "INSERT INTO marks VALUES (2)"),
                new Leak("SET autocommit", "SELECT @@autocommit = 0", "SET autocommit = 0"),
                new Leak("USE", ELSEWHERE, "USE information_schema"),
                new Leak("session variable", "SELECT @@time_zone = '+05:45'", "SET SESSION time_zone = '+05:45'"),
                new Leak("user variable", "SELECT @left_behind IS NOT NULL", "SET @left_behind = 1"),
                new Leak(
                        "temporary table",
                        "SELECT COUNT(*) + 1 FROM scratch",
                        "CREATE TEMPORARY TABLE scratch (id INT)"),
                new Leak(
                        "GET_LOCK",
                        "SELECT IS_USED_LOCK('" + lock + "') IS NOT NULL",
                        "SELECT GET_LOCK('" + lock + "', 0)"));
    }

    static Outcome count(Rig rig) throws Exception {
        rig.database.server().execute("CREATE TABLE " + rig.database.name() + ".marks (id INT PRIMARY KEY)");
        List<Leak> leaks = leaks(rig.database.name());
        List<String> found = new ArrayList<>();
        for (Leak leak : leaks) {
            try (OpenPool pool = rig.open(rig.spec(1, ""))) {
                if (reachesNextBorrower(leak, pool)) {
                    found.add(leak.name());
                }
            }
        }
        // Nothing here is timed, so it was all done before the round's other trials start to measure.
        rig.ready();
        String names = found.isEmpty() || found.size() > 3 ? "" : " (" + String.join(", ", found) + ")";
        return new Outcome(found.isEmpty(), found.size() + " of " + leaks.size() + names);
    }

    private static boolean reachesNextBorrower(Leak leak, OpenPool pool) throws SQLException, InterruptedException {
        try (Connection first = pool.hold(1).get(0)) {
            leak.change().make(first);
            // A pool that defers a change has to send it now.
            if (!shows(leak, first)) {
                throw new IllegalStateException("The probe does not see the change: " + leak.name());
            }
        }
        try (Connection next = pool.hold(1).get(0)) {
            return shows(leak, next);
        }
    }

    private static boolean shows(Leak leak, Connection connection) throws SQLException {
        try {
            return Sql.numbers(connection, leak.probe()).get(0) != 0;
        } catch (SQLException e) {
            if (e.getErrorCode() == NO_SUCH_TABLE) {
                return false;
            }
            throw e;
        }
    }
}
