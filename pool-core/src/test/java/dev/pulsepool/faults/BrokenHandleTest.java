package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.faults.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.CloseReason;
import dev.pulsepool.ManualPool;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FakeDatabase;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which errors end a connection, and when a handle may move to another. */
class BrokenHandleTest {

    private static final String WRITE = "INSERT INTO t VALUES (1)";

    @AutoClose
    final FakeDatabase database = new FakeDatabase();

    private PulseDataSource.Builder settings() {
        return PulseDataSource.builder().url(database.url()).maxSize(2).heartbeatEnabled(false);
    }

    private static SQLException linkFailure() {
        return new SQLException("The link failed", "08S01");
    }

    @ParameterizedTest
    @CsvSource({"3, true", "4, false"})
    void aHandleMovesUpToThreeTimesAndItsStatementRunsAtMostOnce(int deaths, boolean served) throws Exception {
        try (ManualPool pool = new ManualPool().start("max-size=1", "heartbeat.enabled=false");
                Connection connection = pool.borrow()) {
            for (int i = 0; i < deaths; i++) {
                pool.database.failOnce("createStatement", linkFailure());
            }

            CompletableFuture<String> write = pool.inBackground(() -> query(connection, WRITE));
            pool.until(write::isDone);

            assertThat(write.isCompletedExceptionally()).isNotEqualTo(served);
            assertThat(pool.database.committed()).hasSize(served ? 1 : 0);
            assertThat(pool.statistics().closed(CloseReason.BROKEN)).isEqualTo(deaths);
        }
    }

    @Test
    void aStatementThatMayHaveRunIsNeverRepeated() throws Exception {
        try (PulseDataSource pool = settings().build();
                Connection connection = pool.getConnection()) {
            database.failOnce("execute", linkFailure());

            assertThatThrownBy(() -> execute(connection, WRITE)).hasMessageContaining("The link failed");

            assertThat(connection.isClosed()).isTrue();
            assertThat(database.committed()).isEmpty();
        }
    }

    @Test
    void aStatementMadeBeforeTheBreakIsNotMoved() throws Exception {
        try (PulseDataSource pool = settings().build();
                Connection connection = pool.getConnection();
                PreparedStatement statement = connection.prepareStatement(WRITE)) {
            database.killAll();

            assertThatThrownBy(statement::executeUpdate).isInstanceOf(SQLException.class);

            assertThat(database.committed()).isEmpty();
        }
    }

    @Test
    void oneFatalErrorKeepsTheOtherDeadConnectionsFromBeingLent() throws Exception {
        try (PulseDataSource pool =
                settings().maxSize(10).validationInterval(Duration.ZERO).build()) {
            try (Connection connection = pool.getConnection()) {
                execute(connection, "SELECT 1");
                database.killAll();
                assertThatThrownBy(() -> execute(connection, WRITE)).isInstanceOf(SQLException.class);
            }

            eventually().until(() -> pool.statistics().closed(CloseReason.BROKEN) == 10);
            execute(pool, WRITE);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "08S01, 0, true",
        "XX001, 0, true",
        "ZZ123, 0, true",
        "HY000, 4242, true",
        "XX002, 0, false",
        "HY000, 4243, false",
        "23000, 1062, false",
        "08003, 0, false",
        ", 0, false"
    })
    void usersAddFatalStatesClassesAndCodes(String state, int code, boolean fatal) throws Exception {
        try (PulseDataSource pool = settings()
                        .fatalSqlStates(List.of("XX001", "ZZ"))
                        .fatalErrorCodes(List.of(4242))
                        .build();
                Connection connection = pool.getConnection()) {
            SQLException error = new SQLException("Scripted", state, code);
            database.failOnce("execute", error);

            assertThatThrownBy(() -> execute(connection, WRITE)).isSameAs(error);

            assertThat(connection.isClosed()).isEqualTo(fatal);
            assertThat(pool.statistics().closed(CloseReason.BROKEN)).isEqualTo(fatal ? 1 : 0);
        }
    }
}
