package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.benchmarks.chaos.Ledger.Fate;
import dev.pulsepool.benchmarks.chaos.Ledger.Kind;
import dev.pulsepool.benchmarks.support.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.SplittableRandom;
import javax.sql.DataSource;
import org.springframework.jdbc.core.ConnectionCallback;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DataSourceUtils;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.UnexpectedRollbackException;
import org.springframework.transaction.support.TransactionTemplate;

/** A worker who moves money through Spring's transactions, and is sometimes careless with a connection. */
final class Teller extends Worker {
    private interface Step {
        void on(Connection connection) throws SQLException;
    }

    private final Auditor auditor;
    private final boolean postgres;
    private final TransactionTemplate writing;
    private final TransactionTemplate reading;

    Teller(Office office, Ledger ledger, SplittableRandom random) {
        super(office, ledger, random);
        auditor = office.auditor;
        postgres = office.books.get(0).flavor.isPostgres();
        writing = new TransactionTemplate(new DataSourceTransactionManager(auditor));
        reading = new TransactionTemplate(new DataSourceTransactionManager(auditor));
        reading.setReadOnly(true);
    }

    @Override
    void step() throws SQLException {
        int roll = random.nextInt(100);
        if (roll < 55) {
            boolean commit = roll >= 10;
            if (office.mode.isGlobal() && random.nextInt(4) > 0) {
                transferGlobally(commit);
            } else {
                transfer(commit);
            }
        } else if (roll < 70) {
            note();
        } else if (roll < 80) {
            noteInAnnex();
        } else if (roll < 90) {
            readTotal();
        } else {
            walkAway();
        }
    }

    private void transfer(boolean commit) {
        int write = ledger.begin(Kind.TRANSFER);
        writing.executeWithoutResult(status -> {
            on(auditor, connection -> auditor.holding(connection, () -> move(connection, write)));
            end(status, write, commit);
        });
        if (commit) {
            acknowledge(write);
            ledger.promise(write);
        }
    }

    private void transferGlobally(boolean commit) {
        int write = ledger.begin(Kind.GLOBAL_TRANSFER);
        long lossesBefore = office.losses.stamp();
        try {
            new TransactionTemplate(office.manager).executeWithoutResult(status -> {
                // Always in one order, since PostgreSQL could not see a deadlock that spans two branches.
                for (DataSource pool : office.pools) {
                    on(pool, connection -> move(connection, write));
                }
                end(status, write, commit);
            });
        } catch (UnexpectedRollbackException e) {
            ledger.record(write, Fate.UNDONE);
            throw e;
        }
        if (commit) {
            acknowledge(write);
            // A branch whose connection is lost in the second phase stays unseen until recovery commits it.
            if (office.losses.noneSince(lossesBefore)) {
                ledger.promise(write);
            }
        }
    }

    private void end(TransactionStatus status, int write, boolean commit) {
        if (commit) {
            ledger.record(write, Fate.IN_DOUBT);
        } else {
            status.setRollbackOnly();
        }
    }

    private static void on(DataSource pool, Step step) {
        new JdbcTemplate(pool).execute((ConnectionCallback<Boolean>) proxy -> {
            step.on(DataSourceUtils.getTargetConnection(proxy));
            return true;
        });
    }

    private void move(Connection connection, int write) throws SQLException {
        // The lower account first, so that transfers do not deadlock.
        int from = random.nextInt(Books.ACCOUNTS - 1);
        int to = random.nextInt(from + 1, Books.ACCOUNTS);
        int amount = random.nextInt(-50, 50);
        Sql.execute(connection, Books.book(from, -amount), enter(write, from, -amount));
        Sql.execute(connection, Books.book(to, amount), enter(write, to, amount));
    }

    private void note() throws SQLException {
        int write = ledger.begin(Kind.NOTE);
        try (Connection connection = auditor.getConnection()) {
            Auditor.Work insert = () -> commit(write, () -> Sql.execute(connection, enter(write, 0, 0)));
            // Half of them as the loan's very first statement, which is when a handle may still move.
            if (random.nextBoolean()) {
                insert.run();
            } else {
                inspected(connection, insert);
            }
            ledger.promise(write);
        }
    }

    /** Leaves the session in the annex, where the next borrower's writes must not land. */
    private void noteInAnnex() throws SQLException {
        int write = ledger.begin(Kind.ANNEX_NOTE);
        String annex = office.books.get(0).annex;
        try (Connection connection = auditor.getConnection()) {
            if (random.nextBoolean()) {
                Sql.execute(connection, (postgres ? "SET search_path = " : "USE ") + annex);
            } else if (postgres) {
                connection.setSchema(annex);
            } else {
                connection.setCatalog(annex);
            }
            commit(write, () -> Sql.execute(connection, enter(write, 0, 0)));
        }
    }

    private void readTotal() {
        reading.executeWithoutResult(status -> on(
                auditor,
                connection -> auditor.holding(connection, () -> {
                    long total = Sql.numbers(connection, "SELECT SUM(balance) FROM account")
                            .get(0);
                    office.violations.require(total == Books.TOTAL, "A reader saw balances that add up to " + total);
                })));
    }

    /** Leaves a transaction open, in one of three ways, and litter in the session. */
    private void walkAway() throws SQLException {
        int write = ledger.begin(Kind.TRANSFER);
        try (Connection connection = auditor.getConnection()) {
            inspected(connection, () -> {
                int way = random.nextInt(3);
                if (way == 0) {
                    connection.setAutoCommit(false);
                } else if (way == 1) {
                    Sql.execute(connection, "START TRANSACTION");
                } else if (postgres) {
                    Sql.execute(connection, "SET chaos.litter = " + write, "BEGIN");
                } else {
                    Sql.execute(connection, "SET autocommit = 0, @litter = " + write);
                }
                move(connection, write);
            });
        }
    }

    /** For work that begins in auto-commit mode, where some handles let go of their session. */
    private void inspected(Connection connection, Auditor.Work work) throws SQLException {
        if (office.mode.keepsItsSession()) {
            auditor.holding(connection, work);
        } else {
            auditor.inspect(connection);
            work.run();
        }
    }
}
