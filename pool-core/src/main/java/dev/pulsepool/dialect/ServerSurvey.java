package dev.pulsepool.dialect;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a server says of its limits, and of what stands between it and the pool.
 *
 * @param limits each bound on this account's connections
 * @param idleLimitName the server's name for how long it lets a session idle
 * @param proxySign what points to a proxy, or null if nothing does
 */
public record ServerSurvey(
        List<Limit> limits, String idleLimitName, @Nullable String proxySign) {

    /** A bound on connections, by the server's name for it. Zero or less is no bound. */
    public record Limit(String name, long connections) {}

    /** Asks the server, in one statement. Null for a dialect that knows no such question. */
    public static @Nullable ServerSurvey take(Dialect dialect, Connection connection) throws SQLException {
        if (dialect instanceof MySqlDialect) {
            return ofMySql(connection);
        }
        return dialect instanceof PostgresDialect ? ofPostgres(connection) : null;
    }

    private static ServerSurvey ofMySql(Connection connection) throws SQLException {
        // The session's max_user_connections is the account's own limit, if it has one.
        String sql = "SELECT @@global.max_connections, @@max_user_connections, CONNECTION_ID(), @@version_comment";
        return Queries.firstRow(
                connection,
                sql,
                row -> new ServerSurvey(
                        List.of(
                                new Limit("max_connections", row.getLong(1)),
                                new Limit("max_user_connections", row.getLong(2))),
                        "wait_timeout",
                        ProxySigns.find(connection, row.getLong(3), row.getString(4))));
    }

    private static ServerSurvey ofPostgres(Connection connection) throws SQLException {
        String sql = "SELECT pg_catalog.current_setting('max_connections')::int - CASE WHEN r.rolsuper THEN 0 ELSE"
                + " pg_catalog.current_setting('superuser_reserved_connections')::int END,"
                + " CASE WHEN r.rolsuper THEN -1 ELSE r.rolconnlimit END,"
                + " CASE WHEN r.rolsuper THEN -1 ELSE d.datconnlimit END, pg_catalog.pg_backend_pid()"
                + " FROM pg_catalog.pg_roles r, pg_catalog.pg_database d"
                + " WHERE r.rolname = session_user AND d.datname = pg_catalog.current_database()";
        return Queries.firstRow(
                connection,
                sql,
                row -> new ServerSurvey(
                        List.of(
                                new Limit("max_connections (less the reserved ones)", row.getLong(1)),
                                new Limit("CONNECTION LIMIT for the role", row.getLong(2)),
                                new Limit("CONNECTION LIMIT for the database", row.getLong(3))),
                        "idle_session_timeout",
                        ProxySigns.find(connection, row.getLong(4), null)));
    }
}
