package dev.pulsepool.dialect;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Recognises proxies that speak the server's protocol. One that only forwards bytes shows no sign and needs none. */
public final class ProxySigns {

    private static final Pattern PRODUCT = Pattern.compile("(?i)proxysql|maxscale|vitess|mycat|shardingsphere");
    private static final Pattern HOST =
            Pattern.compile("(?i)\\.proxy-[a-z0-9]+\\.[a-z0-9-]+\\.rds\\.|-pooler\\.|\\.pooler\\.");

    /** By the driver's type, its method for the session id that the handshake gave. */
    private static final Map<String, String> HANDSHAKE_IDS = Map.of(
            "com.mysql.cj.jdbc.JdbcConnection", "getId",
            "org.mariadb.jdbc.Connection", "getThreadId",
            "org.postgresql.PGConnection", "getBackendPID");

    private ProxySigns() {}

    /** The first sign in words, or null. */
    public static @Nullable String find(Connection connection, long sessionId, @Nullable String versionComment)
            throws SQLException {
        DatabaseMetaData metaData = connection.getMetaData();
        Matcher product = PRODUCT.matcher(metaData.getDatabaseProductVersion() + " " + versionComment);
        if (product.find()) {
            return "the server's version names " + product.group();
        }
        Long announced = handshakeId(connection);
        // The handshake has room for 32 bits.
        if (announced != null && announced.intValue() != (int) sessionId) {
            return "the handshake announced session " + announced + ", but SQL runs in session " + sessionId;
        }
        String beforeOptions = String.valueOf(metaData.getURL()).split("\\?", 2)[0];
        return HOST.matcher(beforeOptions).find() ? "the host name is that of a managed pooler" : null;
    }

    private static @Nullable Long handshakeId(Connection connection) throws SQLException {
        for (Map.Entry<String, String> driver : HANDSHAKE_IDS.entrySet()) {
            Connection inner = DriverObject.unwrap(connection, driver.getKey());
            if (inner != null) {
                return DriverObject.of(inner).call(driver.getValue()).asLong();
            }
        }
        return null;
    }
}
