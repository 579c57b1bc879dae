package dev.pulsepool.faults;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.ManualPool;
import dev.pulsepool.testkit.FakeConnection;
import dev.pulsepool.testkit.FakeDatabase;
import dev.pulsepool.testkit.Fault;
import java.sql.Connection;
import java.sql.SQLException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Drivers that differ from the three that the pool knows. */
class OddDriverTest {

    @AutoClose
    final ManualPool pool = new ManualPool();

    final FakeDatabase database = pool.database;

    @ParameterizedTest
    @ValueSource(strings = {"own", "pooled"})
    void theHeartbeatUsesTheValidationQueryOfADriverWithoutAPing(String connection) {
        database.fail("isValid", new AbstractMethodError("isValid"));
        pool.start("max-size=1", "validation-query=SELECT 7", "heartbeat.connection=" + connection);

        pool.advance(ofSeconds(12));

        assertThat(pool.heartbeat().up()).isTrue();
        assertThat(pool.heartbeat().lastError()).isNull();
        assertThat(database.connections()).hasSize(connection.equals("own") ? 2 : 1);
        assertThat(database.connections().get(database.connections().size() - 1).sql())
                .hasSize(3)
                .containsOnly("SELECT 7");
    }

    @ParameterizedTest
    @CsvSource({
        "non-fatal-sql-states=08S02, false",
        "non-fatal-sql-states=08, false",
        "non-fatal-error-codes=77, false",
        "non-fatal-sql-states=08S01, true",
        "non-fatal-error-codes=78, true"
    })
    void settingsSayWhichErrorsAreNotFatal(String setting, boolean ends) throws SQLException {
        pool.start("max-size=1", setting);
        database.failOnce(
                "execute", new SQLException("Failed over", "08S02", 77, new SQLException("Link lost", "08006")));

        try (Connection connection = pool.borrow()) {
            assertThatThrownBy(() -> connection.createStatement().execute("UPDATE t"))
                    .hasMessage("Failed over");
            assertThat(connection.isClosed()).isEqualTo(ends);
        }
    }

    @Test
    void eachBorrowIsOneRequestThatEndsAfterItsRollback() throws SQLException {
        pool.start("max-size=1", "heartbeat.enabled=false");
        FakeConnection server = database.connections().get(0);

        pool.borrow().close();
        Connection connection = pool.borrow();
        connection.setAutoCommit(false);
        connection.createStatement().execute("UPDATE t");
        connection.close();
        connection.close();

        assertThat(server.calls())
                .filteredOn(call -> call.matches("(beginRequest|endRequest|rollback).*"))
                .containsExactly("beginRequest()", "endRequest()", "beginRequest()", "rollback()", "endRequest()");
    }

    @Test
    void aKnownServerIsToldOfNoRequests() throws SQLException {
        pool.start("max-size=1", "dialect=mysql").borrow().close();

        assertThat(pool.calls("beginRequest") + pool.calls("endRequest")).isZero();
    }

    @Test
    void closingCancelsTheRunningStatementBeforeTheConnectionEnds() throws SQLException {
        Connection connection = pool.start("max-size=1").borrow();
        FakeConnection server = FakeConnection.of(connection);
        Fault lock = server.hang("execute");
        pool.inBackground(() -> connection.createStatement().execute("UPDATE t"));
        pool.until(() -> lock.blocked() == 1);

        connection.close();

        assertThat(server.calls()).containsSubsequence("Statement.cancel()", "abort()");
    }
}
