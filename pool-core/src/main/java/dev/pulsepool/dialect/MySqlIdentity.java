package dev.pulsepool.dialect;

import dev.pulsepool.dialect.scan.Syntax;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Who a MySQL session is, where it is, and how it reads SQL.
 *
 * @param role the active roles, as {@code SET ROLE} takes them
 */
record MySqlIdentity(
        @Nullable String user,
        String role,
        @Nullable String database,
        @Nullable String databaseCollation,
        @Nullable String clientCharset,
        @Nullable String connectionCharset,
        @Nullable String sqlMode,
        boolean autoCommit) {

    // The role comes only from servers that have roles: as a list in SQL from MySQL 8, as a bare name from MariaDB.
    private static final String QUERY = "SELECT CURRENT_USER(), DATABASE(), @@character_set_client, @@sql_mode,"
            + " @@autocommit, CONCAT('' /*!80000 , CURRENT_ROLE() */), CONCAT('' /*M!100005 , CURRENT_ROLE() */),"
            + " @@character_set_connection, @@collation_database";

    static MySqlIdentity read(Connection connection) throws SQLException {
        return Queries.firstRow(
                connection,
                QUERY,
                row -> new MySqlIdentity(
                        row.getString(1),
                        roleOf(row.getString(6), row.getString(7)),
                        row.getString(2),
                        row.getString(9),
                        row.getString(3),
                        row.getString(8),
                        row.getString(4),
                        !"0".equals(row.getString(5))));
    }

    Syntax syntax() {
        return MySqlVariables.syntaxOf(sqlMode);
    }

    private static String roleOf(@Nullable String mysqlRoles, @Nullable String mariaDbRole) {
        if (mariaDbRole != null && !mariaDbRole.isEmpty()) {
            return MySqlVariables.quoteName(mariaDbRole);
        }
        return mysqlRoles == null || mysqlRoles.isEmpty() ? "NONE" : mysqlRoles;
    }

    /** Throws if the set-up changed what the driver read at connect: parameters would then be stored wrongly. */
    void checkDriverCanFollow(MySqlIdentity atConnect, boolean escapesByModeAtConnect) throws SQLException {
        if (escapesByModeAtConnect
                && syntax().backslashEscapes() != atConnect.syntax().backslashEscapes()) {
            throw behindTheDriver("NO_BACKSLASH_ESCAPES", "escape", MySqlVariables.SQL_MODE);
        }
        boolean bothUtf8 = MySqlVariables.isUtf8(clientCharset) && MySqlVariables.isUtf8(atConnect.clientCharset);
        if (!bothUtf8 && !Objects.equals(clientCharset, atConnect.clientCharset)) {
            throw behindTheDriver("the character set", "encode", MySqlVariables.CLIENT_CHARSET);
        }
    }

    private static SQLException behindTheDriver(String what, String verb, String variable) {
        return new SQLException(
                "The session's set-up changes " + what + " after the driver has connected, so the driver would " + verb
                        + " text wrongly. With a url, set session-variables." + variable
                        + " and not init-sql; otherwise set it in the driver's own properties.",
                "HY024");
    }

    // Written out, since on Java 17 a record's generated equals keeps its class loader from being collected.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof MySqlIdentity that
                && Objects.equals(user, that.user)
                && Objects.equals(role, that.role)
                && Objects.equals(database, that.database)
                && Objects.equals(databaseCollation, that.databaseCollation)
                && Objects.equals(clientCharset, that.clientCharset)
                && Objects.equals(connectionCharset, that.connectionCharset)
                && Objects.equals(sqlMode, that.sqlMode)
                && autoCommit == that.autoCommit;
    }

    @Override
    public int hashCode() {
        return Objects.hash(
                user, role, database, databaseCollation, clientCharset, connectionCharset, sqlMode, autoCommit);
    }
}
