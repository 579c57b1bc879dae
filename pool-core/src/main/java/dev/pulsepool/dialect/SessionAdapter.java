package dev.pulsepool.dialect;

import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The vendor's part in keeping one connection's session clean; this class is the part that JDBC alone allows. Only the
 * connection's owner calls it.
 */
public class SessionAdapter {

    protected final Connection connection;
    protected final SessionSetup setup;

    public SessionAdapter(Connection connection, SessionSetup setup) {
        this.connection = connection;
        this.setup = setup;
    }

    /** Sets a new connection, which is in auto-commit mode, up. Throws if it is not fit to be lent. */
    public Baseline start() throws SQLException {
        PoolSettings settings = setup.settings();
        boolean readOnly = settings.readOnly();
        int isolation = Connection.TRANSACTION_NONE;
        String catalog = null;
        try {
            setup.makeWritable(connection);
        } catch (SQLException fixedAtConnect) {
            Queries.tolerate(fixedAtConnect, connection, "whether it can be made writable");
        }
        setup.applyPlace(connection);
        if (setup.runInitSql(connection, false)) {
            endAnyTransaction(true);
        }
        setup.applyModes(connection);
        try {
            readOnly = connection.isReadOnly();
            isolation = connection.getTransactionIsolation();
            catalog = connection.getCatalog();
        } catch (SQLFeatureNotSupportedException ignored) {
            // What a driver cannot report, a borrower cannot change either.
        }
        return new Baseline(settings.autoCommit(), readOnly, isolation, settings.isolation() != null, catalog);
    }

    /** Null where the pool cannot follow what a borrower leaves in the session. */
    public @Nullable GeneratedIds generatedIds() {
        return null;
    }

    // The driver

    /** Tells the driver whether it may answer from its own record of the session, which SQL can make wrong. */
    public void trustDriversRecord(boolean trusted) throws SQLException {}

    /** Whether the pool knows what this driver keeps, and its getters for that send nothing. */
    public boolean knowsDriver() {
        return false;
    }

    /** The read-only flag as the driver keeps it. Only for a driver that the pool knows. */
    public boolean driversReadOnly() throws SQLException {
        return connection.isReadOnly();
    }

    /** The settings that a borrower can reach through {@code unwrap} and that outlast a call. */
    public Map<String, @Nullable Object> driverSettings() throws SQLException {
        return new HashMap<>();
    }

    /** Puts one of the {@link #driverSettings} back. */
    public void restoreDriverSetting(String name, @Nullable Object value) throws SQLException {}

    /** Whether the driver hands the same statement object out again, with what its last user set on it. */
    public boolean reusesStatements() {
        return false;
    }

    /** Whether the driver can begin a transaction by itself, as for a stream parameter or a column's metadata. */
    public boolean beginsTransactionsUnasked() {
        return false;
    }

    /**
     * Looks which server session a routed connection is on now, and notes that this borrow has used it.
     *
     * @param mayBeChanged the borrower's SQL may have run there before this look
     * @param anySession the borrower may have reached the other sessions too
     */
    public void followRoute(boolean mayBeChanged, boolean anySession) throws SQLException {}

    /** The borrow is over, and what {@link #followRoute} noted has been dealt with. */
    public void forgetRoute() {}

    // Transactions

    /** Costs no round trip. */
    public TransactionState transactionState() throws SQLException {
        return TransactionState.UNKNOWN;
    }

    /** The position in the answer to a commit, or to a change in auto-commit mode, just now. Costs no round trip. */
    public @Nullable Position reportedCommit() throws SQLException {
        return null;
    }

    /** Before a commit or rollback with results that may be unread, and with them the news of the transaction. */
    public void assumeTransaction() throws SQLException {}

    /** Whether a commit or rollback begins the next transaction at once. */
    public boolean chainsTransactions() {
        return false;
    }

    /** Whether the server's last answer, to a statement that succeeded, casts doubt on this auto-commit mode. */
    public boolean contradictsAutoCommit(boolean autoCommit) throws SQLException {
        return false;
    }

    /** Ends whatever transaction is open, also one that SQL began in auto-commit mode, and begins no other. */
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

    /** Whether isolation is better set for each transaction, because the session is not the pool's own. */
    public boolean isolatesEachTransaction() {
        return false;
    }

