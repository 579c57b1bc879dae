package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;

import dev.pulsepool.sessions.Programs.Step;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The steps of random programs that change a session by SQL, and those that look at it. */
final class SessionSql {

    private static final List<String> LEVELS =
            List.of("READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE");

    private final boolean postgres;
    private final String home;
    private final String away;

    SessionSql(boolean postgres, String home, String away) {
        this.postgres = postgres;
        this.home = home;
        this.away = away;
    }

    /** The definitions of the procedures that the steps call. */
    static List<String> procedures(boolean postgres) {
        Map<String, String> bodies = postgres
                ? Map.of(
                        "idle", "NULL;",
                        "set_variables", "SET work_mem = '13MB'; PERFORM set_config('app.tenant', 'called', false);",
                        "set_modes",
                                "SET default_transaction_isolation = serializable; SET default_transaction_read_only = on;",
                        "write_and_commit", "INSERT INTO t VALUES (n, 'called'); COMMIT;",
                        "set_and_fail", "SET work_mem = '14MB'; COMMIT; RAISE 'failed';")
                : Map.of(
                        "idle", "DO 0;",
                        "set_variables", "SET @v = n, div_precision_increment = 8;",
                        "set_modes", "SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE, READ ONLY;",
                        "write_and_commit", "INSERT INTO t VALUES (n, 'called'); COMMIT;",
                        "set_and_fail", "SET @w = n; SIGNAL SQLSTATE '45000';",
                        "end_auto_commit", "SET autocommit = 0;",
                        "leave_open", "START TRANSACTION; INSERT INTO t VALUES (n, 'left open');");
        String form =
                "CREATE PROCEDURE %s(n INT) " + (postgres ? "LANGUAGE plpgsql AS $$ BEGIN %s END $$" : "BEGIN %s END");
        return bodies.entrySet().stream()
                .map(body -> form.formatted(body.getKey(), body.getValue()))
                .toList();
    }

    List<List<Step>> themes() {
        List<List<Step>> themes = new ArrayList<>(postgres ? postgresThemes() : mySqlThemes());
        themes.add(sql(
                "START TRANSACTION", "begin", "COMMIT", "ROLLBACK", "SET TRANSACTION READ ONLY", "COMMIT AND CHAIN"));
        themes.add(calls("idle", "set_variables", "set_modes", "write_and_commit", "set_and_fail"));
        return themes;
    }

    private List<List<Step>> mySqlThemes() {
        return List.of(
                sql(
                        "CREATE TEMPORARY TABLE t (id INT PRIMARY KEY, v VARCHAR(50))",
                        "SET autocommit = 0",
                        "SET autocommit = 1",
                        "SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE",
                        "SET SESSION TRANSACTION READ ONLY",
                        "SET transaction_isolation = 'READ-UNCOMMITTED', @v = 'with a mode'",
                        // Without SESSION, this one is for the next transaction only.
                        "SET @@transaction_read_only = 1"),
                sql(
                        "/*!40101 SET div_precision_increment = 9 */",
                        "SET @@SESSION.group_concat_max_len = 5555, LOCAL lock_wait_timeout = 55",
                        "SET @@Foreign_Key_Checks = 0, @w = 2, `div_precision_increment` := 1",
                        "SET lock_wait_timeout = DEFAULT",
                        "SET lock_wait_timeout = 56, no_such_variable = 1",
                        "SET div_precision_increment = (@v := 5)",
                        "SET NAMES utf8mb4",
                        "SET NAMES utf8mb4 COLLATE utf8mb4_bin, @w = 3",
                        "USE " + away,
                        "USE " + home),
                sql(
                        "SET @v = 'text'",
                        "SET @V = 1, @`w` = (SELECT COUNT(*) FROM t)",
                        "SET @v = NULL",
                        "SELECT @v := 1",
                        "SELECT @'w' := id, @v := v FROM t WHERE id = 1",
                        "SELECT 7 INTO @v",
                        "SELECT id, v INTO @v, @w FROM t WHERE id = 1",
                        "UPDATE t SET v = (@w := 'assigned') WHERE id = 1",
                        "USE " + away),
                sql("SET completion_type = 'CHAIN'", "SET completion_type = 'NO_CHAIN'", "COMMIT", "ROLLBACK"),
                calls("end_auto_commit", "leave_open"));
    }

