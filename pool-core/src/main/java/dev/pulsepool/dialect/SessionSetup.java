package dev.pulsepool.dialect;

import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Secrets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.function.Function;

/** The settings that shape a new session, and which of them a reset has to apply again. One for each pool. */
public final class SessionSetup {

    /** After these, reading the session shows all that they did. */
    public static final int READABLE = Effects.TRANSACTION
            | Effects.NEXT_TRANSACTION
            | Effects.MODES
            | Effects.DATABASE
            | Effects.VARIABLES
            | Effects.IDENTITY;

    private final PoolSettings settings;
    private final Effects effects;
    private final List<String> repeated;

    public SessionSetup(PoolSettings settings, Syntax syntax, Function<String, Effects> scan) {
        this.settings = settings;
        List<String> script = settings.initSql();
        effects = script.stream().map(scan).reduce(Effects.NONE, Effects::plus);
        // A write may fill a temporary table.
        boolean mayMakeTable = effects.hasAny(Effects.TEMPORARY_TABLE | Effects.OPAQUE);
        repeated = mayMakeTable ? script : InitScript.toRepeat(script, syntax, scan);
    }

    public PoolSettings settings() {
        return settings;
    }

    /** What {@code init-sql} does to a session. */
    public Effects effects() {
        return effects;
    }

    /** Whether {@code init-sql} may leave something that cannot be read, so that it has to run again after a reset. */
    public boolean repeats() {
        return !repeated.isEmpty();
    }

    /** As on HikariCP, the setting wins over a read-only state that the connection came with. */
    public void makeWritable(Connection connection) throws SQLException {
        if (!settings.readOnly() && connection.isReadOnly()) {
            connection.setReadOnly(false);
        }
    }

    public void applyPlace(Connection connection) throws SQLException {
        if (settings.catalog() != null) {
            connection.setCatalog(settings.catalog());
        }
        if (settings.schema() != null) {
            connection.setSchema(settings.schema());
        }
    }

    /** Returns whether there was any. The caller then commits what it may have left open. */
    public boolean runInitSql(Connection connection, boolean afterReset) throws SQLException {
        List<String> script = afterReset ? repeated : settings.initSql();
        for (String sql : script) {
            try {
                Queries.execute(connection, sql);
            } catch (SQLException e) {
                throw failure(sql, e);
            }
        }
        return !script.isEmpty();
    }

    /** An error may quote the statement or its values. Then the driver's exception, which logs would print, is left out. */
    private static SQLException failure(String sql, SQLException e) {
        String said = String.valueOf(e.getMessage());
        String safe = Secrets.withoutValuesOf(sql, said);
        return new SQLException(
                "init-sql failed: " + safe, e.getSQLState(), e.getErrorCode(), safe.equals(said) ? e : null);
    }

    public void applyModes(Connection connection) throws SQLException {
        Integer isolation = settings.isolation();
        if (isolation != null) {
            connection.setTransactionIsolation(isolation);
        }
        if (settings.readOnly()) {
            connection.setReadOnly(true);
        }
    }

    /** The level as SQL names it. */
    public static String levelName(int isolation) {
        return switch (isolation) {
            case Connection.TRANSACTION_READ_UNCOMMITTED -> "READ UNCOMMITTED";
            case Connection.TRANSACTION_READ_COMMITTED -> "READ COMMITTED";
            case Connection.TRANSACTION_SERIALIZABLE -> "SERIALIZABLE";
            default -> "REPEATABLE READ";
        };
    }
}
