package dev.pulsepool.session;

import dev.pulsepool.dialect.Baseline;
import dev.pulsepool.dialect.SessionAdapter;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The modes and the database of one session, as the driver was last told them. A change that fails is not recorded. */
final class SessionModes {

    private final Connection connection;
    private final SessionAdapter adapter;
    private final Baseline baseline;
    private final boolean isolatesEachTransaction;

    boolean autoCommit;
    private boolean readOnly;
    private int isolation;
    private @Nullable String catalog;

    // Whether the level is sure to be in force. If not, it is the one that was read last, and nobody has set another.
    private boolean isolationKnown;
    private int firstIsolation;

    // SQL may have led the session elsewhere, or a reset has cost it its database's character set.
    private boolean catalogDoubted;

    SessionModes(Connection connection, SessionAdapter adapter, Baseline baseline) throws SQLException {
        this.connection = connection;
        this.adapter = adapter;
        this.baseline = baseline;
        this.isolatesEachTransaction = adapter.isolatesEachTransaction();
        firstIsolation = baseline.isolation();
        catalog = baseline.catalog();
        noteRestored();
    }

    Baseline baseline() {
        return baseline;
    }

    /** The adapter has set the modes back. */
    void noteRestored() throws SQLException {
        autoCommit = connection.getAutoCommit();
        readOnly = baseline.readOnly();
        isolation = firstIsolation;
        isolationKnown = baseline.isolationHolds();
    }

    /** Takes over the flags that a driver can change without telling the server. */
    void readDriversFlags() throws SQLException {
        autoCommit = connection.getAutoCommit();
        readOnly = adapter.driversReadOnly();
    }

    boolean autoCommit(WantedState wanted) {
        return wanted.autoCommit != null ? wanted.autoCommit : baseline.autoCommit();
    }

    boolean readOnly(WantedState wanted) {
        return wanted.readOnly != null ? wanted.readOnly : baseline.readOnly();
    }

    /** Null if only the server can tell. */
    @Nullable
    Integer isolation(WantedState wanted) {
        if (wanted.isolation != null) {
            return wanted.isolation;
        }
        return isolationKnown ? firstIsolation : null;
    }

    @Nullable
    String catalog(WantedState wanted) {
        return wanted.catalog != null ? wanted.catalog : baseline.catalog();
    }

    boolean differ(WantedState wanted) {
        return autoCommit != autoCommit(wanted) || readOnly != readOnly(wanted) || isolationDiffers(wanted);
    }

    private boolean isolationDiffers(WantedState wanted) {
        if (wanted.isolation == null) {
            return isolation != firstIsolation;
        }
        return !isolatesEachTransaction && (!isolationKnown || isolation != wanted.isolation);
    }

    boolean catalogDiffers(WantedState wanted) {
        return !wanted.anyCatalog && (catalogDoubted || !Objects.equals(catalog, catalog(wanted)));
    }

    /** Whether the session is known to be in its first database. */
    boolean isAtHome() {
        return !catalogDoubted && Objects.equals(catalog, baseline.catalog());
    }

    boolean hasHome() {
        return baseline.catalog() != null && !baseline.catalog().isEmpty();
    }

    /** Whether the session is in this catalog or started in it, so that going there is not expected to fail. */
    boolean isKnownCatalog(@Nullable String name) {
        return name != null && !name.isEmpty() && (name.equals(catalog) || name.equals(baseline.catalog()));
    }

    void doubtCatalog() {
        catalogDoubted = true;
    }

    void apply(WantedState wanted) throws SQLException {
        if (isolationDiffers(wanted)) {
            sendIsolation(wanted.isolation != null ? wanted.isolation : firstIsolation);
        }
        if (readOnly != readOnly(wanted)) {
            sendReadOnly(!readOnly);
        }
        if (autoCommit != autoCommit(wanted)) {
            sendAutoCommit(!autoCommit);
        }
    }

    void applyCatalog(WantedState wanted) throws SQLException {
        if (!catalogDiffers(wanted)) {
            return;
        }
        String asked = wanted.catalog;
        if (asked == null || asked.equals(baseline.catalog())) {
            goHome();
        } else if (!asked.equalsIgnoreCase(sendCatalog(asked))) {
            // Some drivers ignore the call, and the borrower's writes would then go to the wrong database.
            throw new SQLException(
                    "The driver's setCatalog does not change the database. On PostgreSQL ask for the variable"
                            + " search_path; with databaseTerm=SCHEMA or useCatalogTerm=SCHEMA call setSchema.",
                    "0A000");
        } else {
            // Some servers fold the name's case.
            catalog = asked;
        }
    }

    private void goHome() throws SQLException {
        boolean arrived;
        try {
            arrived = adapter.restoreCatalog(baseline.catalog(), catalogDoubted);
        } catch (SQLException e) {
            throw new CannotRestore(e);
        }
        if (!arrived) {
            throw new CannotRestore("No statement leads back to a session without a database", true);
        }
        noteHome();
    }

    void noteHome() {
        catalog = baseline.catalog();
        catalogDoubted = false;
    }

    void sendAutoCommit(boolean on) throws SQLException {
        connection.setAutoCommit(on);
        autoCommit = on;
    }

    void sendReadOnly(boolean on) throws SQLException {
        connection.setReadOnly(on);
        readOnly = on;
    }

    void sendIsolation(int level) throws SQLException {
        connection.setTransactionIsolation(level);
        isolation = level;
        isolationKnown = true;
    }

    /** Whether the session has this level, as far as the pool has a say in that. */
    boolean hasIsolation(int level) {
        return isolation == level;
    }

    /** Notes the level of a session that nobody has given one, which makes it the way back. */
    void noteUnsetIsolation(int level) {
        if (!isolationKnown) {
            firstIsolation = level;
            isolation = level;
        }
    }

    /** Returns the catalog that the driver then reports. */
    @Nullable
    String sendCatalog(String name) throws SQLException {
        adapter.setCatalog(name, catalogDoubted);
        catalog = connection.getCatalog();
        catalogDoubted &= catalog == null || !catalog.equalsIgnoreCase(name);
        return catalog;
    }
}
