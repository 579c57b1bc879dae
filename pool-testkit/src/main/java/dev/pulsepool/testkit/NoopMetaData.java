package dev.pulsepool.testkit;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import org.jspecify.annotations.Nullable;

/** As much metadata as pools ask for. */
abstract class NoopMetaData extends NoopWrapper implements DatabaseMetaData {
    @Nullable
    Connection connection;

    @Override
    public @Nullable Connection getConnection() {
        return connection;
    }

    @Override
    public String getURL() {
        return NoopDriver.URL;
    }

    @Override
    public String getUserName() {
        return "noop";
    }

    @Override
    public String getDatabaseProductName() {
        return "Noop";
    }

    @Override
    public String getDatabaseProductVersion() {
        return "1.0";
    }

    @Override
    public String getDriverName() {
        return "Noop";
    }

    @Override
    public String getDriverVersion() {
        return "1.0";
    }

    @Override
    public int getJDBCMajorVersion() {
        return 4;
    }

    @Override
    public int getJDBCMinorVersion() {
        return 3;
    }

    @Override
    public int getDefaultTransactionIsolation() {
        return Connection.TRANSACTION_READ_COMMITTED;
    }

    @Override
    public boolean supportsTransactions() {
        return true;
    }

    @Override
    public boolean supportsTransactionIsolationLevel(int level) {
        return true;
    }
}
