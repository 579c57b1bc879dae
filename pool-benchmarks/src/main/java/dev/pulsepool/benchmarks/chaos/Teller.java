package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.benchmarks.chaos.Ledger.Fate;
import dev.pulsepool.benchmarks.chaos.Ledger.Kind;
import dev.pulsepool.benchmarks.support.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.core.ConnectionCallback;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DataSourceUtils;
import org.springframework.transaction.TransactionException;
import org.springframework.transaction.support.TransactionTemplate;

/** One thread of the application. It writes, some of the time carelessly, and notes what it was told. */
final class Teller implements Runnable {
    /** The least time between two writes, which bounds the ledger. */
    static final Duration PAUSE = Duration.ofMillis(10);

    private final Auditor auditor;
    private final Ledger ledger;
    private final Violations violations;
    private final SplittableRandom random;
    private final BooleanSupplier going;
    private final JdbcTemplate jdbc;
    private final TransactionTemplate writing;
    private final TransactionTemplate reading;

    Teller(Auditor auditor, Ledger ledger, Violations violations, SplittableRandom random, BooleanSupplier going) {
        this.auditor = auditor;
        this.ledger = ledger;
        this.violations = violations;
        this.random = random;
        this.going = going;
        jdbc = new JdbcTemplate(auditor);
        writing = new TransactionTemplate(new DataSourceTransactionManager(auditor));
        reading = new TransactionTemplate(new DataSourceTransactionManager(auditor));
        reading.setReadOnly(true);
    }

    @Override
    public void run() {
        while (going.getAsBoolean()) {
            try {
                step(random.nextInt(100));
            } catch (SQLException | DataAccessException | TransactionException expected) {
                // The write's fate is on record already.
            } catch (RuntimeException unexpected) {
                violations.add("A borrower got " + unexpected);
            }
            long resumeAt = System.nanoTime() + PAUSE.toNanos();
            for (long left = PAUSE.toNanos(); left > 0; left = resumeAt - System.nanoTime()) {
                Thread.interrupted();
                LockSupport.parkNanos(left);
            }
        }
    }

    private void step(int roll) throws SQLException {
        if (roll < 50) {
            transfer(true);
        } else if (roll < 60) {
            transfer(false);
        } else if (roll < 80) {
            note();
        } else if (roll < 92) {
            readTotal();
        } else {
            walkAway(roll % 3);
        }
    }

    private void transfer(boolean commit) {
        int id = ledger.begin(Kind.TRANSFER);
        writing.executeWithoutResult(status -> {
            inTransaction(connection -> move(connection, id));
            if (commit) {
                ledger.record(id, Fate.IN_DOUBT);
            } else {
                status.setRollbackOnly();
            }
        });
        if (commit) {
            ledger.record(id, Fate.ACKNOWLEDGED);
        }
    }

    private interface Step {
        void on(Connection connection) throws SQLException;
    }

    private void inTransaction(Step step) {
        jdbc.execute((ConnectionCallback<Boolean>) proxy -> {
            Connection connection = DataSourceUtils.getTargetConnection(proxy);
            auditor.holding(connection, () -> step.on(connection));
            return true;
        });
    }

    private void move(Connection connection, int id) throws SQLException {
        // The lower account first, so that transfers do not deadlock.
        int from = random.nextInt(Ledger.ACCOUNTS - 1);
        int to = random.nextInt(from + 1, Ledger.ACCOUNTS);
        int amount = random.nextInt(-50, 50);
        Sql.execute(connection, book(from, -amount), enter(id, from, -amount));
        Sql.execute(connection, book(to, amount), enter(id, to, amount));
    }

    private static String book(int account, int amount) {
        return "UPDATE account SET balance = balance + " + amount + " WHERE id = " + account;
    }

    private static String enter(int id, int account, int amount) {
        return "INSERT INTO entry VALUES (" + id + ", " + account + ", " + amount + ")";
    }

    private void note() throws SQLException {
        int id = ledger.begin(Kind.NOTE);
        try (Connection connection = auditor.getConnection()) {
            Auditor.Work insert = () -> {
                ledger.record(id, Fate.IN_DOUBT);
                Sql.execute(connection, enter(id, 0, 0));
                ledger.record(id, Fate.ACKNOWLEDGED);
            };
            // Half of them as the loan's very first statement, which is when a handle may still move.
            if (random.nextBoolean()) {
                insert.run();
            } else {
                auditor.holding(connection, insert);
            }
        }
    }

    private void readTotal() {
        reading.executeWithoutResult(status -> inTransaction(connection -> {
            long total =
                    Sql.numbers(connection, "SELECT SUM(balance) FROM account").get(0);
            if (total != Ledger.ACCOUNTS * Ledger.OPENING_BALANCE) {
                violations.add("A reader saw balances that add up to " + total);
            }
        }));
    }

    /** Leaves a transaction open, in one of three ways, and litter in the session. */
    private void walkAway(int way) throws SQLException {
        int id = ledger.begin(Kind.TRANSFER);
        try (Connection connection = auditor.getConnection()) {
            auditor.holding(connection, () -> {
                switch (way) {
                    case 0 -> connection.setAutoCommit(false);
                    case 1 -> Sql.execute(connection, "START TRANSACTION");
                    default -> Sql.execute(connection, "SET autocommit = 0, @litter = " + id);
                }
                move(connection, id);
            });
        }
    }
}
