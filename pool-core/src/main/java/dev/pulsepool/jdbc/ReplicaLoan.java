package dev.pulsepool.jdbc;

import dev.pulsepool.dialect.Replication;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.Intent;
import dev.pulsepool.dialect.scan.Recall;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import dev.pulsepool.session.Session;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A {@link RoutedHandle}'s connection to one replica. Its session is read-only throughout. */
public final class ReplicaLoan extends WatchedHandle {
    // What would change the meaning of later SQL, and cannot be copied to another server.
    static final int BINDING = Effects.DATABASE | Effects.IDENTITY | Effects.MODES | Effects.STATE | Effects.PERMANENT;

    // Set when a handle takes it, before any use.
    private @Nullable RoutedLoan owner;

    // The borrower's thread writes these. Whoever gives the connection back reads them once no statement is open.
    private boolean inTransaction;
    private @Nullable Intent last;
    // Those of the borrower's SQL. Kept here, as they still count when the connection is lost.
    private Effects effects = Effects.NONE;

    // What this loan was last told of the handle's state.
    private boolean placed;
    private @Nullable Boolean autoCommit;
    private @Nullable Integer isolation;
    private @Nullable String catalog;
    private @Nullable Integer networkTimeout;
    private @Nullable Integer holdability;

    public ReplicaLoan(Section section, PooledConnection pooled, Watcher watcher) {
        super(section, pooled, watcher);
    }

    public Section section() {
        return section;
    }

    void takenBy(RoutedLoan handle) {
        owner = handle;
    }

    /** Brings the loan to the state that the borrower has given its handle. */
    void follow(DetachableHandle handle, Map<String, String> variables) throws SQLException {
        if (!placed && !variables.isEmpty()) {
            place(null, variables);
        }
        placed = true;
        String wantedCatalog = handle.wanted.catalog;
        if (wantedCatalog != null && !wantedCatalog.equals(catalog)) {
            setCatalog(wantedCatalog);
            catalog = wantedCatalog;
        }
        Integer level = handle.wanted.isolation;
        if (level != null && !level.equals(isolation)) {
            setTransactionIsolation(level);
            isolation = level;
        }
        if (autoCommit == null || autoCommit != handle.wantsAutoCommit()) {
            setAutoCommit(handle.wantsAutoCommit());
            autoCommit = handle.wantsAutoCommit();
        }
        if (handle.networkTimeout != null && !handle.networkTimeout.equals(networkTimeout)) {
            setNetworkTimeout(Runnable::run, handle.networkTimeout);
            networkTimeout = handle.networkTimeout;
        }
        if (handle.holdability != null && !handle.holdability.equals(holdability)) {
            setHoldability(handle.holdability);
            holdability = handle.holdability;
        }
    }

    /** Makes a statement, and spares the rollback that would be due if it never runs here. */
    <T> T prepare(Call<T> creation) throws SQLException {
        boolean hadWork = session().mayHaveWork();
        T statement = creation.on(this);
        if (!hadWork && !inTransaction) {
            pooled.session().transactionEnded();
        }
        return statement;
    }

    /** The replica has just been shown to be fresh, so no older snapshot may serve. */
    void begin() throws SQLException {
        if (Boolean.FALSE.equals(autoCommit)) {
            if (session().mayHaveWork()) {
                rollback();
            }
            inTransaction = true;
        }
    }

    boolean isInTransaction() {
        return inTransaction;
    }

    void ran(String sql, Intent intent) {
        last = intent;
        Effects more =
                intent.leavesOnlyAName() ? Effects.NONE : section.dialect().scan(sql, true);
        // A role or an sql_mode that is set as a variable can be copied as one.
        boolean asVariables = more.hasAny(Effects.IDENTITY) && more.hasAny(Effects.VARIABLES);
        effects = effects.plus(asVariables ? Effects.of(more.kinds() & ~Effects.IDENTITY, more.variables()) : more);
        inTransaction = inTransaction && !intent.endsTransaction();
    }

    boolean hasRun() {
        return last != null;
    }

    /** Whether the last statement had the server count rows, which the next is likely to ask for. */
    boolean awaitsQuestion() {
        return last != null && last.recalls(Recall.COUNTS_ROWS) && !isClosed();
    }

    /** Ends the transaction. One that was lost with its connection had nothing to roll back. */
    void finish(boolean commit) throws SQLException {
        inTransaction = false;
        if (commit) {
            commit();
            return;
        }
        try {
            rollback();
        } catch (SQLException e) {
            if (!isClosed()) {
                throw e;
            }
        }
    }

    boolean wasRefused(SQLException error) {
        Replication replication = section.dialect().replication();
        return !isClosed() && replication != null && replication.refusedAsReplica(error);
    }

    /** Whether the borrower's SQL has changed the session in a way that cannot go with it. */
    boolean binds() {
        return effects.hasAny(BINDING);
    }

    boolean hasVariables() {
        return effects.hasAny(Effects.VARIABLES);
    }

    /** The statements that set, in another session, the variables that the borrower's SQL has set in this one. */
    List<String> copyVariables() throws SQLException {
        Set<String> names = effects.variables();
        Replication replication = Objects.requireNonNull(section.dialect().replication());
        Connection connection = work();
        enter();
        try {
            List<String> statements = replication.copyVariables(connection, names);
            if (Boolean.FALSE.equals(autoCommit)) {
                rollback();
            }
            return statements;
        } catch (SQLException e) {
            throw failed(e);
        } finally {
            leave();
        }
    }

    /** Whether nothing ties the handle to this connection now. */
    boolean isDone() {
        if (inTransaction || binds() || hasVariables()) {
            return false;
        }
        Session session = pooled.session();
        return isClosed() || !(hasOpenResources() || session.isPinned() || awaitsQuestion());
    }

    /** Another connection would need its own proof, and might take long. The handle chooses anew instead. */
    @Override
    PooledConnection replacement() throws SQLException {
        throw new SQLTransientConnectionException(
                "Pool \"" + section.name() + "\": the connection to the replica was lost", "08006");
    }

    @Override
    Connection forBorrower() {
        return owner != null ? owner.primary.forBorrower : this;
    }

    @Override
    void removeResource(Resource resource) {
        super.removeResource(resource);
        if (owner != null) {
            owner.releaseIfDone();
        }
    }
}
