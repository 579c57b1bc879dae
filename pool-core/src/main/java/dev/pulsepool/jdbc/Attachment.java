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
import org.jspecify.annotations.Nullable;

/**
 * The loan that a {@link DetachableHandle} has for one transaction. It sees to it that SQL which asks about earlier
 * statements gets no other borrower's answer.
 */
public final class Attachment extends WatchedHandle {

    private static final String NOT_YET_DEFINED = "55000";
    private static final int GENERATES = Recall.INSERTS | Recall.GENERATES_UNREPORTED;
    private static final int ASKS_ABOUT_LAST = Recall.ASKS_FOR_OUTCOME | Recall.ASKS_FOR_FOUND_ROWS;

    private final DetachableHandle handle;
    private final OwnId ownId;

    // The borrower's thread writes these. Whoever gives the connection back reads them once no statement is open.
    // They are kinds of Recall: of all that has run, of the statement that runs or ran last, and of a batch to come.
    private int ran;
    private int last;
    private int batched;
    private boolean hasRun;
    private @Nullable String admitted;
    private int admittedKinds;

    public Attachment(Section section, PooledConnection pooled, Watcher watcher, DetachableHandle handle) {
        super(section, pooled, watcher);
        this.handle = handle;
        this.ownId = handle.ownId;
        this.wanted = handle.wanted;
        pooled.session().keepFor(null);
    }

    /** Whether nothing ties the handle to this connection now. */
    boolean isDone() {
        if (isClosed() || hasOpenResources() || !pooled.session().canChangeHands()) {
            return false;
        }
        boolean questionFollows =
                (last & Recall.COUNTS_ROWS) != 0 || ((last & GENERATES) != 0 && handle.source.asksForIdsAfterwards());
        if (questionFollows) {
            pooled.session().keepFor("the next statement, which may ask about the last");
        }
        return !questionFollows;
    }

    boolean hasRun() {
        return hasRun;
    }

    @Override
    Connection forBorrower() {
        return handle;
    }

    @Override
    void removeResource(Resource resource) {
        super.removeResource(resource);
        handle.detachIfDone();
    }

    @Override
    Effects admit(@Nullable String sql, boolean prepared) throws SQLException {
        Effects effects = super.admit(sql, prepared);
        admitted = null;
        if (sql != null && !prepared) {
            // Its statement is open, so the session stays the handle's until it runs, at once or in a batch.
            admitted = sql;
            admittedKinds = kindsOf(sql, effects);
            batched |= admittedKinds & Recall.INSERTS;
            try {
                settle(admittedKinds);
            } catch (SQLException e) {
                throw failed(e);
            }
        }
        return effects;
    }

    private int kindsOf(String sql, Effects effects) {
        int kinds = Recall.of(sql, section.dialect().syntax());
        return effects.hasAny(Effects.OPAQUE) ? kinds | Recall.GENERATES_UNREPORTED : kinds;
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    void beforeExecution(Effects effects, @Nullable String sql) throws SQLException {
        if (sql != null && sql != admitted) {
            last = kindsOf(sql, effects);
            settle(last);
        } else if (sql != null || !effects.hasAny(Effects.ESCAPED)) {
            last = sql != null ? admittedKinds : batched;
        }
        admitted = null;
        ran |= last;
        hasRun = true;
        pooled.session().keepFor(null);
        super.beforeExecution(effects, sql);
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
        if (ids == null) {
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
        if ((kinds & Recall.ASKS_FOR_ID) != 0) {
            if (ownId.hasGenerated() && (ran & GENERATES) == 0) {
                handle.source.noteLateQuestionForId();
            }
            if (((kinds & ASKS_ABOUT_LAST) != 0 && ownId.needsServer())
                    || !ownId.isOwn(ids, (kinds & (Recall.LISTS_VARIABLES | Recall.GENERATES_UNREPORTED)) != 0)) {
                throw idIsGone(null);
            }
        }
        if ((kinds & GENERATES) != 0) {
            ownId.generating(ids, (kinds & Recall.GENERATES_UNREPORTED) == 0);
        }
    }

    @Override
    void executed(Statement statement) throws SQLException {
        super.executed(statement);
        GeneratedIds ids = pooled.session().generatedIds();
        if (ids != null && (last & Recall.INSERTS) != 0) {
            ownId.inserted(ids, statement);
        }
    }

    @Override
    SQLException failed(SQLException error) {
        boolean forgotten = (last & Recall.ASKS_FOR_ID) != 0 && NOT_YET_DEFINED.equals(error.getSQLState());
        return super.failed(forgotten && ownId.needsServer() && !(error instanceof Gone) ? idIsGone(error) : error);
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
