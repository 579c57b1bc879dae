package dev.pulsepool.jdbc;

import dev.pulsepool.FallbackReason;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.Intent;
import dev.pulsepool.dialect.scan.Recall;
import dev.pulsepool.jdbc.ReplicaSource.Purpose;
import dev.pulsepool.section.Section;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The life of a borrow from a pool with replicas: it chooses a server at the first statement of each transaction.
 * {@link RoutedHandle} adds JDBC's methods. The handle on the primary keeps all that the borrower has asked for, and
 * takes a connection only when it needs one.
 */
abstract class RoutedLoan extends WrappingHandle {
    private static final Logger LOG = LoggerFactory.getLogger(RoutedLoan.class);

    private static final int ASKS_ABOUT_LAST = Recall.ASKS_FOR_OUTCOME | Recall.ASKS_FOR_FOUND_ROWS;
    private static final int ASKS_ABOUT_WRITES = Recall.ASKS_FOR_ID | Recall.ASKS_FOR_UNTRACKED;
    // These mean something else on a replica, or cannot be done there.
    private static final int ONLY_ON_PRIMARY = Effects.LOCK | Effects.TEMPORARY_TABLE;

    final DetachableHandle primary;
    final ReplicaSource replicas;
    private final Section main;
    private final Map<String, String> variables;

    // One for each replica at most. A statement may be closed from any thread, so a loan goes back only under this
    // object's monitor, and only while no call of the handle is under way. Nothing waits under the monitor.
    private final List<ReplicaLoan> loans = new CopyOnWriteArrayList<>();
    private int calls;
    // The loan that was chosen last; null after the primary was.
    private volatile @Nullable ReplicaLoan current;
    // For the next transaction on the primary. The borrower's thread only.
    private boolean fallbackIsCounted;

    RoutedLoan(DetachableHandle primary, Section main, ReplicaSource replicas, Map<String, String> variables) {
        this.primary = primary;
        this.main = main;
        this.replicas = replicas;
        this.variables = Map.copyOf(variables);
        primary.forBorrower = this;
        primary.atFirstStatement = this::beginningOnPrimary;
    }

    /** A statement that is open on the primary keeps its handle there, without any choice. */
    private void beginningOnPrimary() {
        if (primary.wantsReadOnly() && !fallbackIsCounted) {
            replicas.fellBack(FallbackReason.SESSION);
        }
        fallbackIsCounted = false;
    }

    /** One of the handle's calls, during which no connection goes back. */
    interface Step extends AutoCloseable {
        @Override
        void close();
    }

    final Step step() throws SQLException {
        primary.checkOpen();
        synchronized (this) {
            calls++;
        }
        return () -> {
            synchronized (this) {
                calls--;
            }
            releaseIfDone();
        };
    }

    /** The loan that was chosen last, while the handle holds it. */
    final @Nullable ReplicaLoan current() {
        return current;
    }

    /** The loan whose transaction is open, or null. */
    final @Nullable ReplicaLoan reading() {
        ReplicaLoan loan = current;
        return loan != null && loan.isInTransaction() ? loan : null;
    }

    final Intent intentOf(String sql) {
        return Intent.of(sql, main.dialect().syntax());
    }

