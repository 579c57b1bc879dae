package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.scan.Syntax;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Who a MySQL session is, where it is, and the variables that its driver or its borrowers go by.
 *
 * @param server tells one server and login from another, as far as that decides what a new session gets
 * @param roleText the account and its active roles in hexadecimal
 * @param role the same as {@code SET ROLE} takes them
 * @param variables as text
 */
record MySqlIdentity(
        String server,
        String initConnect,
        String roleText,
        String role,
        @Nullable String database,
        Map<String, String> variables) {

    // From servers that have roles: a list in SQL from MySQL 8, a bare name from MariaDB.
    private static final String MYSQL_ROLE = "CONCAT_WS(' ', _utf8mb4 X'' /*!80000 , CURRENT_ROLE() */)";
    private static final String MARIADB_ROLE = "CONCAT_WS(' ', _utf8mb4 X'' /*M!100005 , CURRENT_ROLE() */)";

    private static final String ROLE =
            "CONCAT(CAST(CURRENT_USER() AS BINARY), CAST(CONCAT(" + MYSQL_ROLE + ", " + MARIADB_ROLE + ") AS BINARY))";

    /** What a driver reads at connect, or the pool paces itself by, and a borrow could set. */
    static final List<String> VARIABLES = List.of(
            MySqlVariables.CLIENT_CHARSET,
            MySqlVariables.CONNECTION_CHARSET,
            MySqlVariables.RESULT_CHARSET,
            MySqlVariables.SQL_MODE,
            MySqlVariables.TIME_ZONE,
            MySqlVariables.AUTO_INCREMENT,
            "net_write_timeout",
            "wait_timeout",
            "interactive_timeout",
            "completion_type",
            "autocommit");

    private static final String COLUMNS = "CONCAT_WS(' ', CURRENT_USER(), @@hostname, @@port, @@version),"
            + " @@global.init_connect, HEX(" + ROLE + "), " + MYSQL_ROLE + ", " + MARIADB_ROLE + ", DATABASE(), @@"
            + String.join(", @@", VARIABLES);

    static MySqlIdentity read(Connection connection) throws SQLException {
        return MySqlSql.select(connection, COLUMNS, row -> {
            Map<String, String> variables = new HashMap<>();
            for (String name : VARIABLES) {
                variables.put(name, textOf(row, 7 + variables.size()));
            }
            String mariaDbRole = textOf(row, 5).strip();
            String role = mariaDbRole.isEmpty() ? textOf(row, 4).strip() : MySqlSql.quoteName(mariaDbRole);
            return new MySqlIdentity(
                    textOf(row, 1),
                    textOf(row, 2),
                    textOf(row, 3),
                    role.isEmpty() ? "NONE" : role,
                    row.getString(6),
                    variables);
        });
    }

    private static String textOf(ResultSet row, int column) throws SQLException {
        return Objects.requireNonNullElse(row.getString(column), "");
    }

    /**
     * SQL that is true in a session with this account and these roles, and if so asked in this database. Bytes have no
     * collations to clash.
     */
    String sameAs(boolean withDatabase) {
        String sameRole = ROLE + " = X'" + roleText + "'";
        return withDatabase && database != null
                ? sameRole + " AND CAST(DATABASE() AS BINARY) = X'" + MySqlSql.hex(database) + "'"
                : sameRole;
    }

    String get(String variable) {
        return Objects.requireNonNull(variables.get(variable));
    }

    Syntax syntax() {
        return MySqlVariables.syntaxOf(get(MySqlVariables.SQL_MODE));
    }

    boolean chainsTransactions() {
        return get("completion_type").equals("CHAIN");
    }
}
