package dev.pulsepool.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class FakeDatabaseTest {
    private final FakeDatabase database = new FakeDatabase();

    @AfterEach
    void close() {
        database.close();
    }

    @Test
    void keepsCommittedWorkAndDropsTheRest() throws SQLException {
        FakeConnection fake;
        try (Connection connection = database.connect()) {
            fake = FakeConnection.of(connection);
            connection.setAutoCommit(false);
            connection.createStatement().execute("rolled back");
            connection.rollback();
            connection.prepareStatement("kept").executeUpdate();
            connection.setAutoCommit(true);
            connection.setAutoCommit(false);
            connection.prepareCall("abandoned").execute();
            assertThat(fake.pending()).containsExactly("abandoned");
            assertThat(fake.openStatements()).isEqualTo(3);
        }
        assertThat(database.committed()).containsExactly("kept");
        assertThat(fake.calls()).startsWith("setAutoCommit(false)", "createStatement()", "execute(rolled back)");
        assertThat(database.openCount()).isZero();
        assertThat(database.peakOpenCount()).isOne();
    }

    @Test
    void remembersSessionStateAndAnswersQueries() throws SQLException {
        database.answer("SELECT n", 7);
        Connection connection = database.connect();
        connection.setReadOnly(true);
        connection.setCatalog("other");
        connection.setNetworkTimeout(Runnable::run, 50);
        ResultSet rows = connection.createStatement().executeQuery("SELECT n");

        assertThat(connection.isReadOnly()).isTrue();
        assertThat(connection.getNetworkTimeout()).isEqualTo(50);
        assertThat(FakeConnection.of(connection).catalog()).isEqualTo("other");
        assertThat(rows.next()).isTrue();
        assertThat(rows.getInt(1)).isEqualTo(7);
        assertThat(rows.next()).isFalse();
    }

    @Test
    void refusesWrongCredentialsAndCountsTheDial() throws SQLException {
        database.acceptOnly("app", "secret");

        assertThatThrownBy(database::connect).hasFieldOrPropertyWithValue("SQLState", "28000");
        assertThat(DriverManager.getConnection(database.url(), "app", "secret").isValid(1))
                .isTrue();
        assertThat(database.dials()).isEqualTo(2);
    }

    @Test
    void aKilledConnectionFailsItsCalls() throws SQLException {
        Connection connection = database.connect();
        database.killAll();

        assertThat(connection.isValid(1)).isFalse();
        assertThatThrownBy(connection::createStatement).hasFieldOrPropertyWithValue("SQLState", "08S01");
    }

    @Test
    void aScriptedFailureStrikesOnlyItsConnectionAndOnlyOnce() throws SQLException {
        Statement failing = database.connect().createStatement();
        database.connections().get(0).failOnce("execute", new SQLException("scripted"));

        assertThat(database.connect().createStatement().executeUpdate("a")).isOne();
        assertThatThrownBy(() -> failing.executeUpdate("b")).hasMessage("scripted");
        assertThat(failing.executeUpdate("c")).isOne();
    }

    @Test
    void aHungCallIgnoresInterruptsUntilReleased() throws SQLException {
        Connection connection = database.connect();
        Fault hang = database.hang("close");
        Thread closer = new Thread(() -> {
            Thread.currentThread().interrupt();
            try {
                connection.close();
            } catch (SQLException e) {
                throw new IllegalStateException(e);
            }
        });
        closer.start();

        await().until(() -> hang.blocked() == 1 && closer.getState() == Thread.State.WAITING);
        assertThat(database.openCount()).isOne();
        hang.release();
        await().until(() -> database.openCount() == 0);
    }
}
