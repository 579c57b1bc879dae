package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.poolOn;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;

/** An unchecked exception can leave a driver in the middle of a message. */
class CallCutShortTest {

    private static final int SENT = 100_000;

    @ParameterizedTest
    @EachFlavor
    void aStreamThatThrowsHalfwayLeavesNothingInTheNextBorrowersWrite(JdbcFlavor flavor) throws Exception {
        try (TestDatabase database = flavor.server().createDatabase();
                PulseDataSource pool = poolOn(database, flavor)
                        .maxSize(1)
                        .validationInterval(Duration.ZERO)
                        .networkTimeout(Duration.ofSeconds(10))
                        .statementCacheSize(10)
                        .driverProperty("useServerPrepStmts", "true")
                        .build()) {
            execute(pool, "CREATE TABLE t (v " + (flavor.isPostgres() ? "BYTEA)" : "LONGBLOB)"));

            assertThatThrownBy(() -> insert(pool, failingStream(), 2 * SENT))
                    .hasStackTraceContaining("IllegalStateException");
            insert(pool, new ByteArrayInputStream(new byte[3]), 3);

            assertThat(query(pool, "SELECT SUM(LENGTH(v)) FROM t")).isEqualTo("3");
        }
    }

    private static void insert(PulseDataSource pool, InputStream value, int length) throws SQLException {
        try (Connection connection = pool.getConnection();
                PreparedStatement insert = connection.prepareStatement("INSERT INTO t VALUES (?)")) {
            insert.setBinaryStream(1, value, length);
            insert.executeUpdate();
        }
    }

    private static InputStream failingStream() {
        return new InputStream() {
            private int given;

            @Override
            public int read() {
                if (given++ >= SENT) {
                    throw new IllegalStateException("The upload broke");
                }
                return 'x';
            }
        };
    }
}