    /** Chooses where a call goes: to a replica, or with null to the primary. Only within a {@link #step}. */
    final @Nullable ReplicaLoan route(Purpose purpose, @Nullable String sql) throws SQLException {
        ReplicaLoan open = reading();
        if (current != null && purpose == Purpose.RUN && primary.gate != null) {
            // A statement from before a global transaction runs in that, or is refused.
            primary.gate.beforeWork(null);
        }
        if (open != null) {
            refuseOnReplica(sql);
            return open;
        }
        ReplicaLoan last = current;
        if (last != null && last.binds()) {
            return stayOn(last, purpose, sql);
        }
        if (last != null && last.awaitsQuestion() && sql == null && purpose == Purpose.PREPARE) {
            // A plain statement, whose text will tell.
            return last;
        }
        if (last != null && last.hasRun() && sql != null && intentOf(sql).recalls(ASKS_ABOUT_LAST)) {
            if (intentOf(sql).writes()) {
                throw new SQLException(
                        "Pool \"" + main.name() + "\": this write asks about the last statement, which ran on a"
                                + " replica. Read that value with a query first.",
                        "25006");
            }
            return last;
        }
        if (last != null && last.hasVariables()) {
            takeVariablesToPrimary(last);
        }
        if (!primary.wantsReadOnly() || primary.isAtWork()) {
            return toPrimary(null);
        }
        FallbackReason objection = objectionTo(sql);
        if (objection != null) {
            return toPrimary(purpose == Purpose.ASK ? null : objection);
        }
        ReplicaLoan chosen = replicas.choose(purpose, loans, false);
        fallbackIsCounted = chosen == null && purpose != Purpose.ASK;
        return chosen == null ? toPrimary(null) : take(chosen, purpose);
    }

    private @Nullable FallbackReason objectionTo(@Nullable String sql) {
        Intent intent = sql == null ? null : intentOf(sql);
        if (primary.isPinned() || (intent != null && intent.recalls(ASKS_ABOUT_LAST | ASKS_ABOUT_WRITES))) {
            return FallbackReason.SESSION;
        }
        // PostgreSQL refuses that level, and MySQL's locks on a replica would hold no writer back.
        boolean serializable = Objects.equals(primary.wantedIsolation(), Connection.TRANSACTION_SERIALIZABLE);
        boolean fits = intent == null
                || (intent.isPlainQuery() && effectsOf(sql).isEmpty())
                || (!primary.wantsAutoCommit() && intent.declaresReadOnly());
        return fits && !serializable ? null : FallbackReason.STATEMENT;
    }

    private Effects effectsOf(@Nullable String sql) {
        return sql == null ? Effects.NONE : main.dialect().scan(sql, true);
    }

    /** Keeps from a replica what would fail there, or would seem to work and mean something else. */
    private void refuseOnReplica(@Nullable String sql) throws SQLException {
        if (sql == null) {
            return;
        }
        Intent intent = intentOf(sql);
        boolean asksAboutWrites = intent.recalls(ASKS_ABOUT_WRITES) && primary.hasWorked();
        if (intent.writes()
                || intent.isAboutLocks()
                || asksAboutWrites
                || effectsOf(sql).hasAny(ONLY_ON_PRIMARY)) {
            throw new SQLException(
                    "Pool \"" + main.name() + "\": this read-only transaction runs on a replica, so it cannot write,"
                            + " use a named lock, make a temporary table or ask for a generated id. Do that in a"
                            + " transaction that is not read-only.",
                    "25006");
        }
    }

    private ReplicaLoan stayOn(ReplicaLoan loan, Purpose purpose, @Nullable String sql) throws SQLException {
        loan.checkOpen();
        if (purpose != Purpose.ASK) {
            if (!primary.wantsReadOnly() || !loan.equals(replicas.choose(purpose, List.of(loan), true))) {
                throw cannotFollow();
            }
            refuseOnReplica(sql);
        }
        enter(loan, purpose);
        return loan;
    }

    private SQLException cannotFollow() {
        return new SQLException(
                "Pool \"" + main.name() + "\": SQL in a read-only transaction has changed this connection's"
                        + " database, role, modes or other state on a replica, and that cannot follow it to"
                        + " the primary. Close it and borrow another, or make that change before the"
                        + " transaction's first query.",
                "25000");
    }

    /** The handle on the primary, with all that the borrower has set, for a call that no replica can serve. */
    final DetachableHandle onPrimary() throws SQLException {
        primary.checkOpen();
        ReplicaLoan last = current;
        if (last != null && last.binds()) {
            throw cannotFollow();
        }
        if (last != null && last.hasVariables()) {
            takeVariablesToPrimary(last);
        }
        return primary;
    }

