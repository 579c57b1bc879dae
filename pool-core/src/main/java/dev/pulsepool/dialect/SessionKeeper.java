package dev.pulsepool.dialect;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The vendor's part in keeping one connection's session clean. Only the connection's owner calls it. */
public class SessionKeeper {

    protected final Connection connection;

    public SessionKeeper(Connection connection) {
        this.connection = connection;
    }

    /** Applies {@code session-variables} to a new or reset session. */
    public void applyConfiguredVariables() throws SQLException {}

    /** Called when a new or reset session has had all its set-up. */
    public void setUpDone() throws SQLException {}

    /** Tells the driver whether it may answer from its own record of the session, which SQL can make wrong. */
    public void trustDriversRecord(boolean trusted) {}

    /** Commits whatever is open, also a transaction that SQL began in auto-commit mode. */
    public void commitAnything() throws SQLException {
        if (!connection.getAutoCommit()) {
            connection.commit();
        }
    }

    /** Rolls back whatever is open, also a transaction that SQL began in auto-commit mode. */
    public void rollBackAnything() throws SQLException {
        if (!connection.getAutoCommit()) {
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

    /** Sets these modes whatever the driver believes the server has. No transaction is open. */
    public void force(boolean autoCommit, boolean readOnly, int isolation, @Nullable String catalog)
            throws SQLException {
        if (connection.getAutoCommit() != autoCommit) {
            connection.setAutoCommit(autoCommit);
        }
        if (connection.isReadOnly() != readOnly) {
            connection.setReadOnly(readOnly);
        }
        if (isolation != Connection.TRANSACTION_NONE && connection.getTransactionIsolation() != isolation) {
            connection.setTransactionIsolation(isolation);
        }
        if (catalog != null && !catalog.equals(connection.getCatalog())) {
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

    /**
     * Sets session variables in one statement, outside any transaction.
     *
     * @param variables values by name; a null value restores what the session started with
     */
    public void setVariables(Map<String, @Nullable String> variables) throws SQLException {
        throw new SQLException("Session variables need dialect mysql or postgresql", "0A000");
    }
}
