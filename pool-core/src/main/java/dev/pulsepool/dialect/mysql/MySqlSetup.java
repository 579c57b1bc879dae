package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.SessionSetup;
import dev.pulsepool.dialect.TransactionState;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Applies the settings to a MySQL session, and keeps the driver's record of it true. */
final class MySqlSetup {

    private final MySqlShared shared;
    private final SessionSetup setup;
    private final Connection connection;

    // Where init-sql starts from.
    private @Nullable String databaseAtConnect;

    MySqlSetup(MySqlShared shared, Connection connection) {
        this.shared = shared;
        this.setup = shared.setup();
        this.connection = connection;
    }

    /** Sets a new connection up. Returns its session as it is then, or null if the server will not tell. */
    @Nullable
    MySqlIdentity run(MySqlDriver driver) throws SQLException {
        driver.useOwnRecord(false);
        MySqlIdentity atConnect = tryRead();
        setup.makeWritable(connection);
        boolean readOnlyBefore = isReadOnlyOnServer(atConnect);
        MySqlIdentity identity = atConnect;
        if (applyVariables(driver) && atConnect != null) {
            identity = MySqlIdentity.read(connection);
            List<String> unnoticed = VariableRules.checkDriverCanFollow(atConnect, identity, driver);
            if (!unnoticed.isEmpty()) {
                throw VariableRules.behindTheDriver(unnoticed.get(0), "read and write values", unnoticed.get(0));
            }
        }
        databaseAtConnect = identity == null ? null : identity.database();
        setup.applyPlace(connection);
        boolean ran = runInitSql(connection, driver, false);
        PoolSettings settings = setup.settings();
        if (identity != null && (ran || settings.catalog() != null || settings.schema() != null)) {
            MySqlIdentity before = identity;
            identity = MySqlIdentity.read(connection);
            for (String name : VariableRules.checkDriverCanFollow(before, identity, driver)) {
                shared.findings()
                        .accept("init-sql changes " + name + " after the driver has read it, so the driver goes by the"
                                + " old value; set session-variables." + name + " instead.");
            }
            followInitSql(identity, readOnlyBefore);
        }
        setup.applyModes(connection);
        return identity;
    }

    private @Nullable MySqlIdentity tryRead() throws SQLException {
        try {
            return MySqlIdentity.read(connection);
        } catch (SQLException e) {
            Queries.tolerate(e, connection, "its session's state");
            return null;
        }
    }

    /** Sets the configured variables that the driver was not told of, or has set otherwise. Returns whether any. */
    boolean applyVariables(MySqlDriver driver) throws SQLException {
        Map<String, String> unset = shared.variables().unsetBy(driver);
        if (!unset.isEmpty()) {
            Queries.execute(driver.connection, MySqlSql.set(MySqlSql.literalsFor(unset)));
        }
        return !unset.isEmpty();
    }

    private boolean runInitSql(Connection on, MySqlDriver driver, boolean afterReset) throws SQLException {
        boolean ran = setup.runInitSql(on, afterReset);
        if (ran && driver.transactionState() != TransactionState.NONE) {
            // A transaction left open here would swallow the writes of borrowers who rely on auto-commit.
            Queries.execute(on, MySqlSql.COMMIT);
        }
        return ran;
    }

    /** The drivers may not notice what init-sql does to the modes and the database. */
    private void followInitSql(MySqlIdentity now, boolean readOnlyBefore) throws SQLException {
        if (now.get("autocommit").equals("0")) {
            Queries.execute(connection, "SET autocommit = 1");
        }
        if (now.database() != null && setup.effects().hasAny(Effects.DATABASE | Effects.OPAQUE)) {
            MySqlDriver.chooseDatabase(connection, now.database());
        }
        if (!readOnlyBefore && isReadOnlyOnServer(now)) {
            connection.setReadOnly(true);
        }
    }

    private boolean isReadOnlyOnServer(@Nullable MySqlIdentity readable) throws SQLException {
        if (readable == null || !setup.effects().hasAny(Effects.MODES | Effects.OPAQUE)) {
            return false;
        }
        // Servers have one of these names or both.
        String sql = "SHOW SESSION VARIABLES WHERE Variable_name IN ('transaction_read_only', 'tx_read_only')";
        return Queries.rows(connection, sql, rows -> rows.next() && "ON".equals(rows.getString(2)));
    }

    /** Runs init-sql again on a session that was reset and restored. The caller then restores it once more. */
    void repeat(ServerSession session) throws SQLException {
        MySqlDriver driver = session.driver();
        driver.useOwnRecord(true);
        try {
            driver.connection.setAutoCommit(true);
            driver.connection.setReadOnly(false);
            String start = setup.settings().catalog() != null ? setup.settings().catalog() : databaseAtConnect;
            if (start != null && setup.effects().hasAny(Effects.DATABASE)) {
                session.use(start);
            }
            runInitSql(driver.connection, driver, true);
        } finally {
            driver.useOwnRecord(null);
        }
    }
}
