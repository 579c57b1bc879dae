package dev.pulsepool.testkit;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class NoopDriverTest {
    @Test
    void answersAQueryWithOneRowAndRemembersSettings() throws SQLException {
        Connection connection = DriverManager.getConnection(NoopDriver.URL);
        connection.setAutoCommit(false);
        PreparedStatement statement = connection.prepareStatement("SELECT ?");
        statement.setInt(1, 1);
        ResultSet rows = statement.executeQuery();

        assertThat(rows.next()).isTrue();
        assertThat(rows.getInt(1)).isOne();
        assertThat(rows.next()).isFalse();
        assertThat(rows.getStatement().getConnection()).isSameAs(connection);
        assertThat(connection.getAutoCommit()).isFalse();
        assertThat(connection.getMetaData().getDatabaseProductName()).isEqualTo("Noop");
        connection.close();
        assertThat(connection.isValid(1)).isFalse();
    }
}
