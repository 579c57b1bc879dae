package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.poolOn;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.testkit.JdbcFlavor.POSTGRESQL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommitOnReturnTest {

    @ParameterizedTest
    @CsvSource({
        "false, SELECT 1/0, 25P02",
        "true, SELECT 1/0, 25P02",
        "false, SELECT pg_terminate_backend(pg_backend_pid()), 08003",
        "true, SELECT pg_terminate_backend(pg_backend_pid()), 08003"
    })
    void closeThrowsWhenTheTransactionCanNoLongerCommit(boolean bySql, String failing, String state) throws Exception {
        try (TestDatabase database = POSTGRESQL.server().createDatabase();
                PulseDataSource pool = poolOn(database, POSTGRESQL)
                        .maxSize(1)
                        .commitOnReturn(true)
                        .build()) {
            execute(pool, "CREATE TABLE t (v INT)");
            Connection connection = pool.getConnection();
            if (bySql) {
                execute(connection, "BEGIN");
            } else {
                connection.setAutoCommit(false);
            }
            execute(connection, "INSERT INTO t VALUES (1)");
            assertThatThrownBy(() -> execute(connection, failing)).isInstanceOf(SQLException.class);

            assertThatThrownBy(connection::close)
                    .isInstanceOfSatisfying(
                            SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo(state));
            assertThat(query(pool, "SELECT COUNT(*) FROM t")).isEqualTo("0");
        }
    }
}
