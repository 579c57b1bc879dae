package dev.pulsepool.dialect;

import dev.pulsepool.tracing.Untraced;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the pool's own small statements. */
public final class Queries {

    private static final Logger LOG = LoggerFactory.getLogger(Queries.class);

    /** Reads a value from a result. */
    public interface RowReader<T> {
        T read(ResultSet row) throws SQLException;
    }

    private Queries() {}

    public static void execute(Connection connection, String sql) throws SQLException {
        try (Untraced ignored = Untraced.ownWork();
                Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    /** Hands the whole result to the reader, whatever limit the URL gives new statements. */
    public static <T> T rows(Connection connection, String sql, RowReader<T> reader) throws SQLException {
        try (Untraced ignored = Untraced.ownWork();
                Statement statement = connection.createStatement()) {
            if (statement.getMaxRows() != 0) {
                statement.setMaxRows(0);
            }
            try (ResultSet rows = statement.executeQuery(sql)) {
                if (rows == null) {
                    throw noRow(sql);
                }
                return reader.read(rows);
            }
        }
    }

    public static <T> T firstRow(Connection connection, String sql, RowReader<T> reader) throws SQLException {
        return rows(connection, sql, rows -> {
            if (!rows.next()) {
                throw noRow(sql);
            }
            return reader.read(rows);
        });
    }

    private static SQLException noRow(String sql) {
        return new SQLException("No row came back for: " + sql, "02000");
    }

    /** Lets a question go unanswered, as proxies and look-alike servers do, unless it has ended the connection. */
    public static void tolerate(Exception failure, Connection connection, String what) throws SQLException {
        if (connection.isClosed()) {
            throw failure instanceof SQLException sql ? sql : new SQLException(failure);
        }
        LOG.debug("The server did not tell {}", what, failure);
    }
}