    private void takeVariablesToPrimary(ReplicaLoan loan) throws SQLException {
        List<String> statements = loan.copyVariables();
        boolean autoCommit = primary.wantsAutoCommit();
        // They are no read of the borrower's, and a rollback must not undo them.
        primary.setAutoCommit(true);
        try (Statement statement = primary.createStatement()) {
            for (String sql : statements) {
                fallbackIsCounted = true;
                statement.execute(sql);
            }
        } finally {
            primary.setAutoCommit(autoCommit);
        }
        current = null;
    }

    /** Leaves the replicas, for a reason that is to be counted. */
    final @Nullable ReplicaLoan toPrimary(@Nullable FallbackReason reason) {
        if (reason != null) {
            replicas.fellBack(reason);
            fallbackIsCounted = true;
        }
        current = null;
        // Before the wait for the primary, so that nobody holds one server's connection and waits for the other's.
        loans.stream().filter(ReplicaLoan::isDone).forEach(this::release);
        return null;
    }

    private @Nullable ReplicaLoan take(ReplicaLoan loan, Purpose purpose) throws SQLException {
        if (!loans.contains(loan)) {
            loan.takenBy(this);
            loans.add(loan);
            if (isClosed()) {
                // Closed from another thread just now, which may have missed this one.
                release(loan);
                primary.checkOpen();
            }
        }
        try {
            enter(loan, purpose);
            return loan;
        } catch (SQLException e) {
            if (loan.isClosed()) {
                return afterLoss(loan, e);
            }
            LOG.debug("Pool \"{}\": a replica does not take the borrower's database or modes", main.name(), e);
            return toPrimary(FallbackReason.SESSION);
        }
    }

    private void enter(ReplicaLoan loan, Purpose purpose) throws SQLException {
        follow(loan);
        current = loan;
        if (purpose == Purpose.RUN) {
            loan.begin();
        }
    }

    final void follow(ReplicaLoan loan) throws SQLException {
        loan.follow(primary, variables);
    }

    /** A connection was lost before the transaction had sent anything. */
    final @Nullable ReplicaLoan afterLoss(ReplicaLoan loan, SQLException cause) throws SQLException {
        release(loan);
        primary.checkOpen();
        replicas.lost(loan, cause);
        return toPrimary(FallbackReason.NO_REPLICA);
    }

    final void releaseIfDone() {
        for (ReplicaLoan loan : loans) {
            boolean done;
            synchronized (this) {
                // Under hold=borrow the last statement's connection stays, for a question about that statement.
                boolean stays = loan.equals(current) && loan.hasRun() && !main.holdsByTransaction();
                done = calls == 0 && loan.isDone() && (!stays || loan.isClosed()) && forget(loan);
            }
            if (done) {
                giveBack(loan);
            }
        }
    }

    private synchronized boolean forget(ReplicaLoan loan) {
        if (loan.equals(current)) {
            current = null;
        }
        return loans.remove(loan);
    }

    private void release(ReplicaLoan loan) {
        if (forget(loan)) {
            giveBack(loan);
        }
    }

    private static void giveBack(ReplicaLoan loan) {
        try {
            loan.close();
        } catch (SQLException e) {
            // It had nothing to commit, and the pool deals with the connection.
            LOG.debug("A connection to a replica failed as it was given back", e);
        }
    }

    @Override
    final void checkOpen() throws SQLException {
        primary.checkOpen();
    }

    @Override
    public final boolean isClosed() {
        return primary.isClosed();
    }

    @Override
    public final void close() throws SQLException {
        try {
            // First, since a closing pool waits for the handles on its primary alone.
            loans.forEach(this::release);
            primary.close();
        } finally {
            loans.forEach(this::release);
        }
    }

    final void abortLoans() {
        loans.forEach(loan -> loan.end("it was aborted"));
    }
}
