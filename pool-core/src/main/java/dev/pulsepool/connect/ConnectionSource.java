package dev.pulsepool.connect;

import dev.pulsepool.CredentialsProvider.Credentials;
import java.sql.Connection;
import java.sql.SQLException;

/** Where physical connections come from: a driver or a vendor's data source. */
public interface ConnectionSource {

    Connection connect(Credentials credentials) throws SQLException;

    /** What the URL holds that may win over the credentials given to {@link #connect}. */
    UrlLogin urlLogin();

    /** Clears the timeout that bounded a new connection's handshake. If that fails, the connection is closed. */
    static Connection withoutNetworkTimeout(Connection connection) throws SQLException {
        try {
            connection.setNetworkTimeout(Runnable::run, 0);
            return connection;
        } catch (SQLException | RuntimeException e) {
            connection.close();
            throw e;
        }
    }
}
