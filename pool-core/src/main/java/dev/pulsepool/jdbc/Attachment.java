package dev.pulsepool.jdbc;

import dev.pulsepool.dialect.GeneratedIds;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.Recall;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import dev.pulsepool.session.OwnId;
import dev.pulsepool.session.Session;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The loan that a {@link DetachableHandle} has for one transaction. It sees to it that SQL which asks about earlier
 * statements gets no other borrower's answer.
 */
public final class Attachment extends WatchedHandle {

    private static final String NOT_YET_DEFINED = "55000";
    private static final int ASKS_ABOUT_LAST = Recall.ASKS_FOR_OUTCOME | Recall.ASKS_FOR_FOUND_ROWS;

    private final DetachableHandle handle;
    private final OwnId ownId;
    // Under hold=borrow, where only replicas make a handle wait with taking its connection.
    private final boolean staysOnceUsed;

    // The borrower's thread writes these. Whoever gives the connection back reads them once no statement is open.
    // The numbers are kinds of Recall: of all that has run, of the statement that runs or ran last, of the text that
    // was admitted last, and of each plain statement's batch.
    private int ran;
    private int last;
    private int admittedKinds;
    private final Map<Resource, Integer> batches = new ConcurrentHashMap<>();
    private @Nullable String admitted;
    private boolean hasRun;
    private boolean hasRunInTransaction;
    private boolean batchIsSettled;

    public Attachment(Section section, PooledConnection pooled, Watcher watcher, DetachableHandle handle) {
        super(section, pooled, watcher);
        this.handle = handle;
        this.ownId = handle.ownId;
        this.staysOnceUsed = !section.holdsByTransaction();
        this.wanted = handle.wanted;
        pooled.session().keepFor(null);
    }

    /** Whether nothing ties the handle to this connection now. */
    boolean isDone() {
        if (isClosed()
                || hasOpenResources()
                || (hasRun && staysOnceUsed)
                || !pooled.session().canChangeHands()) {
            return false;
        }
        boolean questionFollows = (last & Recall.COUNTS_ROWS) != 0
                || ((last & Recall.GENERATES) != 0 && handle.source.asksForIdsAfterwards() && settableIds() == null);
        if (questionFollows) {
            pooled.session().keepFor("the next statement, which may ask about the last");
        }
        return !questionFollows;
    }

    private @Nullable GeneratedIds settableIds() {
        GeneratedIds ids = pooled.session().generatedIds();
        return ids != null && ids.canBeSet() ? ids : null;
    }

    /** Before the connection goes back, in a pool whose borrowers have needed their ids afterwards. */
    void takeIdAlong() throws SQLException {
        GeneratedIds ids = (ran & Recall.GENERATES) != 0 && handle.source.asksForIdsAfterwards() ? settableIds() : null;
        if (ids != null) {
            onServer(() -> ownId.takeAlong(ids));
        }
    }

    private interface Step {
        void run() throws SQLException;
    }

    /** For SQL of the pool's own outside an execution, so that it is watched and judged as a call. */
    private void onServer(Step step) throws SQLException {
        enter();
        try {
            step.run();
        } catch (SQLException e) {
            throw failed(e);
        } finally {
            leave();
        }
    }

    boolean hasRun() {
        return hasRun;
    }

    @Override
    Connection forBorrower() {
        return handle.forBorrower;
    }

    @Override
    void removeResource(Resource resource) {
        super.removeResource(resource);
        batches.remove(resource);
        handle.detachIfDone();
    }

    @Override
    Effects admit(@Nullable String sql, boolean prepared) throws SQLException {
        Effects effects = super.admit(sql, prepared);
        admitted = prepared ? null : sql;
        admittedKinds = sql == null || prepared ? 0 : kindsOf(sql, effects);
        return effects;
    }

    @Override
    void batched(StatementHandle<?> statement) {
        batches.merge(statement, admittedKinds, (earlier, kinds) -> earlier | Recall.after(earlier, kinds));
    }

    @Override
    void batchCleared(StatementHandle<?> statement) {
        batches.remove(statement);
    }

    @Override
    void beforeBatch(StatementHandle<?> statement) throws SQLException {
        int kinds = Objects.requireNonNullElse(batches.remove(statement), 0)
                | (statement.sql == null ? 0 : kindsOf(statement.sql, statement.effects));
        // Drivers rewrite batches, so their answers prove nothing.
        last = (kinds & Recall.INSERTS) != 0 ? kinds | Recall.GENERATES_UNREPORTED : kinds;
        try {
            onServer(() -> settle(last));
        } catch (Gone refused) {
            // As after any batch, or a second try would run it twice.
            statement.clearBatch();
            throw refused;
        }
        batchIsSettled = true;
        super.beforeBatch(statement);
    }