    /** Gives this level to the transaction that has just begun, or that this begins. */
    public void isolateTransaction(int level) throws SQLException {
        Queries.execute(connection, "SET TRANSACTION ISOLATION LEVEL " + SessionSetup.levelName(level));
    }

    /** The level that such a transaction needs if its borrower asks for none, or null if it gets that by itself. */
    public @Nullable Integer isolationToRepeat() {
        return null;
    }

    // Ways back. Unless a method says otherwise, no transaction is open.

    /** Whether there is a reset to try. */
    public boolean canReset() {
        return false;
    }

    /** Whether {@link #reset} may be called in a transaction, and rolls it back. */
    public boolean resetRollsBack() {
        return false;
    }

    /**
     * Makes the session what it was after its set-up. Auto-commit is then what the driver says it is.
     *
     * @param atHome whether the session is known to be in its first database. If not, the caller leads it back there.
     * @param unlocked run as soon as the session holds no lock
     * @return false if that cannot be done, and the connection has to be replaced
     */
    public boolean reset(boolean atHome, Runnable unlocked) throws SQLException {
        return false;
    }

    /**
     * Sets isolation and read-only back, whatever the driver believes. Auto-commit is then what the driver says it is.
     * A routed connection may also be led to its first database.
     *
     * @return false if that cannot be done
     */
    public boolean restoreModes(Baseline baseline) throws SQLException {
        if (!connection.getAutoCommit()) {
            connection.setAutoCommit(true);
        }
        if (connection.isReadOnly() != baseline.readOnly()) {
            connection.setReadOnly(baseline.readOnly());
        }
        int isolation = baseline.isolation();
        if (isolation != Connection.TRANSACTION_NONE && connection.getTransactionIsolation() != isolation) {
            connection.setTransactionIsolation(isolation);
        }
        return true;
    }

    /** @param doubted whether the session may be elsewhere than the driver believes */
    public void setCatalog(String catalog, boolean doubted) throws SQLException {
        connection.setCatalog(catalog);
    }

    /**
     * Leads the session back to its first database. False if it had none, since no statement leads there.
     *
     * @param doubted whether it may have left by a way that the driver did not see
     */
    public boolean restoreCatalog(@Nullable String catalog, boolean doubted) throws SQLException {
        boolean had = catalog != null && !catalog.isEmpty();
        if (doubted && (!had || Objects.equals(catalog, connection.getCatalog()))) {
            String now = had ? null : connection.getCatalog();
            return now == null || now.isEmpty();
        }
        if (had) {
            connection.setCatalog(catalog);
        }
        return had;
    }

    /** In place of no database, goes where an unqualified name finds nobody's data. False if there is no such place. */
    public boolean park() throws SQLException {
        return false;
    }

    /** What a {@code setSchema} changes, or null if the pool has to read the schema first and set it back. */
    public @Nullable Effects effectsOfSetSchema() {
        return null;
    }

    /** The same for {@code setClientInfo}. */
    public @Nullable Effects effectsOfSetClientInfo() {
        return null;
    }

    // Variables. Names are plain identifiers in lower case.

    /** Throws if a borrower may not ask for this variable. Returns false if every session has that value anyway. */
    public boolean checkVariable(String name, String value) throws SQLException {
        throw new SQLFeatureNotSupportedException("Session variables need dialect mysql or postgresql", "0A000");
    }

    /** Whether {@link #setVariables} can put this variable back. */
    public boolean canRestore(String name) {
        return false;
    }

    /** Whether {@link #readOriginals} would make {@link #canRestore} true. */
    public boolean lacksOriginal(String name) {
        return false;
    }

    /** Reads these variables' way back. The session is as every borrower gets it. */
    public void readOriginals(Collection<String> names) throws SQLException {}

    /**
     * Puts some variables back and then sets others, for good even with auto-commit off. It takes one statement, except
     * when a way back is used for the first time.
     *
     * @return false if the former could not be put back; the latter are then not set
     */
    public boolean setVariables(Set<String> restored, Map<String, String> values) throws SQLException {
        return false;
    }

    public static SQLException refused(String name, String why) {
        return new SQLException("A borrow cannot ask for the variable " + name + ": " + why, "HY024");
    }
}
