package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.benchmarks.chaos.Ledger.Fate;
import java.sql.SQLException;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.springframework.dao.DataAccessException;
import org.springframework.transaction.TransactionException;

/** One thread of the application. It works at a modest pace, and notes in its ledger what it was told. */
abstract class Worker implements Runnable {
    /** Twice what the pace makes on average, which bounds the ledger. */
    static final int MOST_WRITES_A_SECOND = 10;

    private static final int LONGEST_REST_MILLIS = 800;

    // The pool's word that a call was never sent.
    private static final Set<String> UNSENT_STATES = Set.of("08001", "08003");

    // MySQL's and MariaDB's errors for a read-only server and transaction, and the standard's state for the latter.
    private static final Set<Integer> READ_ONLY_ERRORS = Set.of(1290, 1792);
    private static final String READ_ONLY_STATE = "25006";

    final Office office;
    final Ledger ledger;
    final SplittableRandom random;
    private volatile boolean resting;

    Worker(Office office, Ledger ledger, SplittableRandom random) {
        this.office = office;
        this.ledger = ledger;
        this.random = random;
    }

    abstract void step() throws SQLException;

    @Override
    public final void run() {
        while (office.isOpen()) {
            try {
                step();
            } catch (SQLException | DataAccessException | TransactionException failure) {
                failed(failure);
            } catch (RuntimeException unexpected) {
                office.violations.add(
                        "A borrower got " + unexpected + " at " + unexpected.getStackTrace()[0]);
            }
            rest();
        }
    }

    boolean isResting() {
        return resting;
    }

    /** Half of the time not at all, so that reads follow writes closely. */
    final void rest() {
        resting = true;
        long millis = random.nextBoolean() ? 0 : random.nextInt(LONGEST_REST_MILLIS);
        long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
        do {
            Thread.interrupted();
            LockSupport.parkNanos(end - System.nanoTime());
        } while (end - System.nanoTime() > 0);
        resting = false;
    }

    final String enter(int write, int account, int amount) {
        return "INSERT INTO entry VALUES (" + ledger.worker + ", " + write + ", " + account + ", " + amount + ")";
    }

    /** Makes the one call that commits a write. */
    final void commit(int write, Auditor.Work call) throws SQLException {
        ledger.record(write, Fate.IN_DOUBT);
        try {
            call.run();
        } catch (SQLException e) {
            if (UNSENT_STATES.contains(String.valueOf(e.getSQLState()))) {
                ledger.record(write, Fate.UNDONE);
            }
            throw e;
        }
        acknowledge(write);
    }

    final void acknowledge(int write) {
        ledger.record(write, Fate.ACKNOWLEDGED);
        office.writes.incrementAndGet();
    }

    /** A fault fails requests, but nothing excuses a write on a read-only session. */
    private void failed(Exception failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof SQLException e
                    && (READ_ONLY_ERRORS.contains(e.getErrorCode()) || READ_ONLY_STATE.equals(e.getSQLState()))) {
                office.violations.add("A write was misdirected: " + e);
            }
        }
    }
}
