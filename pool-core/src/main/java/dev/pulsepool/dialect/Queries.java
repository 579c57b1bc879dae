package dev.pulsepool.dialect;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** Runs the pool's own small statements. */
public final class Queries {

    /** Reads a value from the current row. */
    interface RowReader<T> {
        T read(ResultSet row) throws SQLException;
    }

    private Queries() {}

    public static void execute(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    static <T> T firstRow(Connection connection, String sql, RowReader<T> reader) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(sql)) {
            if (rows == null || !rows.next()) {
                throw new SQLException("No row came back for: " + sql, "02000");
            }
            return reader.read(rows);
        }
    }
}
