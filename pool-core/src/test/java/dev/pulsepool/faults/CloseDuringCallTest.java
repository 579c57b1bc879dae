package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.faults.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FakeDatabase;
import dev.pulsepool.testkit.Fault;
import java.sql.Connection;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One thread closes a connection while another is inside the driver, as a request's timeout does. */
class CloseDuringCallTest {

    @ParameterizedTest
    @CsvSource({"setAutoCommit, true", "execute, false", "commit, false", "rollback, false", "setReadOnly, false"})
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
            assertThat(database.committed()).filteredOn(sql -> sql.startsWith("INSERT")).containsExactly("INSERT next");
        }
    }
}
