package dev.pulsepool.ordinary;

import static dev.pulsepool.ordinary.Limit.NO_LOGIN;
import static dev.pulsepool.ordinary.Limit.ONE_MORE;
import static dev.pulsepool.ordinary.Limit.SAME;
import static dev.pulsepool.ordinary.Limit.TWO_MORE;
import static dev.pulsepool.ordinary.Setup.PLAIN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedClass;
import org.postgresql.PGConnection;
import org.springframework.jdbc.core.ConnectionCallback;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** What a borrow that touches its session costs beside HikariCP, alone and in a transaction of Spring's. */
@ParameterizedClass
@EachFlavor
class BorrowCostTest {
    @RegisterExtension
    static final CostSheet SHEET = new CostSheet();

    private static final String CALL = "CALL p()";

    private interface Work {
        void run(Connection connection, int turn) throws SQLException;
    }

    private final JdbcFlavor flavor;
    private final List<DynamicTest> rows = new ArrayList<>();
    private final List<String> tenants = new ArrayList<>();
    private Site site;

    BorrowCostTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    @BeforeEach
    void createSite() throws SQLException {
        site = new Site(flavor);
        site.execute(site.either("CREATE PROCEDURE p() DO 1", "CREATE PROCEDURE p() LANGUAGE sql AS 'SELECT 1'"));
        for (String suffix : List.of("ann", "bob")) {
            String tenant = site.createSchema(suffix);
            site.execute("CREATE VIEW " + tenant + ".owner AS SELECT '" + tenant + "' AS name");
            tenants.add(tenant);
        }
    }

    @AfterEach
    void dropSite() {
        if (site != null) {
            site.close();
        }
    }

    @TestFactory
    @Execution(ExecutionMode.SAME_THREAD)
    List<DynamicTest> borrowStaysWithinItsLimit() {
        // The control of the meter itself: it must find nothing where there is nothing.
        row("Query", SAME, PLAIN, (connection, turn) -> query(connection));
        calls();
        variables();
        row("`unwrap`, query", ONE_MORE, PLAIN, (connection, turn) -> {
            assertThat(connection.unwrap(driverType())).isNotNull();
            query(connection);
        });
        tenants();
        otherSetups();
        return rows;
    }

    private void calls() {
        call("`CALL p()`", PLAIN, (connection, turn) -> execute(connection, CALL));
        call("`CALL p()` by `prepareStatement`", PLAIN, (connection, turn) -> {
            try (PreparedStatement call = connection.prepareStatement(CALL)) {
                assertThat(call.execute()).isFalse();
            }
        });
        call("`{call p()}` by `prepareCall`", site.forCalls(), (connection, turn) -> {
            try (CallableStatement call = connection.prepareCall("{call p()}")) {
                assertThat(call.execute()).isFalse();
            }
        });
    }

    private void call(String name, Setup setup, Work call) {
        row(name, TWO_MORE, setup, call);
        row(name + " with `session.reset=never`", SAME, setup.with("session.reset", "never"), call);
        row(name + " with `session.trust-calls=true`", SAME, setup.with("session.trust-calls", true), call);
    }

    private void variables() {
        row("`SET` of a system variable, query", TWO_MORE, PLAIN, this::setSystemVariable);
        row("`SET` of a user variable, query", TWO_MORE, PLAIN, (connection, turn) -> {
            execute(connection, site.either("SET @tenant = ", "SET app.tenant = ") + turn);
            assertThat(value(connection, site.either("SELECT @tenant", "SHOW app.tenant")))
                    .isEqualTo(String.valueOf(turn));
        });
        if (flavor.isPostgres()) {
            inTransaction("`set_config(…, CAST(…), true)`, query", SAME, PLAIN, (connection, turn) -> {
                try (PreparedStatement set =
                        connection.prepareStatement("SELECT set_config('app.tenant', CAST(? AS text), true)")) {
                    set.setInt(1, turn);
                    set.execute();
                }
                assertThat(value(connection, "SELECT current_setting('app.tenant')"))
                        .isEqualTo(String.valueOf(turn));
            });
        }
    }

