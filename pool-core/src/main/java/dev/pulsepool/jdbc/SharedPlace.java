package dev.pulsepool.jdbc;

import java.sql.Connection;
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
    // The open handles that have used it since its last branch ended, or during that.
    private final List<XaHandle> users = new ArrayList<>(1);

    private @Nullable String catalog;
    private @Nullable String schema;
    // Read before the first change.
    private @Nullable String homeCatalog;
    private @Nullable String homeSchema;
    // Set on whichever thread ends the branch. PostgreSQL rolls a change of schema back with its transaction.
    private volatile boolean schemaIsDoubted;

    SharedPlace(XaLine line) {
        this.line = line;
    }

    /** Whether going there would take no other handle's open statement along. */
    boolean canServe(XaHandle user, @Nullable String wantedCatalog, @Nullable String wantedSchema) {
        return (Objects.equals(wantedCatalog, catalog) && Objects.equals(wantedSchema, schema))
                || users.stream().noneMatch(other -> !other.equals(user) && other.hasOpenStatements());
    }

    /** Makes the connection this handle's, until another's turn. */
    void serve(XaHandle user, @Nullable String wantedCatalog, @Nullable String wantedSchema) throws SQLException {
        if (!users.contains(user)) {
            users.removeIf(XaHandle::wasClosed);
            users.add(user);
        }
        line.handle.forBorrower = user;
        Connection connection = line.connection;
        if (!Objects.equals(wantedCatalog, catalog)) {
            homeCatalog = catalog == null ? connection.getCatalog() : homeCatalog;
            connection.setCatalog(wantedCatalog != null ? wantedCatalog : homeCatalog);
            catalog = wantedCatalog;
        }
        if (!Objects.equals(wantedSchema, schema) || schemaIsDoubted) {
            homeSchema = homeSchema == null ? connection.getSchema() : homeSchema;
            schemaIsDoubted = false;
            connection.setSchema(wantedSchema != null ? wantedSchema : homeSchema);
            schema = wantedSchema;
        }
    }

    /** Notes the database that the borrow has begun in. */
    void noteCatalog(String database, @Nullable String home) {
        catalog = database;
        homeCatalog = home;
    }

    void branchEnded() {
        schemaIsDoubted = homeSchema != null;
    }
}
