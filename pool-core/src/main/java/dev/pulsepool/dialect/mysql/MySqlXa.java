package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.DriverObject;
import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.XaSupport;
import java.sql.Connection;
import java.sql.SQLException;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/** XA on MySQL and MariaDB. */
final class MySqlXa implements XaSupport {
    private static final int NEEDS_PRIVILEGE = 1227;
    // What MySQL answers in place of that.
    private static final int XAER_RMERR = 1401;

    @Override
    public @Nullable XAResource resourceOf(Connection connection) throws SQLException {
        MySqlDriver driver = MySqlDriver.under(connection);
        Connection own = driver.connection;
        if (driver instanceof ConnectorJ) {
            return XaSupport.build(own, "com.mysql.cj.jdbc.MysqlXAConnection", own, false);
        }
        if (!(driver instanceof MariaDbDriver)) {
            return null;
        }
        XAResource resource = XaSupport.build(own, "org.mariadb.jdbc.MariaDbPoolConnection", own);
        // It has made itself the connection's pool, and close() would only tell that.
        DriverObject.of(own).call("setPoolConnection", (Object) null);
        return resource;
    }

    @Override
    public @Nullable String obstacle(Connection connection) throws SQLException {
        try {
            Queries.execute(connection, "XA RECOVER");
            return null;
        } catch (SQLException e) {
            if (e.getErrorCode() != NEEDS_PRIVILEGE && e.getErrorCode() != XAER_RMERR) {
                throw e;
            }
            return "the account may not list prepared branches, so nothing could be recovered after a crash; run GRANT"
                    + " XA_RECOVER_ADMIN ON *.* TO that account";
        }
    }

    /** The server rolls such a branch back when its session ends, and goes on listing it. */
    @Override
    public boolean saysBranchWasEmpty(XAException answer) {
        return answer.errorCode == XAException.XA_RBROLLBACK;
    }
}
