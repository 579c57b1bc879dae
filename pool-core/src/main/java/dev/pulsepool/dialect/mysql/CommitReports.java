package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.DriverObject;
import dev.pulsepool.dialect.Position;
import dev.pulsepool.dialect.Queries;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The GTID that the server puts into its answer to a commit. Only Connector/J passes it on. */
final class CommitReports {
    /** The driver's option that this needs. */
    static final String OPTION = "trackSessionState";

    private static final int OF_VARIABLE = 0;
    private static final int OF_GTIDS = 3;
    private static final String ON_MYSQL = "SET SESSION session_track_gtids = OWN_GTID";
    private static final String ON_MARIADB = "SET SESSION session_track_system_variables ="
            + " IF(@@session_track_system_variables = '*', '*',"
            + " CONCAT_WS(',', NULLIF(@@session_track_system_variables, ''), 'last_gtid'))";

    private final DriverObject driver;

    private CommitReports(Connection connection) {
        driver = DriverObject.of(connection);
    }

    /** Has a new session report its commits. Null if it cannot. */
    static @Nullable CommitReports start(MySqlDriver driver) throws SQLException {
        Connection connection = driver.connection;
        try {
            if (!(driver instanceof ConnectorJ) || !"true".equals(driver.option(OPTION))) {
                return null;
            }
            Queries.execute(connection, MySqlReplication.isMariaDb(connection) ? ON_MARIADB : ON_MYSQL);
            return new CommitReports(connection);
        } catch (SQLException e) {
            Queries.tolerate(e, connection, "the GTIDs of its commits");
            return null;
        }
    }

    /** What the last answer that had no rows reported, or null. */
    @Nullable
    Position last() throws SQLException {
        DriverObject changes = driver.call("getServerSessionStateController").call("getSessionStateChanges");
        if (changes.value() != null
                && changes.call("getSessionStateChangesList").value() instanceof List<?> list) {
            for (Object each : list) {
                DriverObject change = DriverObject.of(each);
                long type = change.call("getType").asLong();
                List<?> values = change.call("getValues").value() instanceof List<?> given ? given : List.of();
                if (type == OF_GTIDS && values.size() == 1) {
                    return GtidSet.parse(values.get(0).toString());
                }
                if (type == OF_VARIABLE && values.size() == 2 && "last_gtid".equals(values.get(0))) {
                    return MariaDbGtids.parse(values.get(1).toString());
                }
            }
        }
        return null;
    }
}
