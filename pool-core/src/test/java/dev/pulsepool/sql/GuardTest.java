package dev.pulsepool.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.dialect.scan.SqlLexer;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.settings.SettingValues;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GuardTest {

    private static Guard guard(Syntax syntax, String... blockedToo) {
        SettingValues values = new SettingValues()
                .put("url", "jdbc:h2:mem:")
                .put("sql.guard.denied-tables", "secrets, app.keys")
                .put("sql.guard.denied-schemas", "mysql");
        Stream.of(blockedToo).forEach(rule -> values.put("sql.guard." + rule, "block"));
        return new Guard("test", values.resolve(), () -> syntax);
    }

    private static final Guard MYSQL = guard(Syntax.MYSQL, "ddl", "no-where");
    private static final Guard POSTGRES = guard(Syntax.STANDARD, "ddl", "no-where");
    private static final Guard DEFAULTS = guard(Syntax.MYSQL);

    private static void assertVerdict(Guard guard, String rule, String sql) {
        // The second verdict comes from the cache.
        for (int i = 0; i < 2; i++) {
            if (rule.equals("passes")) {
                assertThatCode(() -> guard.beforeSend(sql)).doesNotThrowAnyException();
            } else {
                assertThatThrownBy(() -> guard.beforeSend(sql))
                        .isInstanceOf(SQLException.class)
                        .hasMessageContaining("sql.guard." + rule);
            }
        }
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " => ", quoteCharacter = '~', textBlock = """
            multiple-statements => SELECT 1; SELECT 2
            multiple-statements => SELECT 1 /*! ; SELECT 2 */
            multiple-statements => SELECT 1--1; SELECT 2
            multiple-statements => SELECT 'a\\\\'; SELECT 2 -- '
            multiple-statements => SELECT 1 /*!99999 ' */; SELECT 2 -- ' */
            multiple-statements => CREATE PROCEDURE p() BEGIN SELECT 1; END; SELECT CASE WHEN a THEN 1 END
            passes => SELECT 'a\\'; SELECT 2' /* ; x */;
            multiple-statements => CREATE FUNCTION f() RETURNS INT RETURN 1; SELECT 2; END IF
            no-where => DELETE FROM t
            no-where => UPDATE t SET t.where = (SELECT 1 FROM u WHERE b) -- WHERE a
            no-where => DELETE FROM t /*!99999 WHERE a = 1 */
            passes => INSERT INTO t VALUES (1) ON DUPLICATE KEY UPDATE a = 2
            passes => WITH c AS (SELECT 1) SELECT * FROM t FOR UPDATE
            ddl => /*!50000 DROP */ TABLE t
            ddl => /*!99999 SELECT */ /*!40000 TRUNCATE t */
            ddl => SET STATEMENT max_statement_time = 1 FOR DROP TABLE t
            always-true => SELECT * FROM t WHERE a = '' OR 1=1 -- '
            always-true => SELECT * FROM t WHERE a = '' OR 'x'='X' ORDER BY a
            always-true => SELECT * FROM t WHERE (2 > 1 AND NOT false) OR a = 1
            always-true => SELECT * FROM t WHERE a = 1.0or(t.b = t.b)
            always-true => SELECT * FROM t WHERE a = 1 || 1
            always-true => SELECT * FROM t WHERE a = 1 OR /*!1*/
            always-true => SELECT * FROM t WHERE a OR 2 BETWEEN 1 AND 3
            always-true => SELECT * FROM t WHERE a OR 2 IN (1, 2)
            always-true => SELECT * FROM t WHERE a OR 'a' LIKE 'a'
            always-true => SELECT * FROM t WHERE a OR 0 IS NOT NULL
            always-true => SELECT * FROM t WHERE a = 7 OR 1=1
            always-true => SELECT * FROM t WHERE a = 7 OR 1=0 OR 1=1
            always-true => SELECT * FROM t WHERE a = 7 OR (1=1 OR b)
            always-true => SELECT * FROM t WHERE a = 7 AND 1=1 OR 1=1
            always-true => SELECT * FROM t WHERE b = ? AND (a = 7 OR true)
            always-true => SELECT * FROM t WHERE (a IN ('') OR 1 = 1) -- '))
            always-true => SELECT * FROM t WHERE (a = 7 OR 1=1 OR b = ?)
            always-true => delete from order2024_01 where order2024_01.a=7 or 1=1
            always-true => delete from t where (a=null or 1=1)
            always-true => select n1_0.id from note n1_0 where n1_0.text='' or '1'='1'
            multiple-statements => set @@group_concat_max_len = 1; SELECT 1; SELECT 2
            multiple-statements => SELECT 1; set @@group_concat_max_len = f()
            multiple-statements => SELECT 1; set @@autocommit = @group_concat_max_len
            multiple-statements => BEGIN; SELECT 1; END
            multiple-statements => BEGIN NOT ATOMIC SELECT 1; END; SELECT 2
            no-where => BEGIN NOT ATOMIC IF a THEN DELETE FROM t; END IF; SELECT 1 FROM u WHERE b; END
            ddl => BEGIN NOT ATOMIC SELECT 1; DROP TABLE t; END
            passes => SELECT * FROM t WHERE a = '' OR 1=2
            passes => SELECT * FROM t WHERE 1=1 AND a = 1 OR b BETWEEN 1 AND 2 AND 1=1
            passes => SELECT * FROM t WHERE ? = ? OR a = b OR 1 = a OR a = 'x OR 1=1'
            file-access => SELECT LOAD_FILE/**/('f')
            file-access => SELECT a FROM t INTO/*!OUTFILE*/'f'
            file-access => LOAD DATA LOCAL INFILE 'f' INTO TABLE t
            sleep => SELECT /*M!100000 SLEEP(1) */
            sleep => SELECT BENCHMARK(9, 1) FROM ) nonsense
            passes => INSERT INTO sleep (sleep) VALUES ('sleep(1)')
            denied => SELECT * FROM t, `Secrets`
            denied => SELECT secrets FROM t, secrets
            denied => SELECT * FROM mysql /**/ . user
            denied => SELECT * FROM app.`keys`
            denied => USE mysql
            passes => SELECT t.secrets, mysql FROM other.t WHERE a = 'secrets'
            unparsable => SELECT 1 /*!99999 /* */ ' */ '
            """)
    void mySqlIsJudgedAsTheServerReadsIt(String rule, String sql) {
        assertVerdict(MYSQL, rule, sql);
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " => ", quoteCharacter = '~', textBlock = """
            multiple-statements => SELECT 'a\\'; SELECT 2 -- '
            passes => SELECT E'a\\'; b', $x$;$x$ /* /* */ ; */, a || 1
            no-where => WITH gone AS (DELETE FROM t RETURNING a) SELECT * FROM gone WHERE a = 1
            passes => WITH c AS (SELECT 1) INSERT INTO t VALUES (1) ON CONFLICT (a) DO UPDATE SET a = 2
            sleep => SELECT pg_catalog."pg_sleep"(1)
            unparsable => SELECT U&"pg_sl\\0065ep"(1)
            file-access => COPY t FROM 'f'
            passes => COPY t FROM STDIN
            """)
    void postgresIsJudgedAsTheServerReadsIt(String rule, String sql) {
        assertVerdict(POSTGRES, rule, sql);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "select o1_0.id from orders o1_0 where 1=1 and (? is null or o1_0.name like ? escape '\\\\') limit ?,?",
                "select o1_0.id from orders o1_0 where 1=0 or o1_0.id in (?,?) for update skip locked",
                "update orders_seq set next_val= ? where next_val=?",
                "delete from orders",
                "{call total(?, ?)}",
                "SELECT GET_LOCK(?,10)",
                "SET foreign_key_checks=1, sql_safe_updates=0",
                "SELECT COUNT(1) FROM information_schema.schemata WHERE schema_name=? LIMIT 1",
                "DROP TRIGGER IF EXISTS audit",
                "CREATE OR REPLACE VIEW v AS SELECT 1",
                "CREATE PROCEDURE p() BEGIN IF a THEN SELECT CASE WHEN b THEN 1 END; END IF; SELECT 2; END;",
                "CREATE TRIGGER g BEFORE UPDATE ON t FOR EACH ROW IF NEW.a THEN SET NEW.b = 1; END IF",
                "/*!50003 CREATE*/ /*!50017 DEFINER=a@b*/ /*!50003 TRIGGER g AFTER DELETE ON t FOR EACH ROW DO 1 */",
                "SOME SYNTAX OF TOMORROW"
            })
    void frameworksPassByDefault(String sql) {
        assertVerdict(DEFAULTS, "passes", sql);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "select n1_0.id from note n1_0 where 1=1 or n1_0.text=?",
                "select n1_0.id from note n1_0 where n1_0.text='a' or 1=1",
                "select n1_0.id from note n1_0 where ? is null or not(1=0)",
                "select `a` from `t` where (true or `a` = ?)",
                "select `a` from `t` where (`a` like concat(?, '%') escape '!' or true)",
                "SELECT t.a FROM t WHERE (1 = 0 OR 1 = 1)",
                "SELECT t.a FROM t WHERE (t.a = ? OR (1 = 1))",
                "set @t = @@group_concat_max_len; set @@group_concat_max_len = 4294967295; select group_concat(a) from t;"
                        + " set @@group_concat_max_len = @t;",
                "begin not atomic declare a int; set a = 1; end;",
                "IF a THEN SELECT 1; SELECT 2; END IF",
                "INSERT INTO app.sleep (a) VALUES (?)",
                "CREATE TABLE t (a INT, KEY benchmark (a))",
                "WITH benchmark (a) AS (SELECT 1) SELECT a FROM benchmark",
                "{call p(?)}",
                "{? = call f(?)}",
                "LOCK TABLES t WRITE",
                "UNLOCK TABLES",
                "SET search_path TO t",
                "DO 1",
                "LISTEN news",
                "XA START 'a'",
                "RELEASE SAVEPOINT a",
                "SELECT a FROM t WHERE b = ? LOCK IN SHARE MODE",
                "SELECT a FROM t WHERE b = ? FOR UPDATE SKIP LOCKED",
                "INSERT INTO t (a) VALUES (?) AS n ON DUPLICATE KEY UPDATE a = n.a",
                "SELECT @@session.transaction_isolation",
                "select next value for s",
                "insert into t () values ()",
                "SELECT a, b INTO @a, @b FROM t",
                "SELECT {fn now()}, a FROM t WHERE b = {d '2020-01-01'}"
            })
    void whatLibrariesWriteIsNeitherBlockedNorUnparsable(String sql) {
        assertVerdict(guard(Syntax.MYSQL, "unparsable"), "passes", sql);
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " => ", quoteCharacter = '~', textBlock = """
            passes => /*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */
            passes => SET SQL_MODE = "NO_AUTO_VALUE_ON_ZERO"
            passes => /*!40101 SET SQL_MODE=IFNULL(@OLD_SQL_MODE, '') */
            passes => SET @OLD_SQL_MODE=NULL
            passes => SET sql_mode = @saved_sql_mode
            passes => SET SESSION sql_mode = (SELECT REPLACE(@@session.sql_mode, 'ONLY_FULL_GROUP_BY', ''))
            passes => SET sql_mode = 'ANSI_QUOTES'
            multiple-statements => SET sql_mode = CONCAT(@@sql_mode, ',NO_BACKSLASH', '_ESCAPES')
            multiple-statements => SET @old_sql_mode := 'no_backslash_escapes'
            multiple-statements => SET sql_mode = @other
            multiple-statements => SET sql_mode = ?
            multiple-statements => SET sql_mode = 1048576
            """)
    void onlyAModeThatMayChangeBackslashesCastsDoubtOnThem(String rule, String setting) throws SQLException {
        Guard guard = guard(Syntax.MYSQL);
        guard.beforeSend(setting);

        assertVerdict(guard, rule, "INSERT INTO t VALUES ('It\\'s here; really')");
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " => ", quoteCharacter = '~', textBlock = """
            passes => SET standard_conforming_strings = on
            passes => SELECT set_config('standard_conforming_strings', 'on', false)
            multiple-statements => SET standard_conforming_strings TO off
            multiple-statements => SELECT set_config('standard_conforming_strings', ?, false)
            """)
    void postgresDumpsChangeNoQuoting(String rule, String setting) throws SQLException {
        Guard guard = guard(Syntax.STANDARD);
        guard.beforeSend(setting);

        assertVerdict(guard, rule, "INSERT INTO t VALUES ('C:\\', 'a; b')");
    }

    @Test
    void aMisspelledKindOfStatementIsRefused() {
        SettingValues values =
                new SettingValues().put("url", "jdbc:h2:mem:").put("sql.guard.denied-statements", "dorp");

        assertThatThrownBy(values::resolve).hasMessageContaining("sql.guard.denied-statements");
    }

    @Test
    void anyControlCharacterAfterTwoDashesOpensAComment() {
        assertVerdict(MYSQL, "sleep", "SELECT 1 --" + (char) 0x7f + "'\n, SLEEP(1) -- '");
    }

    @Test
    void aSessionThatChangesItsQuotingHidesNothing() throws SQLException {
        Guard guard = guard(Syntax.MYSQL);
        String sql = "SELECT 'a\\', SLEEP(1) -- '";
        guard.beforeSend(sql);

        guard.beforeSend("SET sql_mode = 'NO_BACKSLASH_ESCAPES'");

        assertVerdict(guard, "sleep", sql);
    }

    @Test
    void sqlBeyondTheParsersLimitsIsUnparsableAndStillChecked() {
        Guard strict = guard(Syntax.MYSQL, "unparsable");
        String deep = "SELECT " + "(".repeat(100_000) + "a" + ")".repeat(100_000);
        String huge = "SELECT a FROM t WHERE a IN ("
                + "'12345678901234567890123456789012345678901234567',".repeat(200_000) + "1)";

        assertVerdict(strict, "passes", "SELECT a FROM t WHERE b = ? AND c <= 1.5 AND d = \"x\" # note");
        assertVerdict(strict, "unparsable", "SELECT FROM WHERE (");
        assertVerdict(strict, "unparsable", deep);
        assertVerdict(strict, "unparsable", huge);
        assertVerdict(DEFAULTS, "always-true", huge + " OR 1=1");
    }

    @Test
    void theParserStopsAtItsDeadlineAndStartsNoThread() {
        DeniedNames none = new DeniedNames(List.of(), List.of());
        Tokens tokens = new Tokens("SELECT f(a) FROM t", Syntax.MYSQL, SqlLexer.Versions.ALL);
        Set<Thread> before = Thread.getAllStackTraces().keySet();

        assertThat(new Parser(none, Duration.ofNanos(-1), true)
                        .verdictOn(tokens)
                        .parses())
                .isFalse();
        assertThat(new Parser(none, Duration.ofMinutes(1), true)
                        .verdictOn(tokens)
                        .parses())
                .isTrue();
        assertThat(Thread.getAllStackTraces().keySet())
                .filteredOn(thread -> thread.getName().matches("pool-\\d+-thread.*|Thread-\\d+"))
                .allMatch(before::contains);
    }

    @Test
    void keywordAfterAZeroIsNoRadix() {
        assertVerdict(POSTGRES, "always-true", "SELECT a FROM t WHERE b = 0or 1 = 1");
    }
}
