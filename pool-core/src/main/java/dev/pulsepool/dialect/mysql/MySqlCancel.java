package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.RunningStatement;
import dev.pulsepool.dialect.ServerFacts;
import java.sql.Connection;
import java.sql.SQLException;

/**
 * Ends a session from a second connection. The drivers' own cancel sends its KILL wherever the address leads, and
 * behind a balancer or after a restart the same id is a stranger's.
 */
final class MySqlCancel {

    /** Tells servers apart. MariaDB has no UUID, and skips the comment. */
    static final String SERVER = "CONCAT_WS(' ', @@hostname, @@port, @@server_id /*!50700 , @@server_uuid */)";

    // A balancer may send a login to any of its servers.
    private static final int LOGINS = 4;

    private MySqlCancel() {}

    /**
     * @param routed whether the driver would answer the end of its session by reconnecting, and perhaps repeating the
     *     statement. If it has moved since the login, the id is that of a session of its own or of none.
     */
    static void cancel(RunningStatement running, boolean routed) throws Exception {
        if (routed) {
            // Not KILL QUERY in its place: a batch would go on without the one statement.
            running.connection().abort(Runnable::run);
        }
        ServerFacts facts = running.facts();
        for (int tried = 0; tried < LOGINS && facts.sessionId() > 0; tried++) {
            try (Connection other = running.login().call()) {
                if (MySqlSql.select(other, SERVER, row -> facts.server().equals(row.getString(1)))) {
                    if (hasRunSince(other, running)) {
                        Queries.execute(other, "KILL CONNECTION " + facts.sessionId());
                    }
                    return;
                }
            }
        }
    }

    private static boolean hasRunSince(Connection other, RunningStatement running) throws SQLException {
        long uptime = Queries.firstRow(other, "SHOW GLOBAL STATUS LIKE 'Uptime'", row -> row.getLong(2));
        // The server counts whole seconds.
        return uptime + 1 >= running.age().toSeconds();
    }
}
