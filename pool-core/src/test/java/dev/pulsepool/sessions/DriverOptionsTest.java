package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.sessions.Borrows.borrow;
import static dev.pulsepool.sessions.Borrows.commitAfter;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Where a MySQL driver's options, or its pairing with a server, change what the pool may assume of it. */
class DriverOptionsTest {

    private static final String INSERT = "INSERT INTO t VALUES (1)";

    @Test
    void aCommitIsSentAlthoughTheDriverHasForgottenItsTransaction() throws Exception {
        Map<String, Borrows.Use> forgetting = Map.of(
                "a ping", connection -> connection.isValid(30),
                "a prepare", connection -> connection.prepareStatement(INSERT).close());
        try (Stage stage = Stage.on(JdbcFlavor.connectorJ())) {
            Pools pools = stage.pools().property("useLocalTransactionState", "true");
            Cases.each(
                    forgetting,
                    forget -> pools.property("useServerPrepStmts", "true").onBoth(pool -> {
                        int before = stage.rows();
                        borrow(
                                pool,
                                connection -> commitAfter(connection, c -> {
                                    execute(c, INSERT);
                                    forget.of(c);
                                }));
                        assertThat(stage.rows()).isEqualTo(before + 1);
                    }));
        }
    }

    @Test
    void aRollbackFreesTheLocksOfAFirstStatementThatFailed() throws Exception {
        try (Stage stage = Stage.on(JdbcFlavor.connectorJ())) {
            execute(stage.observer, "ALTER TABLE t ADD PRIMARY KEY (v)", INSERT);
            stage.pools().property("useLocalTransactionState", "true").onBoth(pool -> {
                try (Connection connection = pool.getConnection()) {
                    connection.setAutoCommit(false);
                    assertThatThrownBy(() -> execute(connection, INSERT)).hasMessageContaining("Duplicate");
                    connection.rollback();
                }
                assertThat(query(stage.observer, "SELECT v FROM t FOR UPDATE NOWAIT"))
                        .isEqualTo("1");
            });
        }
    }

    @Test
    void aCommitIsSentWhileTheFirstStatementsRowsAreUnread() throws Exception {
        try (Stage stage = Stage.on(JdbcFlavor.MARIADB)) {
            stage.pools().onBoth(pool -> {
                int before = stage.rows();
                try (Connection connection = pool.getConnection()) {
                    connection.setAutoCommit(false);
                    try (Statement statement = connection.createStatement()) {
                        statement.setFetchSize(1);
                        statement.executeQuery("INSERT INTO t VALUES (1), (2), (3) RETURNING v");
                        connection.commit();
                    }
                }
                assertThat(stage.rows()).isEqualTo(before + 3);
            });
        }
    }

    @Test
    void withSeveralHostsABorrowGetsItsDatabaseAfterTheModesWerePutBack() throws Exception {
        Cases.each(List.of(JdbcFlavor.connectorJ(), JdbcFlavor.MARIADB), flavor -> {
            try (Stage stage = Stage.on(flavor);
                    PulseDataSource pool = stage.poolOfOne()
                            .url(stage.database.url(flavor).replaceFirst("://([^/]+)", "://$1,$1"))
                            .build()) {
                String away = stage.secondPlace();
                for (int borrow = 0; borrow < 2; borrow++) {
                    try (Connection connection = pool.getConnectionFor(away, Map.of())) {
                        execute(connection, INSERT, "SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE");
                    }
                }
                assertThat(query(stage.observer, "SELECT COUNT(*) FROM " + away + ".t"))
                        .isEqualTo("2");
            }
        });
    }

    @Test
    void theMariaDbDriverMayServeAMySqlUrl() throws Exception {
        try (Stage stage = Stage.on(JdbcFlavor.MARIADB)) {
            String url = stage.database.url(stage.flavor).replace("jdbc:mariadb:", "jdbc:mysql:")
                    + "&permitMysqlScheme&sessionVariables=div_precision_increment=7";
            try (PulseDataSource pool = stage.poolOfOne()
                    .url(url)
                    .driverClassName(stage.flavor.driverClassName())
                    .sessionVariable("lock_wait_timeout", "33")
                    .build()) {
                assertThat(query(pool, "SELECT @@div_precision_increment + @@lock_wait_timeout"))
                        .isEqualTo("40");
            }
        }
    }

    @Test
    void mariaDbsOwnMeaningOfAMySqlErrorCodeEndsNoConnection() throws Exception {
        try (Stage stage = Stage.on(JdbcFlavor.MARIADB)) {
            stage.pools()
                    .onBoth(pool -> borrow(pool, connection -> {
                        String trigger = "CREATE TRIGGER late AFTER INSERT ON t FOR EACH ROW FOLLOWS missing DO 1";
                        assertThatThrownBy(() -> execute(connection, trigger))
                                .isInstanceOfSatisfying(
                                        SQLException.class,
                                        e -> assertThat(e.getErrorCode()).isEqualTo(4031));
                        assertThat(query(connection, "SELECT 1")).isEqualTo("1");
                    }));
        }
    }
}