    private List<List<Step>> postgresThemes() {
        return List.of(
                sql(
                        "CREATE TEMPORARY TABLE t (id INT PRIMARY KEY, v VARCHAR(50))",
                        "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL SERIALIZABLE, READ ONLY",
                        "SET default_transaction_isolation = 'repeatable read'",
                        "SELECT set_config('default_transaction_read_only', 'on', false)",
                        "SET LOCAL transaction_isolation = serializable"),
                sql(
                        "SET work_mem = '7MB'",
                        "SET SESSION \"work_mem\" TO DEFAULT",
                        "SET search_path = " + away + ", " + home,
                        "SET SCHEMA '" + away + "'",
                        "SET lock_timeout = '55s'; SET app.tenant = 'set'",
                        "SET TIME ZONE 'Asia/Tokyo'",
                        "SET work_mem = 'no size'",
                        "RESET work_mem",
                        "RESET search_path"),
                sql(
                        "SET LOCAL work_mem = '8MB'",
                        "SET LOCAL search_path = " + away,
                        "SELECT set_config('work_mem', '9MB', false)",
                        "SELECT set_config('work_mem', '10MB', true)",
                        "SELECT set_config('app.tenant', CAST(7 AS text), true), set_config('lock_timeout', '56s', false)",
                        "SELECT set_config('app.' || 'tenant', 'computed', 1 = 2)"),
                sql(
                        "BEGIN; SET work_mem = '15MB'; COMMIT",
                        "BEGIN; SET work_mem = '16MB'; ROLLBACK",
                        "BEGIN; SET LOCAL work_mem = '17MB'; SET search_path = " + away,
                        "SET work_mem = '18MB'; SET LOCAL work_mem = '19MB'",
                        "COMMIT",
                        "ROLLBACK"));
    }

    private static List<Step> sql(String... statements) {
        return Stream.of(statements)
                .map(sql -> new Step(sql, (b, n) -> run(b, sql)))
                .toList();
    }

    private List<Step> calls(String... procedures) {
        return Stream.of(procedures)
                .map(name -> new Step("CALL " + name, (b, n) -> run(b, "CALL " + home + "." + name + "(" + n + ")")))
                .toList();
    }

    private static String run(Borrower borrower, String sql) throws SQLException {
        execute(borrower.connection, sql);
        return "done";
    }

    Step idleCall() {
        return calls("idle").get(0);
    }

    /** All that the steps can change, with slashes between. */
    Step view() {
        String sql = postgres
                ? "SELECT concat_ws('/', current_setting('transaction_isolation'), current_setting('work_mem'),"
                        + " current_setting('transaction_read_only'), current_setting('search_path'),"
                        + " current_setting('lock_timeout'), current_setting('TimeZone'),"
                        // A custom setting stays defined, and is then empty.
                        + " COALESCE(current_setting('app.tenant', true), ''))"
                : "SELECT CONCAT_WS('/', @@autocommit, DATABASE(), HEX(@v), HEX(@w), @@div_precision_increment,"
                        + " @@transaction_isolation, @@transaction_read_only, @@group_concat_max_len, @@lock_wait_timeout,"
                        + " @@foreign_key_checks, @@completion_type, @@collation_connection, @@character_set_results)";
        return new Step("the server's view", (b, n) -> query(b.connection, sql));
    }

    /** Either level may be right once the server's default has changed, but not one here and the other there. */
    Step gettersAgree() {
        String sql = postgres ? "SHOW transaction_isolation" : "SELECT @@transaction_isolation";
        return new Step("getTransactionIsolation agrees with the server", (b, n) -> {
            String claimed = LEVELS.get(Integer.numberOfTrailingZeros(b.connection.getTransactionIsolation()));
            return claimed.equalsIgnoreCase(query(b.connection, sql).replace('-', ' '));
        });
    }
}
