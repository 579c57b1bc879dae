package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.session.CleaningWatch;
import dev.pulsepool.session.Session;
import dev.pulsepool.session.SessionCleaner;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.threads.DeadlineExceeded;
import java.sql.SQLException;
import java.sql.SQLNonTransientConnectionException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes connections back from borrowers, cleaning those that need it. Runs on borrowers' threads. */
public final class Returning {

    private static final Logger LOG = LoggerFactory.getLogger(Returning.class);

    private final SectionControl section;
    private final HeldCalls held;
    private final ErrorRules errors;
    private final Lender<PooledConnection> lender;
    private final Checker checker;
    private final Closer closer;
    private final SessionCleaner cleaner;
    private final boolean testOnReturn;

    Returning(
            SectionControl section,
            Lender<PooledConnection> lender,
            HeldCalls held,
            ErrorRules errors,
            Closer closer,
            Checker checker,
            CleaningWatch watch) {
        this.lender = lender;
        this.held = held;
        this.errors = errors;
        this.closer = closer;
        this.checker = checker;
        this.section = section;
        this.cleaner = new SessionCleaner(section.name(), section.settings(), watch);
        this.testOnReturn = section.settings().testOnReturn();
    }

    /** Whether a session that was used can go to the next borrower as it is. */
    public boolean needsNoCleaning(Session session) {
        return cleaner.needsNoCleaning(session);
    }

    /** See {@link SessionCleaner#mayReplaceForDatabase}. */
    public boolean mayReplaceForDatabase() {
        return cleaner.mayReplaceForDatabase();
    }

    /** Whether {@code commit-on-return} would have had work to commit on this session. */
    public boolean owedCommit(Session session) {
        return section.settings().commitOnReturn() && session.mayHaveWork();
    }

    /** Takes back a connection that needs no cleaning. False if the loan was over already. */
    public boolean giveBack(PooledConnection pooled, long lease) {
        if (!testOnReturn && !pooled.marksRequests() && lender.isTrusted(pooled)) {
            return lender.giveBack(pooled, lease);
        }
        boolean ended = lender.takeBack(pooled, lease);
        if (ended) {
            passOn(pooled);
        }
        return ended;
    }

    private void passOn(PooledConnection pooled) {
        if (pooled.marksRequests()) {
            pooled.physical().markRequest(false);
        }
        if (testOnReturn) {
            checker.check(pooled);
        } else {
            checker.putBack(pooled);
        }
    }

    /**
     * Ends a loan and cleans its connection; false if the loan was over already. It returns when the transaction and the locks have ended, or
     * the connection has; the rest goes on behind it.
     *
     * @throws SQLException only if {@code commit-on-return} is on and the commit failed
     */
    public boolean clean(PooledConnection pooled, long lease, List<? extends AutoCloseable> leftovers)
            throws SQLException {
        if (!lender.takeBack(pooled, lease)) {
            return false;
        }
        if (leftovers.isEmpty() && cleaner.tryCleanWithoutServer(pooled.session())) {
            passOn(pooled);
            return true;
        }
        PoolSettings settings = section.settings();
        Cleaning cleaning = new Cleaning(pooled, leftovers, settings.commitOnReturn());
        // A large rollback takes far longer than a check, so it gets the time of a connect. A commit is never dropped.
        long patience =
                cleaning.commitOwed ? Long.MAX_VALUE : settings.connectTimeout().toNanos();
        held.start(pooled, false, patience, cleaning::run, cleaning::done, cleaning::failed);
        // The wait cannot be interrupted. It outlasts its limit only while a commit may still be answered.
        long limit =
                settings.connectTimeout().plus(settings.validationTimeout()).toNanos();
        SQLException failedCommit = cleaning.await(limit);
        if (failedCommit != null) {
            throw failedCommit;
        }
        return true;
    }

    /** Ends a loan whose statement may still run, and waits a short while for that to be cancelled. */
    public void cancel(PooledConnection pooled, long lease, String why) {
        CountDownLatch cancelled = closer.cancelAndRevoke(pooled, lease, CloseReason.DIRTY, why);
        // Whoever gives up on a task tends to interrupt it as well.
        boolean interrupted = Thread.interrupted();
        try {
            if (cancelled != null && !cancelled.await(Closer.cancelTimeout(section.settings()), TimeUnit.NANOSECONDS)) {
                pooled.physical().cutSocket();
            }
        } catch (InterruptedException e) {
            interrupted = true;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** The error for a commit whose connection ended before the answer came. */
    public static SQLException unknownOutcome(Throwable cause) {
        return new SQLNonTransientConnectionException(
                "The connection ended during the commit, so the transaction may or may not be committed: "
                        + Failures.describe(cause),
                "08007",
                cause);
    }

    private final class Cleaning {
        final PooledConnection pooled;
        final List<? extends AutoCloseable> leftovers;

        // Completed when close() may return, with the error that it has to throw.
        final CompletableFuture<@Nullable SQLException> released = new CompletableFuture<>();
        volatile boolean commitOwed;

        Cleaning(PooledConnection pooled, List<? extends AutoCloseable> leftovers, boolean commit) {
            this.pooled = pooled;
            this.leftovers = leftovers;
            this.commitOwed = commit && pooled.session().mayHaveWork();
        }

        // Not with orTimeout: it starts a thread of the JDK, which would keep the pool's class loader for good.
        @Nullable
        SQLException await(long limit) {
            long start = System.nanoTime();
            boolean interrupted = false;
            try {
                while (true) {
                    try {
                        return released.get(limit - (System.nanoTime() - start), TimeUnit.NANOSECONDS);
                    } catch (InterruptedException e) {
                        interrupted = true;
                    } catch (TimeoutException late) {
                        if (!commitOwed || pooled.state() != Slot.State.HELD) {
                            throw late;
                        }
                        start = System.nanoTime();
                    }
                }
            } catch (TimeoutException | ExecutionException late) {
                return commitOwed ? unknownOutcome(late) : null;
            } finally {
                if (interrupted) {
                    Thread.currentThread().interrupt();
                }
            }
        }

        boolean run() throws Exception {
            Session session = pooled.session();
            cleaner.close(session, leftovers);
            if (commitOwed) {
                cleaner.commit(session);
                commitOwed = false;
            }
            return cleaner.clean(session, () -> released.complete(null));
        }

        void done(boolean reusable) {
            if (reusable) {
                passOn(pooled);
                released.complete(null);
            } else {
                // Closing is what ends its locks.
                closer.retire(pooled, CloseReason.DIRTY, () -> released.complete(null));
            }
        }

        void failed(Throwable failure) {
            LOG.debug("Pool \"{}\": connection {} could not be cleaned", section.name(), pooled.id(), failure);
            boolean broken = !(failure instanceof SQLException sql)
                    || failure instanceof DeadlineExceeded
                    || errors.isFatal(sql, pooled.connection());
            SQLException toThrow = null;
            if (commitOwed) {
                toThrow = !broken && failure instanceof SQLException sql ? sql : unknownOutcome(failure);
            }
            if (broken && !ErrorRules.hasLocalCause(failure)) {
                section.suspect("a connection broke while it was cleaned");
            }
            closer.discard(pooled, broken ? CloseReason.BROKEN : CloseReason.DIRTY);
            released.complete(toThrow);
        }
    }
}
