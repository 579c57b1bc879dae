package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.poolOn;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.faults.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FakeDatabase;
import dev.pulsepool.testkit.Fault;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.time.Duration;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** One thread closes a connection while another is inside the driver, as a request's timeout does. */
class CloseDuringCallTest {

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "MYSQL"})
    void neitherCloseNorTheNextBorrowerWaitsBehindAStatementThatStillRuns(JdbcFlavor flavor) throws Exception {
        try (TestDatabase database = flavor.server().createDatabase();
                PulseDataSource pool = poolOn(database, flavor)
                        .maxSize(1)
                        .connectTimeout(Duration.ofHours(1))
                        .build();
                Connection other = database.connect(flavor)) {
            execute(other, "CREATE TABLE t (v INT)", "LOCK TABLES t WRITE");
            Connection first = pool.getConnection();
            FutureTask<String> blocked = new FutureTask<>(() -> query(first, "SELECT v FROM t"));
            new Thread(blocked).start();
            String waiting = "SELECT COUNT(*) FROM information_schema.processlist WHERE info = 'SELECT v FROM t'";
            eventually().until(() -> query(other, waiting).equals("1"));

            FutureTask<String> next = new FutureTask<>(() -> {
                first.close();
                return query(pool, "SELECT 1");
            });
            new Thread(next).start();
            eventually().until(() -> next.isDone() && blocked.isDone());
            assertThat(next.get()).isEqualTo("1");
        }
    }

    @Test
    void noRollbackSlipsInBeforeACommitThatWouldThenReportSuccess() throws Exception {
        try (FakeDatabase database = new FakeDatabase();
                PulseDataSource pool = PulseDataSource.builder()
                        .url(database.url())
                        .maxSize(1)
                        .heartbeatEnabled(false)
                        .build()) {
            Connection connection = pool.getConnection();
            connection.setAutoCommit(false);
            execute(connection, "INSERT row");
            Fault slow = database.hangOnce("commit");
            new Thread(new FutureTask<Void>(() -> {
                        connection.commit();
                        return null;
                    }))
                    .start();
            eventually().until(() -> slow.blocked() == 1);

            connection.close();

            assertThat(database.connections().get(0).count("rollback")).isZero();
            eventually().until(database.connections().get(0)::isAborted);
        }
    }

    @ParameterizedTest
    @CsvSource({"setAutoCommit, true", "commit, false", "rollback, false", "setReadOnly, false"})
    void theCallThatEndsLateCannotTouchTheNextBorrowersWrite(String call, boolean nextAutoCommits) throws Exception {
        try (FakeDatabase database = new FakeDatabase();
                PulseDataSource pool = PulseDataSource.builder()
                        .url(database.url())
                        .dialect("mysql")
                        .maxSize(1)
                        .heartbeatEnabled(false)
                        .build()) {
            Connection first = pool.getConnection();
            Fault slow = database.hangOnce(call);
            FutureTask<Void> late = new FutureTask<>(() -> {
                first.setAutoCommit(false);
                execute(first, "INSERT first");
                first.setReadOnly(true);
                if (call.equals("rollback")) {
                    first.rollback();
                } else {
                    first.commit();
                }
                return null;
            });
            new Thread(late).start();
            eventually().until(() -> slow.blocked() == 1);

            first.close();

            try (Connection next = pool.getConnection()) {
                next.setAutoCommit(nextAutoCommits);
                if (!nextAutoCommits) {
                    execute(next, "INSERT next");
                }
                slow.release();
                eventually().until(late::isDone);
                assertThat(database.committed()).noneMatch(sql -> sql.startsWith("INSERT"));
                assertThat(next.isReadOnly()).isFalse();
                if (nextAutoCommits) {
                    execute(next, "INSERT next");
                } else {
                    next.commit();
                }
            }
            assertThat(database.committed())
                    .filteredOn(sql -> sql.startsWith("INSERT"))
                    .containsExactly("INSERT next");
        }
    }
}