    private int kindsOf(String sql, Effects effects) {
        if (staysOnceUsed) {
            return 0;
        }
        int kinds = Recall.of(sql, section.dialect().syntax());
        return effects.hasAny(Effects.OPAQUE) ? kinds | Recall.GENERATES_UNREPORTED | Recall.RUNS_UNSEEN : kinds;
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    void beforeExecution(Effects effects, @Nullable String sql) throws SQLException {
        if (batchIsSettled) {
            batchIsSettled = false;
        } else if (sql != null) {
            last = sql == admitted ? admittedKinds : kindsOf(sql, effects);
            settle(last);
        }
        if (!hasRunInTransaction) {
            handle.atFirstStatement.run();
        }
        admitted = null;
        ran |= last;
        hasRun = true;
        hasRunInTransaction = !handle.wantsAutoCommit();
        pooled.session().keepFor(null);
        super.beforeExecution(effects, sql);
    }

    @Override
    void transactionEnded(boolean committed) {
        super.transactionEnded(committed);
        hasRunInTransaction = false;
    }

    @Override
    void beforeWork(@Nullable String sql) throws SQLException {
        DetachableLoan.Gate gate = handle.gate;
        if (gate != null) {
            checkOpen();
            gate.beforeWork(sql);
        }
    }

    /** Whether a statement has run in a transaction that is still open. */
    boolean hasUncommittedWork() {
        Session session = pooled.session();
        return !isClosed() && (hasRunInTransaction || session.hasEffects()) && session.mayHaveWork();
    }

    boolean hasSessionState() {
        return !isClosed()
                && pooled.session()
                        .effects()
                        .hasAny(ReplicaLoan.BINDING | Effects.VARIABLES | Effects.TEMPORARY_TABLE | Effects.LOCK);
    }

    /** A branch has ended, on the connection or with it. */
    void branchEnded() {
        try {
            if (!isClosed()) {
                pooled.session().branchEnded();
            }
        } catch (SQLException e) {
            end("it failed after a global transaction");
        }
        transactionEnded(false);
    }

    @Override
    void changingRows() {
        hasRunInTransaction = !handle.wantsAutoCommit();
    }

    @Override
    void insertingRow() throws SQLException {
        settle(Recall.GENERATES_UNREPORTED);
        ran |= Recall.GENERATES_UNREPORTED;
    }

    /** Refuses a question that the session might answer with another borrower's value. */
    private void settle(int kinds) throws SQLException {
        Session session = pooled.session();
        GeneratedIds ids = session.generatedIds();
        if (ids == null || staysOnceUsed) {
            // The handle keeps such a connection until it is closed.
            return;
        }
        ownId.using(session);
        if ((kinds & Recall.ASKS_FOR_UNTRACKED) != 0) {
            throw gone("a sequence's previous value, the last GTID or a profile", "Read the value as it is made");
        }
        if (((kinds & Recall.ASKS_FOR_OUTCOME) != 0 && !hasRun)
                || ((kinds & Recall.ASKS_FOR_FOUND_ROWS) != 0 && (ran & Recall.QUERIES) == 0)) {
            throw gone(
                    "the row count or warnings of an earlier statement",
                    "Ask within the transaction, or before that statement is closed");
        }
        if ((kinds & Recall.ASKS_FOR_WARNINGS) != 0
                && ((ran | kinds) & Recall.USES_TABLE) == 0
                && ids.keepsOlderWarnings()) {
            throw gone("the list of warnings, which only a statement on a table renews,", "Use getWarnings");
        }
        // SQL of the pool's own would take the place of the statement that is asked about.
        boolean maySend = (kinds & ASKS_ABOUT_LAST) == 0;
        boolean asks = (kinds & Recall.ASKS_FOR_ID) != 0;
        boolean mayAskUnseen = (kinds & Recall.RUNS_UNSEEN) != 0 && ids.canBeSet();
        boolean unprovable = asks && !maySend && ownId.needsServer();
        boolean foreseen = ids.mayBeReadByProcedures() && !handle.source.asksForIdsAfterwards();
        if (foreseen
                || unprovable
                || ((asks || mayAskUnseen) && ownId.couldBeLost() && (ran & Recall.GENERATES) == 0)) {
            handle.source.noteLateQuestionForId(ids);
        }
        boolean noneWillDo =
                (kinds & Recall.LISTS_VARIABLES) != 0 || ((kinds & Recall.GENERATES) != 0 && !ids.canBeSet());
        if (unprovable || (asks && !ownId.isOwn(ids, noneWillDo))) {
            throw idIsGone(null);
        }
        if ((kinds & Recall.GENERATES) != 0) {
            if (maySend) {
                ownId.prepareToGenerate(ids, isReported(kinds) && !handle.source.asksForIdsAfterwards());
            }
            ownId.generating();
        }
    }

    private static boolean isReported(int kinds) {
        return (kinds & Recall.GENERATES) == Recall.INSERTS;
    }

    @Override
    void executed(Statement statement) throws SQLException {
        super.executed(statement);
        GeneratedIds ids = pooled.session().generatedIds();
        if (ids != null && !staysOnceUsed && isReported(last)) {
            ownId.inserted(ids, statement);
        }
    }

    @Override
    SQLException failed(SQLException error) {
        boolean forgotten = (last & Recall.ASKS_FOR_ID) != 0 && NOT_YET_DEFINED.equals(error.getSQLState());
        return super.failed(forgotten && ownId.mayBeIncomplete() && !(error instanceof Gone) ? idIsGone(error) : error);
    }

    private SQLException idIsGone(@Nullable SQLException cause) {
        SQLException gone =
                gone("the last generated id", "Use getGeneratedKeys, or ask within the transaction that generates it");
        gone.initCause(cause);
        return gone;
    }

    private SQLException gone(String what, String cure) {
        return new Gone(
                "Pool \"" + section.name() + "\": with hold=transaction this connection has served other borrowers, so "
                        + what + " may be one of theirs. " + cure + ", or set hold=borrow.");
    }

    private static final class Gone extends SQLException {
        private static final long serialVersionUID = 1L;

        Gone(String message) {
            super(message, NOT_YET_DEFINED);
        }
    }
}
