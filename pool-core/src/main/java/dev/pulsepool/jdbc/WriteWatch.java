package dev.pulsepool.jdbc;

import dev.pulsepool.dialect.Position;
import dev.pulsepool.dialect.scan.Intent;
import dev.pulsepool.section.WriteLog;
import dev.pulsepool.session.Session;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Enters in the {@link WriteLog} all that one loan on the primary may have committed. It does not go by the read-only
 * flag, which not every driver enforces. For the borrower's thread, except for {@link #idle} and {@link #closed}.
 */
final class WriteWatch {
    private final Loan loan;
    private final WriteLog log;

    // Whether the log counts this loan as unsettled. Whoever takes the flag down tells the log.
    private final AtomicBoolean unsettled = new AtomicBoolean();
    private volatile boolean unwrapped;
    // Since the last entry: whether anything has run, and whether that was more than a query.
    private volatile boolean worked;
    private volatile boolean changed;

    // Of the execution that is under way.
    private boolean executing;
    private boolean batch;
    private boolean succeeded;
    private @Nullable String sql;

    WriteWatch(Loan loan, WriteLog log) {
        this.loan = loan;
        this.log = log;
    }

    void batching() {
        batch = true;
    }

    void executing(@Nullable String text) {
        executing = true;
        succeeded = false;
        sql = text;
    }

    void succeeded() {
        succeeded = true;
    }

    /** A call has ended, which may have been an execution. */
    void called() {
        if (executing) {
            executing = false;
            // A single statement that was lost with its connection is no commit that anyone was told of.
            if (succeeded || batch || !loan.isClosed()) {
                executed(
                        sql == null
                                ? null
                                : Intent.of(sql, loan.section.dialect().syntax()));
            }
            batch = false;
        }
    }

    private void executed(@Nullable Intent intent) {
        Session session = loan.pooled.session();
        boolean plain = intent != null && !session.hasEffects();
        boolean autoCommit = session.autoCommit(loan.wanted);
        worked = true;
        changed = changed || intent == null || !intent.isPlainQuery();
        if (plain && autoCommit && !batch && intent != null && intent.isCountedChange()) {
            enter(succeeded ? session.reportedCommit() : null);
        } else if (!plain || autoCommit || intent == null || !intent.commitsNothing()) {
            // A procedure or a streamed query goes on after its first answer, and a result can be updated.
            unsettle();
        }
    }

    /** After a commit or a rollback, which leaves the changes to tables that have no transactions. */
    void transactionEnded(boolean committed) {
        if (committed || !loan.isClosed()) {
            enter(committed ? loan.pooled.session().reportedCommit() : null);
            if (loan.hasOpenResources() && loan.pooled.session().autoCommit(loan.wanted)) {
                unsettle();
            }
        }
    }

    void unwrapped() {
        unwrapped = true;
        changed = true;
        unsettle();
    }

    /** The last open statement is closed. */
    void idle() {
        if (!unwrapped) {
            settle();
        }
    }

    /** The loan is over, and its return may have committed. */
    void closed() {
        settle();
        if (worked && !loan.wasRevoked()) {
            enter(null);
        }
    }

    private void enter(@Nullable Position reported) {
        log.wrote(server(), reported, changed);
        worked = false;
        changed = false;
    }

    private void unsettle() {
        if (unsettled.compareAndSet(false, true)) {
            log.unsettled(server());
        }
    }

    private void settle() {
        if (unsettled.compareAndSet(true, false)) {
            boolean over = loan.pooled.session().autoCommit(loan.wanted)
                    && !loan.pooled.session().hasEffects();
            log.settled(server(), changed && (over || loan.isClosed()));
            if (over) {
                worked = false;
                changed = false;
            }
        }
    }

    private String server() {
        // Behind a proxy a connection outlives the server that it first met.
        return loan.section.traits().shared()
                ? ""
                : loan.pooled.physical().facts().server();
    }
}
