package dev.pulsepool.jdbc;

import dev.pulsepool.dialect.XaSupport;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The database and schema of a connection that several handles use in turn, so that none writes where another has
 * gone. Null stands for those that every borrow starts in. For the thread that is in the transaction.
 */
final class SharedPlace {
    private final XaLine line;
    // The open handles that have used it.
    private final List<XaHandle> users = new ArrayList<>(1);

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

    /** Whether there is a way there, and going it would take no other handle's open statement along. */
    boolean canServe(XaHandle user, @Nullable String wantedCatalog, @Nullable String wantedSchema) {
        if (Objects.equals(wantedCatalog, catalog) && Objects.equals(wantedSchema, schema)) {
            return true;
        }
        return (wantedCatalog != null || catalog == null || homeCatalog != null)
                && (wantedSchema != null || schema == null || homeSchema != null)
                && users.stream().noneMatch(other -> !other.equals(user) && other.hasOpenStatements());
    }

    /** Makes the connection this handle's, until another's turn. */
    void serve(XaHandle user, @Nullable String wantedCatalog, @Nullable String wantedSchema) throws SQLException {
        if (!users.contains(user)) {
            users.removeIf(XaHandle::wasClosed);
            users.add(user);
        }
        line.handle.forBorrower = user;
        if (!Objects.equals(wantedCatalog, catalog)) {
            setCatalog(wantedCatalog);
        }
        if (!Objects.equals(wantedSchema, schema) || schemaIsDoubted) {
            setSchema(wantedSchema);
        }
    }

    void setCatalog(@Nullable String name) throws SQLException {
        line.handle.change(loan -> {
            noteHome(loan);
            line.connection.setCatalog(name != null ? name : homeCatalog);
        });
        catalog = name;
    }

    /** The same for a borrow that begins there, which fails where the driver would ignore it. */
    void enter(String name) throws SQLException {
        line.handle.change(loan -> {
            noteHome(loan);
            line.handle.place(name, line.variables);
        });
        catalog = name;
    }

    private void noteHome(Attachment loan) throws SQLException {
        String home = loan.session().catalog(null);
        homeCatalog = home == null || home.isEmpty() ? null : home;
    }

    void setSchema(@Nullable String name) throws SQLException {
        boolean inTransaction = line.isInTransaction();
        String home = homeSchema;
        if (name == null && home != null) {
            line.handle.change(loan -> loan.onSession(own -> xaOf(loan).restoreSchemas(own, home)));
        } else {
            if (inTransaction && schema == null && !schemaIsDoubted) {
                line.handle.change(
                        loan -> loan.onSession(own -> homeSchema = xaOf(loan).readSchemas(own)));
            }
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
