package dev.pulsepool.jdbc;

import dev.pulsepool.dialect.XaSupport;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The database and schema of a connection that several handles use in turn, so that none writes where another has
 * gone. Null stands for those that every borrow starts in. For any thread that is in the transaction.
 */
final class SharedPlace {
    private final XaLine line;

    /** Where a handle last asked to be. The branch is null if it asked before there was one. */
    private record Claim(
            Thread thread,
            @Nullable Branch branch,
            @Nullable String catalog,
            @Nullable String schema) {}

    // Guards all below that is not volatile, and is held during a move. The connection moves only to a place that every
    // open handle on another thread has claimed too, since that may be about to make a statement.
    private final Lock lock = new ReentrantLock();
    private final Map<XaHandle, Claim> claims = new HashMap<>(2);

    private @Nullable String catalog;
    private @Nullable String schema;
    // The ways back. The schema's costs a round trip, so it is read only before a change within a transaction.
    private @Nullable String homeCatalog;
    private @Nullable String homeSchema;
    // PostgreSQL rolls a change of schema back with its transaction. Any thread may end the branch.
    private volatile boolean schemaChangedInBranch;
    private volatile boolean schemaIsDoubted;

    SharedPlace(XaLine line) {
        this.line = line;
    }

    /** Books the connection for this handle, unless there is no way there, or going it would take another handle along. */
    boolean claim(XaHandle user, @Nullable String wantedCatalog, @Nullable String wantedSchema, boolean mayMove) {
        Claim claim = new Claim(Thread.currentThread(), line.branch(), wantedCatalog, wantedSchema);
        lock.lock();
        try {
            boolean moves = !Objects.equals(wantedCatalog, catalog) || !Objects.equals(wantedSchema, schema);
            if (moves && !(mayMove && knowsWayTo(claim))) {
                return false;
            }
            claims.keySet().removeIf(XaHandle::wasClosed);
            for (Map.Entry<XaHandle, Claim> other : claims.entrySet()) {
                if (!other.getKey().equals(user)
                        && (mayRace(claim, other.getValue())
                                || (moves && other.getKey().hasOpenStatements()))) {
                    return false;
                }
            }
            claims.put(user, claim);
            return true;
        } finally {
            lock.unlock();
        }
    }

    private boolean knowsWayTo(Claim claim) {
        return (claim.catalog != null || catalog == null || homeCatalog != null)
                && (claim.schema != null || schema == null || homeSchema != null);
    }

    private static boolean mayRace(Claim claim, Claim other) {
        return !other.thread.equals(claim.thread)
                && (other.branch == null || other.branch.equals(claim.branch))
                && !(Objects.equals(claim.catalog, other.catalog) && Objects.equals(claim.schema, other.schema));
    }

    /** Makes the connection this handle's, until another's turn. In a branch it has been claimed. */
    void serve(XaHandle user, @Nullable String wantedCatalog, @Nullable String wantedSchema) throws SQLException {
        lock.lock();
        try {
            if (line.branch() == null) {
                claims.put(user, new Claim(Thread.currentThread(), null, wantedCatalog, wantedSchema));
            }
            line.handle.forBorrower = user;
            if (!Objects.equals(wantedCatalog, catalog)) {
                setCatalog(wantedCatalog);
            }
            if (!Objects.equals(wantedSchema, schema) || schemaIsDoubted) {
                setSchema(wantedSchema);
            }
        } finally {
            lock.unlock();
        }
    }

    void setCatalog(@Nullable String name) throws SQLException {
        goToCatalog(name, loan -> line.connection.setCatalog(name != null ? name : homeCatalog));
    }

    /** The same for a borrow that begins there, which fails where the driver would ignore it. */
    void enter(String name) throws SQLException {
        goToCatalog(name, loan -> line.handle.place(name, line.variables));
    }

    private void goToCatalog(@Nullable String name, DetachableLoan.Change way) throws SQLException {
        lock.lock();
        try {
            line.handle.change(loan -> {
                noteHome(loan);
                way.on(loan);
            });
            catalog = name;
        } finally {
            lock.unlock();
        }
    }

    private void noteHome(Attachment loan) throws SQLException {
        String home = loan.session().catalog(null);
        homeCatalog = home == null || home.isEmpty() ? null : home;
    }

    void setSchema(@Nullable String name) throws SQLException {
        lock.lock();
        try {
            goToSchema(name);
        } finally {
            lock.unlock();
        }
    }

    private void goToSchema(@Nullable String name) throws SQLException {
        boolean inTransaction = line.isInTransaction();
        if (inTransaction && schema == null && !schemaIsDoubted && (name != null || homeSchema == null)) {
            line.handle.change(
                    loan -> loan.onSession(own -> homeSchema = xaOf(loan).readSchemas(own)));
        }
        String home = homeSchema;
        if (name == null && home != null) {
            line.handle.change(loan -> loan.onSession(own -> xaOf(loan).restoreSchemas(own, home)));
        } else {
            line.connection.setSchema(name);
        }
        schema = name;
        schemaIsDoubted = false;
        schemaChangedInBranch = inTransaction;
    }

    private static XaSupport xaOf(Attachment loan) {
        return loan.section.dialect().xa();
    }

    /** The branch may have been rolled back, as a whole or to a savepoint. */
    void rolledBack() {
        schemaIsDoubted = schemaChangedInBranch;
    }
}
