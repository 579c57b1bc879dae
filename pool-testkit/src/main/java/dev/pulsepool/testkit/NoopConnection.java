package dev.pulsepool.testkit;

import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** A connection that remembers its settings and does nothing else. */
abstract class NoopConnection extends NoopWrapper implements Connection {
    private boolean autoCommit = true;
    private boolean readOnly;
    private int transactionIsolation = TRANSACTION_READ_COMMITTED;
    private int holdability = ResultSet.HOLD_CURSORS_OVER_COMMIT;
    private int networkTimeout;
    private @Nullable String catalog;
    private @Nullable String schema;
    private Map<String, Class<?>> typeMap = new HashMap<>();
    private boolean closed;

    @Override
    public boolean getAutoCommit() {
        return autoCommit;
    }

    @Override
    public void setAutoCommit(boolean value) {
        autoCommit = value;
    }

    @Override
    public boolean isReadOnly() {
        return readOnly;
    }

    @Override
    public void setReadOnly(boolean value) {
        readOnly = value;
    }

    @Override
    public int getTransactionIsolation() {
        return transactionIsolation;
    }

    @Override
    public void setTransactionIsolation(int value) {
        transactionIsolation = value;
    }

    @Override
    public int getHoldability() {
        return holdability;
    }

    @Override
    public void setHoldability(int value) {
        holdability = value;
    }

    @Override
    public int getNetworkTimeout() {
        return networkTimeout;
    }

    @Override
    public void setNetworkTimeout(Executor executor, int value) {
        networkTimeout = value;
    }

    @Override
    public @Nullable String getCatalog() {
        return catalog;
    }

    @Override
    public void setCatalog(@Nullable String value) {
        catalog = value;
    }

    @Override
    public @Nullable String getSchema() {
        return schema;
    }

    @Override
    public void setSchema(@Nullable String value) {
        schema = value;
    }

    @Override
    public Map<String, Class<?>> getTypeMap() {
        return typeMap;
    }

    @Override
    public void setTypeMap(Map<String, Class<?>> value) {
        typeMap = value;
    }

    @Override
    public Statement createStatement() {
        return statement();
    }

    @Override
    public Statement createStatement(int type, int concurrency) {
        return statement();
    }

    @Override
    public Statement createStatement(int type, int concurrency, int holding) {
        return statement();
    }

    @Override
    public PreparedStatement prepareStatement(String sql) {
        return statement();
    }

    @Override
    public PreparedStatement prepareStatement(String sql, int keys) {
        return statement();
    }

    @Override
    public PreparedStatement prepareStatement(String sql, int[] keyColumns) {
        return statement();
    }

    @Override
    public PreparedStatement prepareStatement(String sql, String[] keyColumns) {
        return statement();
    }

    @Override
    public PreparedStatement prepareStatement(String sql, int type, int concurrency) {
        return statement();
    }

    @Override
    public PreparedStatement prepareStatement(String sql, int type, int concurrency, int holding) {
        return statement();
    }

    @Override
    public CallableStatement prepareCall(String sql) {
        return statement();
    }

    @Override
    public CallableStatement prepareCall(String sql, int type, int concurrency) {
        return statement();
    }

    @Override
    public CallableStatement prepareCall(String sql, int type, int concurrency, int holding) {
        return statement();
    }

    @Override
    public Properties getClientInfo() {
        return new Properties();
    }

    @Override
    public DatabaseMetaData getMetaData() {
        NoopMetaData metaData = NoopClasses.META_DATA.get();
        metaData.connection = this;
        return metaData;
    }

    @Override
    public boolean isValid(int seconds) {
        return !closed;
    }

    @Override
    public boolean isClosed() {
        return closed;
    }

    @Override
    public void close() {
        closed = true;
    }

    @Override
    public void abort(Executor executor) {
        closed = true;
    }

    private NoopStatement statement() {
        NoopStatement statement = NoopClasses.STATEMENTS.get();
        statement.connection = this;
        return statement;
    }
}
