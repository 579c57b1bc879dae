package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.sessions.Borrows.borrow;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;

/** A pool that cannot reset its sessions says so, and is still no worse than one that never cleans. */
@ParameterizedClass
@EachFlavor
class WithoutAResetTest {

    private final JdbcFlavor flavor;

    WithoutAResetTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    private static PulseDataSource poolWithAProcedureAtConnect(Stage stage) throws SQLException {
        stage.createIdleProcedure();
        execute(
                stage.observer,
                "CREATE PROCEDURE greet() BEGIN SET @who = 'app'; CREATE TEMPORARY TABLE mine AS SELECT 7 v; END");
        stage.setGlobal("init_connect", Pools.literal("CALL " + stage.database.name() + ".greet()"));
        return stage.poolOfOne().build();
    }

    @Test
    void whatAProcedureInInitConnectLeftSurvivesEveryBorrower() throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor);
                PulseDataSource pool = poolWithAProcedureAtConnect(stage)) {
            assertThat(pool.findings()).anyMatch(finding -> finding.contains("cannot be reset: init_connect"));
            String id = stage.id(pool);
            execute(pool, "CALL nothing()");
            assertThat(stage.id(pool)).isEqualTo(id);
            for (String change : List.of(
                    "CALL nothing()", "SET @who = 'me', @other = 1", "DO GET_LOCK(DATABASE(), 0)", "SET @who = 2")) {
                execute(pool, change);
                assertThat(query(pool, "SELECT CONCAT_WS('/', @who, @other, IS_USED_LOCK(DATABASE()), v) FROM mine"))
                        .as("after " + change)
                        .isEqualTo("app/7");
            }
        }
    }

    @Test
    void variableCostsNoLoginEach() throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor);
                PulseDataSource pool = poolWithAProcedureAtConnect(stage)) {
            Set<String> sessions = new HashSet<>();
            for (int round = 0; round < 6; round++) {
                execute(pool, "SET div_precision_increment = 9");
                assertThat(query(pool, "SELECT @@div_precision_increment")).isEqualTo("4");
                sessions.add(stage.id(pool));
            }
            assertThat(sessions).hasSize(1);
        }
    }

    @Test
    void levelAskedForIsGivenAfterAProcedureSetAnother() throws Exception {
        try (Stage stage = Stage.mySqlFamily(flavor);
                PulseDataSource pool = poolWithAProcedureAtConnect(stage)) {
            execute(stage.observer, "CREATE PROCEDURE relax() SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED");
            execute(pool, "CALL relax()");
            Borrows.transaction(
                    pool,
                    Connection.TRANSACTION_REPEATABLE_READ,
                    connection -> assertThat(query(connection, stage.show("transaction_isolation")))
                            .isEqualTo("REPEATABLE-READ"));
        }
    }

    @Test
    void wrapperThatHidesItsDriverIsReportedAndJdbcStateIsRestored() throws Exception {
        try (Stage stage = Stage.direct(flavor);
                PulseDataSource pool = behindAWrapper(stage).build()) {
            assertThat(pool.findings()).anyMatch(finding -> finding.contains("unwrap does not lead to a driver"));
            Map<String, String> fresh = Sessions.state(pool, flavor);
            borrow(pool, connection -> {
                connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
                connection.setAutoCommit(false);
                execute(connection, "INSERT INTO t VALUES (1)");
            });
            assertThat(Sessions.state(pool, flavor)).isEqualTo(fresh);
            assertThat(stage.rows()).isZero();
        }
    }

    @Test
    void wrapperThatHidesItsDriverIsCleanedOnceTheDialectIsNamed() throws Exception {
        try (Stage stage = Stage.direct(flavor);
                PulseDataSource pool = behindAWrapper(stage)
                        .dialect(stage.postgres ? "postgresql" : "mysql")
                        .build()) {
            String name = stage.postgres ? "extra_float_digits" : "div_precision_increment";
            String fresh = query(pool, stage.show(name));
            Set<String> sessions = new HashSet<>();
            for (int round = 0; round < 4; round++) {
                execute(pool, "SET " + name + " = 0", "BEGIN", "INSERT INTO t VALUES (1)");
                assertThat(query(pool, stage.show(name))).isEqualTo(fresh);
                sessions.add(stage.id(pool));
            }
            assertThat(sessions).hasSize(1);
            execute(pool, "CREATE TEMPORARY TABLE t (v INT)");
            execute(pool, "INSERT INTO t VALUES (2)");
            assertThat(query(stage.observer, "SELECT SUM(v) FROM t")).isEqualTo("2");
        }
    }

    private PulseDataSource.Builder behindAWrapper(Stage stage) {
        DataSource source = proxy(DataSource.class, (self, method, arguments) -> switch (method.getName()) {
            case "getConnection" -> hide(stage.database.connect(flavor));
            case "getLoginTimeout", "hashCode" -> 0;
            case "isWrapperFor", "equals" -> false;
            default -> null;
        });
        return PulseDataSource.builder().dataSource(source).maxSize(1).heartbeatEnabled(false);
    }

    private static Connection hide(Connection real) {
        return proxy(Connection.class, (self, method, arguments) -> {
            try {
                return switch (method.getName()) {
                    case "isWrapperFor" -> false;
                    case "unwrap" -> throw new SQLException("Not a wrapper");
                    default -> method.invoke(real, arguments);
                };
            } catch (InvocationTargetException e) {
                throw e.getCause();
            }
        });
    }

    private static <T> T proxy(Class<T> type, InvocationHandler handler) {
        return type.cast(
                Proxy.newProxyInstance(WithoutAResetTest.class.getClassLoader(), new Class<?>[] {type}, handler));
    }
}
