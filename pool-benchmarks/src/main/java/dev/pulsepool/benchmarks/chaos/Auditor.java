package dev.pulsepool.benchmarks.chaos;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import javax.sql.DataSource;
import org.springframework.jdbc.datasource.DelegatingDataSource;

/** Watches every borrow from outside the pool: its deadline, who holds which session, and what was left on it. */
final class Auditor extends DelegatingDataSource {
    /** Gives each session a name. A connection id would not do, as those repeat after a restart. */
    static final String INIT_SQL = "SET @name = UUID()";

    // For the scheduler of a machine that is as busy as this run makes it.
    private static final Duration SLACK = Duration.ofSeconds(2);

    private final Duration timeout;
    private final Violations violations;
    private final Map<String, Connection> holders = new ConcurrentHashMap<>();
    private final AtomicLong longestBorrow = new AtomicLong();

    Auditor(DataSource pool, Duration timeout, Violations violations) {
        super(pool);
        this.timeout = timeout;
        this.violations = violations;
    }

    /** Work on a borrowed connection. */
    interface Work {
        void run() throws SQLException;
    }

    @Override
    public Connection getConnection() throws SQLException {
        long start = System.nanoTime();
        try {
            return super.getConnection();
        } finally {
            long took = System.nanoTime() - start;
            longestBorrow.accumulateAndGet(took, Math::max);
            if (took > timeout.plus(SLACK).toNanos()) {
                violations.add("A borrow took " + Duration.ofNanos(took).toMillis() + " ms");
            }
        }
    }

    /** Runs the work as the one holder of the connection's session. */
    void holding(Connection connection, Work work) throws SQLException {
        String session = nameOf(connection);
        if (holders.putIfAbsent(session, connection) != null) {
            violations.add("Session " + session + " has two holders");
        }
        try {
            work.run();
        } finally {
            holders.remove(session, connection);
        }
    }

    private String nameOf(Connection connection) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet row =
                        statement.executeQuery("SELECT @name, @litter, @@autocommit, @@transaction_read_only")) {
            row.next();
            if (row.getString(1) == null
                    || row.getString(2) != null
                    || row.getBoolean(3) != connection.getAutoCommit()
                    || row.getBoolean(4) != connection.isReadOnly()) {
                violations.add("A session is not as its borrower asked: name " + row.getString(1) + ", litter "
                        + row.getString(2) + ", auto-commit " + row.getString(3) + ", read-only " + row.getString(4));
            }
            return String.valueOf(row.getString(1));
        }
    }

    /** How many loans were open at one moment: each began before the copy was complete, and is open after it. */
    int openLoans() throws SQLException {
        int open = 0;
        for (Connection connection : List.copyOf(holders.values())) {
            open += connection.isClosed() ? 0 : 1;
        }
        return open;
    }

    Duration longestBorrow() {
        return Duration.ofNanos(longestBorrow.get());
    }
}
