package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.benchmarks.support.Tasks;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import javax.sql.DataSource;
import org.springframework.jdbc.datasource.DelegatingDataSource;

/** Watches every borrow from outside the pool: its deadline, who holds which session, and what was left on it. */
final class Auditor extends DelegatingDataSource {
    /** Gives a session of MySQL a name. A connection id would not do, as those repeat after a restart. */
    static final String MYSQL_INIT_SQL = "SET @name = UUID()";

    private static final String MYSQL_STATE = "SELECT @name, @@port, @litter, @@transaction_read_only, @@autocommit";
    private static final String POSTGRES_STATE = "SELECT pg_backend_pid() || '@' || pg_postmaster_start_time(),"
            + " inet_server_port(), NULLIF(current_setting('chaos.litter', true), ''),"
            + " current_setting('transaction_read_only')::boolean";

    // For the scheduler of a busy machine.
    private static final Duration SLACK = Duration.ofSeconds(3);

    /** A session on a server. */
    record Session(String name, int port) {}

    /** Work on a borrowed connection. */
    interface Work {
        void run() throws SQLException;
    }

    private final Books books;
    private final Violations violations;
    private final Map<Session, Connection> holders = new HashMap<>(); // Guarded by this.

    Auditor(DataSource pool, Books books, Violations violations) {
        super(pool);
        this.books = books;
        this.violations = violations;
    }

    @Override
    public Connection getConnection() throws SQLException {
        Duration stoodStill = Hiccups.soFar();
        long start = System.nanoTime();
        try {
            return super.getConnection();
        } finally {
            Duration took = Tasks.since(start).minus(Hiccups.soFar().minus(stoodStill));
            if (took.compareTo(Office.BORROW_TIMEOUT.plus(SLACK)) > 0) {
                violations.add("A borrow took " + took.toMillis() + " ms");
            }
        }
    }

    /** Checks that the connection's session is as its borrower asked, outside a global transaction. */
    Session inspect(Connection connection) throws SQLException {
        boolean postgres = books.flavor.isPostgres();
        try (Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery(postgres ? POSTGRES_STATE : MYSQL_STATE)) {
            row.next();
            String name = row.getString(1);
            String litter = row.getString(3);
            boolean readOnly = row.getBoolean(4);
            boolean wrongAutoCommit = !postgres && row.getBoolean(5) != connection.getAutoCommit();
            if (name == null || litter != null || wrongAutoCommit || readOnly != connection.isReadOnly()) {
                violations.add("A session is not as its borrower asked: name %s, litter %s, read-only %s%s"
                        .formatted(name, litter, readOnly, wrongAutoCommit ? ", the wrong auto-commit mode" : ""));
            }
            return new Session(String.valueOf(name), row.getInt(2));
        }
    }

    /** Runs the work as the one holder of the connection's session, which the connection must keep meanwhile. */
    void holding(Connection connection, Work work) throws SQLException {
        Session session = inspect(connection);
        synchronized (this) {
            if (holders.putIfAbsent(session, connection) != null) {
                violations.add(session + " has two holders");
            }
        }
        try {
            work.run();
        } finally {
            synchronized (this) {
                holders.remove(session, connection);
            }
        }
    }

    /** How many loans on the primary were open at one moment: each had its session then, and has not lost it since. */
    int openLoans() throws SQLException {
        Map<Session, Connection> copy;
        synchronized (this) {
            copy = Map.copyOf(holders);
        }
        int open = 0;
        for (Map.Entry<Session, Connection> holder : copy.entrySet()) {
            if (holder.getKey().port() == books.database.server().port()
                    && !holder.getValue().isClosed()) {
                open++;
            }
        }
        return open;
    }
}
