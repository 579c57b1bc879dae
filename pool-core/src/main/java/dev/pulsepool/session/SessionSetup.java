package dev.pulsepool.session;

import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.SessionKeeper;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;

/** Brings a new or reset session to the state that every borrower starts with. */
final class SessionSetup {

    private SessionSetup() {}

    /** The connection is in auto-commit mode before and after, so that nothing here can be rolled back later. */
    static void apply(Connection connection, SessionKeeper keeper, PoolSettings settings) throws SQLException {
        if (settings.catalog() != null) {
            connection.setCatalog(settings.catalog());
        }
        if (settings.schema() != null) {
            connection.setSchema(settings.schema());
        }
        keeper.applyConfiguredVariables();
        for (String sql : settings.initSql()) {
            try {
                Queries.execute(connection, sql);
            } catch (SQLException e) {
                throw new SQLException("init-sql failed: " + e.getMessage(), e.getSQLState(), e.getErrorCode(), e);
            }
        }
        if (!settings.initSql().isEmpty()) {
            // A transaction left open here would swallow the writes of borrowers who rely on auto-commit.
            keeper.endAnyTransaction(true);
        }
        Integer isolation = settings.isolation();
        if (isolation != null) {
            connection.setTransactionIsolation(isolation);
        }
        if (settings.readOnly()) {
            connection.setReadOnly(true);
        }
    }
}
