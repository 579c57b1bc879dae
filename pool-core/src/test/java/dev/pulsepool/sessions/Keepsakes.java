package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;

/** A text and an instant that come out wrong when driver and session disagree on encoding, escaping or time zone. */
final class Keepsakes {

    private static final String TEXT = "žluťoučký 🐎 'q' \"d\" \\ \\' 漢字";
    private static final long SECONDS = 1_700_000_000L;

    private final Stage stage;

    Keepsakes(Stage stage) throws SQLException {
        this.stage = stage;
        String columns =
                stage.postgres ? "words TEXT, at TIMESTAMPTZ" : "words TEXT CHARSET utf8mb4, at TIMESTAMP NULL";
        execute(stage.observer, "CREATE TABLE keepsakes (id INT PRIMARY KEY, " + columns + ")");
    }

    /** Stores both, and reads them back there and on a connection that nobody has touched. */
    void assertKeptBy(Connection connection) throws SQLException {
        execute(stage.observer, "DELETE FROM keepsakes");
        try (PreparedStatement insert = connection.prepareStatement("INSERT INTO keepsakes VALUES (1, ?, ?)")) {
            insert.setString(1, TEXT);
            insert.setTimestamp(2, new Timestamp(SECONDS * 1000));
            insert.executeUpdate();
        }
        String epoch = stage.postgres ? "EXTRACT(EPOCH FROM at)::bigint" : "UNIX_TIMESTAMP(at)";
        assertThat(query(stage.observer, "SELECT words FROM keepsakes"))
                .as("the stored text")
                .isEqualTo(TEXT);
        assertThat(query(stage.observer, "SELECT " + epoch + " FROM keepsakes"))
                .as("the stored instant")
                .isEqualTo(String.valueOf(SECONDS));
        try (Statement select = connection.createStatement();
                ResultSet row = select.executeQuery("SELECT words, at FROM keepsakes")) {
            assertThat(row.next()).as("the row is found").isTrue();
            assertThat(row.getString(1)).as("the text read").isEqualTo(TEXT);
            assertThat(row.getTimestamp(2).getTime()).as("the instant read").isEqualTo(SECONDS * 1000);
        }
    }
}
