package dev.pulsepool.connect;

import dev.pulsepool.CredentialsProvider.Credentials;
import java.sql.Connection;
import java.sql.SQLException;

/** Where physical connections come from: a driver or a vendor's data source. */
public interface ConnectionSource {

    Connection connect(Credentials credentials) throws SQLException;
}