    private void tenants() {
        row("`setSchema`, query", ONE_MORE, PLAIN, (connection, turn) -> {
            connection.setSchema(tenant(turn));
            if (flavor.isPostgres()) {
                assertOwner(connection, tenant(turn));
            } else {
                // The MySQL drivers ignore the call.
                query(connection);
            }
        });
        if (flavor.isPostgres()) {
            return;
        }
        Work visit = (connection, turn) -> {
            if (!tenant(turn).equals(connection.getCatalog())) {
                connection.setCatalog(tenant(turn));
            }
            assertOwner(connection, tenant(turn));
            assertThat(connection.getCatalog()).isEqualTo(tenant(turn));
        };
        row("`setCatalog` to changing tenants", NO_LOGIN, PLAIN, visit);
        row("`setCatalog` to changing tenants, with no database in the URL", NO_LOGIN, PLAIN.withoutDatabase(), visit);
    }

    private void otherSetups() {
        Map<String, Setup> setups = new LinkedHashMap<>();
        setups.put("`init-sql=SELECT 1`", PLAIN.withInitSql("SELECT 1"));
        setups.put("two hosts in the URL", PLAIN.withTwoHosts());
        setups.forEach((name, setup) ->
                row("`CALL p()` with " + name, NO_LOGIN, setup, (connection, turn) -> execute(connection, CALL)));

        setups.put("a `SET` in `init-sql`", PLAIN.withInitSql(site.either("SET @app = 1", "SET app.id = 1")));
        setups.put(
                "`session-variables`",
                PLAIN.with("session-variables." + site.either("lock_wait_timeout", "lock_timeout"), "5"));
        setups.put("`auto-commit=false`", PLAIN.withoutAutoCommit());
        if (!flavor.isPostgres()) {
            setups.put("no database in the URL", PLAIN.withoutDatabase());
            setups.put("a `loadbalance` URL", PLAIN.withTwoHosts("loadbalance"));
            setups.put("a `replication` URL", PLAIN.withTwoHosts("replication"));
        }
        if (site.usesConnectorJ()) {
            setups.put("`paranoid=true`", PLAIN.withUrlOptions("paranoid=true"));
        }
        String call = site.either("CALL " + site.database().name() + ".p()", CALL);
        setups.forEach((name, setup) -> alone("`SET`, query, `CALL p()` with " + name, NO_LOGIN, setup, (c, turn) -> {
            setSystemVariable(c, turn);
            execute(c, call);
        }));
    }

    private void row(String name, Limit limit, Setup setup, Work work) {
        alone(name, limit, setup, work);
        inTransaction(name, limit, setup, work);
    }

    private void alone(String name, Limit limit, Setup setup, Work work) {
        add(name, limit, setup, pool -> turn -> {
            try (Connection connection = pool.getConnection()) {
                work.run(connection, turn);
            }
        });
    }

    private void inTransaction(String name, Limit limit, Setup setup, Work work) {
        add(name + ", in a transaction", limit, setup, pool -> {
            TransactionTemplate transaction = new TransactionTemplate(new JdbcTransactionManager(pool));
            JdbcTemplate jdbc = new JdbcTemplate(pool);
            return turn -> transaction.executeWithoutResult(status -> jdbc.execute((ConnectionCallback<Void>) c -> {
                work.run(c, turn);
                return null;
            }));
        });
    }

    private void add(String name, Limit limit, Setup setup, WireMeter.Workload workload) {
        rows.add(dynamicTest(name, () -> SHEET.assertWithin(limit, name, site, setup, workload)));
    }

    private void setSystemVariable(Connection connection, int turn) throws SQLException {
        String name = site.either("div_precision_increment", "join_collapse_limit");
        String wanted = String.valueOf(11 + turn);
        execute(connection, "SET SESSION " + name + " = " + wanted);
        assertThat(value(connection, site.either("SELECT @@", "SHOW ") + name)).isEqualTo(wanted);
    }

    private Class<?> driverType() {
        if (flavor == JdbcFlavor.MARIADB) {
            return org.mariadb.jdbc.Connection.class;
        }
        return flavor.isPostgres() ? PGConnection.class : com.mysql.cj.jdbc.JdbcConnection.class;
    }

    private String tenant(int turn) {
        return tenants.get(turn % tenants.size());
    }

    private static void assertOwner(Connection connection, String tenant) throws SQLException {
        assertThat(value(connection, "SELECT name FROM owner")).isEqualTo(tenant);
    }

    private static void query(Connection connection) throws SQLException {
        assertThat(value(connection, "SELECT 7")).isEqualTo("7");
    }

    private static void execute(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            assertThat(statement.execute(sql)).isFalse();
        }
    }

    private static String value(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet result = statement.executeQuery(sql)) {
            result.next();
            return result.getString(1);
        }
    }
}
