package dev.pulsepool.session;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The session state that borrowers change all the time. Mutable, so that a change allocates nothing. */
final class Modes {

    boolean autoCommit;
    boolean readOnly;
    int isolation;

    @Nullable
    String catalog;

    // Beyond those that every session starts with. The map is never changed, only replaced.
    Map<String, String> variables = Map.of();

    void copy(Modes other) {
        variables = other.variables;
        autoCommit = other.autoCommit;
        readOnly = other.readOnly;
        isolation = other.isolation;
        catalog = other.catalog;
    }

    boolean sameAs(Modes other) {
        return sameTransactionModes(other)
                && Objects.equals(catalog, other.catalog)
                && variables.equals(other.variables);
    }

    boolean sameTransactionModes(Modes other) {
        return autoCommit == other.autoCommit && readOnly == other.readOnly && isolation == other.isolation;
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
