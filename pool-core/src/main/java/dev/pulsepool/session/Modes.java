package dev.pulsepool.session;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The four pieces of JDBC state that frameworks change all the time. Mutable, so that a change allocates nothing. */
final class Modes {

    boolean autoCommit;
    boolean readOnly;
    int isolation;

    @Nullable
    String catalog;

    void copy(Modes other) {
        autoCommit = other.autoCommit;
        readOnly = other.readOnly;
        isolation = other.isolation;
        catalog = other.catalog;
    }

    boolean sameAs(Modes other) {
        return autoCommit == other.autoCommit
                && readOnly == other.readOnly
                && isolation == other.isolation
                && Objects.equals(catalog, other.catalog);
    }

    void read(Connection connection) throws SQLException {
        autoCommit = connection.getAutoCommit();
        try {
            readOnly = connection.isReadOnly();
            isolation = connection.getTransactionIsolation();
            catalog = connection.getCatalog();
        } catch (SQLFeatureNotSupportedException minimalDriver) {
            // What a driver cannot report, a borrower cannot change either.
            catalog = null;
        }
    }
}
