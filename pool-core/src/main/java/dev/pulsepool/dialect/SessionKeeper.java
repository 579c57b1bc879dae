package dev.pulsepool.dialect;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The vendor's part in keeping one connection's session clean; this class is the part that JDBC alone allows. Only the
 * connection's owner calls it.
 */
public class SessionKeeper {

    final Connection connection;

    SessionKeeper(Connection connection) {
        this.connection = connection;
    }

    /** Applies {@code session-variables} to a new or reset session. */
    public void applyConfiguredVariables() throws SQLException {}

    /** Called when a new or reset session has had all its set-up. Throws if it is not fit to be lent. */
    public void setUpDone() throws SQLException {}

    /** Tells the driver whether it may answer from its own record of the session, which SQL can make wrong. */
    public void trustDriversRecord(boolean trusted) {}

    /** Whether the driver answers questions about a result's columns by queries that can begin a transaction. */
    public boolean columnMetadataRunsQueries() {
        return false;
    }

    /** Whether the driver knows of an open transaction. False where it cannot tell for free. */
    public boolean driverReportsTransaction() {
        return false;
    }

    /** Whether the open transaction has failed, so that the server would answer a commit with a silent rollback. */
    public boolean transactionHasFailed() {
        return false;
    }

    /** Ends whatever transaction is open, also one that SQL began in auto-commit mode. */
    public void endAnyTransaction(boolean commit) throws SQLException {
        if (connection.getAutoCommit()) {
            return;
        }
        if (commit) {
            connection.commit();
        } else {
            connection.rollback();
        }
    }

    /**
     * Makes the session what it was right after the driver connected, in auto-commit mode. No transaction is open.
     *
     * @return false if that cannot be done, and the connection has to be replaced
     */
    public boolean reset() throws SQLException {
        return false;
    }

    /** Sets auto-commit on and these modes, whatever the driver believes the server has. No transaction is open. */
    public void force(boolean readOnly, int isolation, @Nullable String catalog) throws SQLException {
        if (!connection.getAutoCommit()) {
            connection.setAutoCommit(true);
        }
        if (connection.isReadOnly() != readOnly) {
            connection.setReadOnly(readOnly);
        }
        if (isolation != Connection.TRANSACTION_NONE && connection.getTransactionIsolation() != isolation) {
            connection.setTransactionIsolation(isolation);
        }
        if (catalog != null && !catalog.isEmpty() && !catalog.equals(connection.getCatalog())) {
            connection.setCatalog(catalog);
        }
    }

    /** Reads what {@link #restoreSchema} needs to undo a {@code setSchema}. */
    public @Nullable String rememberSchema() throws SQLException {
        return connection.getSchema();
    }

    public void restoreSchema(@Nullable String remembered) throws SQLException {
        connection.setSchema(remembered);
    }

    /** Throws if a borrower may not ask for this variable. The name is in lower case. */
    public void checkVariable(String name, String value) throws SQLException {
        throw noVariables();
    }

    /**
     * Changes session variables in one statement, for good even with auto-commit off. No transaction is open.
     *
     * @param values checked variables to set
     * @param restored variables, set earlier by this method, to put back to what the session started with
     */
    public void setVariables(Map<String, String> values, Set<String> restored) throws SQLException {
        throw noVariables();
    }

    private static SQLException noVariables() {
        return new SQLFeatureNotSupportedException("Session variables need dialect mysql or postgresql", "0A000");
    }

    static SQLException refused(String name, String why) {
        return new SQLException("A borrow cannot ask for the variable " + name + ": " + why, "HY024");
    }
}
