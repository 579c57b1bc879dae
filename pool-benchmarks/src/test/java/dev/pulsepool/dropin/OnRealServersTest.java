package dev.pulsepool.dropin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import com.alibaba.druid.filter.config.ConfigTools;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Properties;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;

/** Keys whose meaning decides over data or a hung thread, on real servers beside the real former pool. */
class OnRealServersTest {

    private interface Use {
        Object on(DataSource pool, TestDatabase database) throws Exception;
    }

    private static void assertBothGive(Object expected, JdbcFlavor flavor, String keys, Use use) throws Exception {
        for (boolean former : List.of(true, false)) {
            try (TestDatabase database = flavor.server().createDatabase()) {
                Configuration configuration = Configuration.of(keys)
                        .at(database.url(flavor), flavor.driverClassName(), database.user(), database.password());
                DataSource pool = former ? configuration.openFormer() : configuration.openOurs();
                try {
                    assertThat(use.on(pool, database))
                            .as("%s on %s", keys, pool.getClass())
                            .isEqualTo(expected);
                } finally {
                    Configuration.close(pool);
                }
            }
        }
    }

    private static String first(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            if (!statement.execute(sql)) {
                return null;
            }
            ResultSet rows = statement.getResultSet();
            rows.next();
            return rows.getString(1);
        }
    }

    private static Use storedAfterClose(JdbcFlavor flavor, long pauseMillis, boolean commit) {
        return (pool, database) -> {
            try (Connection outside = database.connect(flavor)) {
                first(outside, "CREATE TABLE t (id INT)");
                try (Connection connection = pool.getConnection()) {
                    connection.setAutoCommit(false);
                    first(connection, "INSERT INTO t VALUES (1)");
                    Thread.sleep(pauseMillis);
                    if (commit) {
                        pool.getConnection().close();
                        connection.commit();
                    }
                }
                return first(outside, "SELECT COUNT(*) FROM t");
            }
        };
    }

    @ParameterizedTest
    @EachFlavor
    void returnCommitsOnlyWhatTheFormerPoolCommitted(JdbcFlavor flavor) throws Exception {
        String tomcat = "TOMCAT initialSize=1 minIdle=1 defaultAutoCommit=false commitOnReturn=true";
        Use use = storedAfterClose(flavor, 0, false);
        assertBothGive("0", flavor, tomcat + " rollbackOnReturn=true", use);
        assertBothGive("1", flavor, tomcat, use);
        assertBothGive("1", flavor, "DBCP2 rollbackOnReturn=false", use);
        assertBothGive("0", flavor, "DBCP2", use);
    }

    @Test
    void transactionThatPausesInANearlyEmptyPoolIsLeftAlone() throws Exception {
        JdbcFlavor flavor = JdbcFlavor.MYSQL;
        assertBothGive(
                "1",
                flavor,
                "DBCP2 maxTotal=20 removeAbandonedOnBorrow=true removeAbandonedTimeout=1",
                storedAfterClose(flavor, 1500, true));
    }

    @ParameterizedTest
    @EachFlavor
    void sessionKilledAfterItsReturnIsNotLent(JdbcFlavor flavor) throws Exception {
        assertBothGive("1", flavor, "DBCP2 accessToUnderlyingConnectionAllowed=false", (pool, database) -> {
            pool.getConnection().close();
            database.killConnections();
            try (Connection connection = pool.getConnection()) {
                return first(connection, "SELECT 1");
            }
        });
    }

    @ParameterizedTest
    @EachFlavor
    void wrongPasswordEndsTheBorrow(JdbcFlavor flavor) throws Exception {
        for (String keys : List.of(
                "HIKARI connectionTimeout=0", "DBCP2", "TOMCAT maxWait=-1", "BONECP", "C3P0 acquireRetryAttempts=0")) {
            assertBothGive("throws", flavor, keys + " password=wrong", (pool, database) -> {
                assertTimeoutPreemptively(
                        Duration.ofSeconds(60),
                        () -> assertThatThrownBy(pool::getConnection).isInstanceOf(SQLException.class));
                return "throws";
            });
        }
    }

    @ParameterizedTest
    @EachFlavor
    void fileOfJustALoginDoesNotBlockOnAnUnknownDatabase(JdbcFlavor flavor) {
        try (TestDatabase database = flavor.server().createDatabase()) {
            Properties file = new Properties();
            file.put("driver", flavor.driverClassName());
            file.put("url", database.url(flavor).replace("/" + database.name(), "/absent"));
            file.put("username", database.user());
            file.put("password", database.password());
            try (PulseDataSource pool = new PulseDataSource(file)) {
                assertTimeoutPreemptively(
                        Duration.ofSeconds(20),
                        () -> assertThatThrownBy(pool::getConnection).hasMessageContaining("absent"));
            }
        }
    }

    @Test
    void secondBorrowOfAThreadEndsWhenLoginsFail() throws Exception {
        assertBothGive("throws", JdbcFlavor.MYSQL, "DBCP2", (pool, database) -> {
            try (Connection held = pool.getConnection()) {
                database.server().setPassword(database.user(), "changed");
                assertTimeoutPreemptively(
                        Duration.ofSeconds(60),
                        () -> assertThatThrownBy(pool::getConnection).isInstanceOf(SQLException.class));
                return "throws";
            }
        });
    }

    @Test
    void compoundInitSqlStaysOneStatement() throws Exception {
        String keys = "HIKARI maximumPoolSize=1 connectionInitSql=BEGIN~NOT~ATOMIC~SET~@a~=~1;~SET~@b~=~2;~END";
        assertBothGive("3", JdbcFlavor.MARIADB, keys, (pool, database) -> {
            try (Connection connection = pool.getConnection()) {
                first(connection, "CREATE TEMPORARY TABLE scratch (id INT)");
            }
            try (Connection connection = pool.getConnection()) {
                return first(connection, "SELECT @a + @b");
            }
        });
    }

    @Test
    void passwordThatDruidEncryptedLogsIn() throws Exception {
        JdbcFlavor flavor = JdbcFlavor.MYSQL;
        String[] pair = ConfigTools.genKeyPair(512);
        try (TestDatabase database = flavor.server().createDatabase()) {
            for (boolean stockKey : List.of(true, false)) {
                String stored = ConfigTools.encrypt(stockKey ? null : pair[0], database.password());
                String keys = "DRUID filters=config connectionProperties=config.decrypt=true"
                        + (stockKey ? "" : ";config.decrypt.key=" + pair[1]);
                try (PulseDataSource pool = Configuration.of(keys)
                                .at(database.url(flavor), flavor.driverClassName(), database.user(), stored)
                                .openOurs();
                        Connection connection = pool.getConnection()) {
                    assertThat(first(connection, "SELECT 1")).isEqualTo("1");
                }
            }
        }
    }
}
