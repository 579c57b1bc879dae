package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.sessions.Borrows.borrow;
import static dev.pulsepool.sessions.Borrows.unlessRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.junit.jupiter.params.ParameterizedTest;

/** Sets each variable that a plain account may set, and looks at the next borrower's whole session. */
class EveryVariableGoesBackTest {

    private interface Change {
        void on(PulseDataSource pool) throws SQLException;
    }

    private Stage stage;
    private Keepsakes keepsakes;
    private PulseDataSource pool;
    private Map<String, String> fresh;

    @ParameterizedTest
    @EachFlavor
    void nextBorrowerFindsAFreshSessionWhicheverVariableWasSet(JdbcFlavor flavor) throws Exception {
        try (Stage opened = Stage.direct(flavor)) {
            stage = opened;
            keepsakes = new Keepsakes(stage);
            Map<String, String> variables = SettableVariables.of(stage);
            assertThat(variables)
                    .hasSizeGreaterThan(90)
                    .containsKeys(
                            stage.postgres
                                    ? new String[] {"search_path", "TimeZone", "work_mem", "enable_seqscan"}
                                    : new String[] {"sql_mode", "time_zone", "foreign_key_checks", "optimizer_switch"});

            Set<String> refused = new TreeSet<>();
            Map<String, Change> changes = new LinkedHashMap<>();
            variables.forEach((name, value) -> {
                String sql = SettableVariables.assignment(name, value);
                changes.put(sql, p -> execute(p, sql));
                changes.put("getConnectionFor " + name + "=" + value, p -> {
                    if (!unlessRefused(p, name, value, c -> assertInForce(c, name, value))) {
                        refused.add(name);
                    }
                });
            });
            if (!stage.postgres) {
                // What the server shows is the time, and putting that back would stop the clock.
                changes.put("SET timestamp", p -> execute(p, "SET timestamp = 1000000000"));
                changes.put(
                        "getConnectionFor timestamp",
                        p -> unlessRefused(
                                p,
                                "timestamp",
                                "1000000000",
                                c -> assertThat(query(c, "SELECT UNIX_TIMESTAMP()"))
                                        .isEqualTo("1000000000")));
            }
            try {
                Cases.each(changes, this::assertLeavesNothing);
            } finally {
                closePool();
            }
            assertThat(refused).as("refused for one borrow").hasSizeLessThan(variables.size() / 4);
        }
    }

    private void assertInForce(Connection connection, String name, String value) throws SQLException {
        assertThat(SettableVariables.read(stage, connection, name))
                .as("during the borrow")
                .isEqualTo(value);
    }

    private void assertLeavesNothing(Change change) throws SQLException {
        if (pool == null) {
            pool = stage.poolOfOne().build();
            fresh = state();
        }
        try {
            change.on(pool);
            Map<String, String> found = state();
            Map<String, String> differences = new TreeMap<>();
            fresh.forEach((name, value) -> {
                if (!Objects.equals(value, found.get(name))) {
                    differences.put(name, found.get(name) + " in place of " + value);
                }
            });
            assertThat(differences).as("the next borrower's session").isEmpty();
            borrow(pool, connection -> {
                keepsakes.assertKeptBy(connection);
                String now = "SELECT CURRENT_TIMESTAMP(6)";
                assertThat(query(connection, now)).as("the session's clock").isNotEqualTo(query(connection, now));
            });
        } catch (SQLException | AssertionError e) {
            // One fault must not show up again under the variables that follow.
            closePool();
            throw e;
        }
    }

    private Map<String, String> state() throws SQLException {
        Map<String, String> state = Sessions.state(pool, stage.flavor);
        // A new connection is as good as a cleaned one.
        state.remove("pseudo_thread_id");
        // MySQL 9 counts every write there.
        state.remove("gtid_executed");
        return state;
    }

    private void closePool() {
        if (pool != null) {
            pool.close();
            pool = null;
        }
    }
}
