package dev.pulsepool.testkit;

import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.ResultSet;
import org.jspecify.annotations.Nullable;

/** Serves as all three kinds of statement. A query returns one row, and an update changes one. */
abstract class NoopStatement extends NoopWrapper implements CallableStatement {
    @Nullable
    Connection connection;

    private int queryTimeout;
    private int fetchSize;
    private int maxRows;
    private boolean closed;

    @Override
    public int getQueryTimeout() {
        return queryTimeout;
    }

    @Override
    public void setQueryTimeout(int value) {
        queryTimeout = value;
    }

    @Override
    public int getFetchSize() {
        return fetchSize;
    }

    @Override
    public void setFetchSize(int value) {
        fetchSize = value;
    }

    @Override
    public int getMaxRows() {
        return maxRows;
    }

    @Override
    public void setMaxRows(int value) {
        maxRows = value;
    }

    @Override
    public ResultSet executeQuery() {
        NoopResultSet rows = NoopClasses.RESULT_SETS.get();
        rows.statement = this;
        return rows;
    }

    @Override
    public ResultSet executeQuery(String sql) {
        return executeQuery();
    }

    @Override
    public ResultSet getResultSet() {
        return executeQuery();
    }

    @Override
    public ResultSet getGeneratedKeys() {
        return executeQuery();
    }

    @Override
    public int executeUpdate() {
        return 1;
    }

    @Override
    public int executeUpdate(String sql) {
        return 1;
    }

    @Override
    public int[] executeBatch() {
        return new int[0];
    }

    @Override
    public int getUpdateCount() {
        return -1;
    }

    @Override
    public @Nullable Connection getConnection() {
        return connection;
    }

    @Override
    public void close() {
        closed = true;
    }

    @Override
    public boolean isClosed() {
        return closed;
    }
}
