package dev.pulsepool.jdbc;

import java.sql.SQLException;
import java.sql.Statement;

/** What a statement was set to before its borrower's first change, for a driver that hands the same one out again. */
record StatementLimits(int maxRows, int maxFieldSize, int fetchSize, int fetchDirection, int queryTimeout) {

    static StatementLimits of(Statement statement) throws SQLException {
        return new StatementLimits(
                statement.getMaxRows(),
                statement.getMaxFieldSize(),
                statement.getFetchSize(),
                statement.getFetchDirection(),
                statement.getQueryTimeout());
    }

    /** Also drops a batch that was never run, which the next borrower would otherwise run with their own. */
    void restore(Statement statement) throws SQLException {
        statement.clearBatch();
        // Some drivers refuse a fetch size above the limit on rows.
        statement.setMaxRows(0);
        if (statement.getFetchSize() != fetchSize) {
            statement.setFetchSize(fetchSize);
        }
        statement.setMaxRows(maxRows);
        if (statement.getMaxFieldSize() != maxFieldSize) {
            statement.setMaxFieldSize(maxFieldSize);
        }
        statement.setFetchDirection(fetchDirection);
        statement.setQueryTimeout(queryTimeout);
    }
}
