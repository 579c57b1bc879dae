package dev.pulsepool.dialect.scan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ScannerTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            NONE            | UPDATE t SET a = 1 WHERE b = 'x@y.org; SET @a := 1'
            NONE            | INSERT INTO t SET a = "it\\"s @x := 1", b = 'it''s; USE d'
            NONE            | SELECT @@version, @x, `into` /* ; SET a = 1 */ -- ; SET a = 1
            NONE            | (SELECT 1) UNION (SELECT 2) /*+ SET_VAR(sort_buffer_size = 1) */;
            NONE            | ALTER TABLE t ALTER a SET DEFAULT 1; GRANT ALL ON t TO 'u'@'%'
            time_zone       | SET time_zone = '+01:00'
            @a,b,c,d        | SET @a = f(1, 2), SESSION b := 'x, e = 1', @@c = (SELECT 1, 2), @@local.d = 4
            @t,len          | SET @t = @@len; SET @@len = 9; SELECT 1; SET @@len = @t;
            @a,@b           | SET @a = (@b := 1)
            @a              | SELECT 1--1; SET @a = 1
            @a              | SELECT @a:=1, @b, @@c
            @a,@b           | SELECT a, b FROM t INTO@a, @b
            @a              | SELECT 1 /*!50000 INTO @a */
            @a              | SELECT 1.5INTO @a
            @a              | SELECT 1e0INTO @a
            @a              | SELECT @b. INTO @a
            @a              | SELECT 1 INTO /*!99999 x */ @a
            TEMPORARY_TABLE | CREATE /*!99999 x */ /*!32302 TEMPORARY */ TABLE t (a INT)
            NONE            | SELECT /*!40001 SQL_NO_CACHE */ 1into FROM t
            @a              | LOAD DATA INFILE 'f' INTO TABLE t (@a) SET b = @a
            CALL,@out       | CALL p(1, @out)
            CALL            | {? = call f(?)}
            IDENTITY        | /* why */ SET/**/ROLE reader
            IDENTITY        | SET NAMES latin1
            IDENTITY,sql_mode | SET sql_mode = 'ANSI'
            MODES           | SET autocommit = 0
            MODES           | SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE, READ ONLY
            MODES,NEXT_TRANSACTION | SET @@transaction_read_only = 1
            STATE           | SET @`odd name` = 1
            STATE           | SELECT @'odd' := 1
            STATE           | SELECT 1 INTO @a$b
            STATE           | SET GLOBAL max_connections = 9
            STATE           | SET @@global.max_connections = 9
            STATE           | SET `sql_mode` = 1
            PERMANENT       | SET RESOURCE GROUP batch
            DATABASE        | SELECT 1; USE other
            DATABASE        | DROP DATABASE d
            TRANSACTION     | START TRANSACTION READ ONLY
            TRANSACTION     | BEGIN
            NEXT_TRANSACTION | SET TRANSACTION READ ONLY
            LOCK            | DO GET_LOCK('a', 0)
            LOCK            | SELECT `get_lock`('a', 0)
            LOCK            | LOCK TABLES t WRITE
            RELEASE         | SELECT RELEASE_LOCK(?)
            RELEASE         | DO RELEASE_ALL_LOCKS()
            RELEASE         | UNLOCK TABLES
            RELEASE         | DROP TEMPORARY TABLE IF EXISTS t
            NONE            | DROP TABLE t; SELECT 'RELEASE_LOCK(1)'
            TEMPORARY_TABLE | CREATE OR REPLACE TEMPORARY TABLE t (a INT)
            UNKNOWN         | /*!40101 SET a = 1 */
            UNKNOWN         | /*M!999999 SELECT */ SET @a = 1
            UNKNOWN         | SET a = 1 /*!90000 , b = 2 */
            UNKNOWN         | BEGIN NOT ATOMIC SELECT 1
            UNKNOWN         | EXECUTE IMMEDIATE 'SET @a = 1'
            UNKNOWN         | SELECT 'open
            """)
    void mySqlTextShowsItsEffectsInAnyLetterCase(String effect, String sql) throws Exception {
        assertEffect(Syntax.MYSQL, effect, sql);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            NONE            | UPDATE t SET a = $x$; SET a = 1 $$ $x$, b = $1, c = E'\\'; SET a = 1'
            NONE            | SELECT a #> '{b}' /* /* nested */ ; SET a = 1 */ FROM t
            NONE            | INSERT INTO temp (a) SELECT pg_advisory_xact_lock(1)
            IDENTITY,role   | SELECT 'a\\'; SET ROLE reader
            STATE           | SET SESSION AUTHORIZATION reader
            a.b             | SELECT pg_catalog.set_config('a.b', 'true', false)
            a.b             | SELECT set_config('c.d', set_config('a.b', f(1, true), false), true)
            a.b             | SELECT set_config('a.b', '1', true AND false)
            timezone        | SET SESSION TIME ZONE 'UTC'
            search_path     | SET SCHEMA 'a'
            work_mem        | RESET work_mem
            MODES           | SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY
            MODES           | SET default_transaction_isolation = 'serializable'
            STATE           | RESET ALL
            STATE           | SET "a"."b" = 1
            STATE           | SELECT set_config(concat('a.', b), '1', false)
            LOCK            | SELECT set_config('a.b', pg_try_advisory_lock(1)::text, true)
            STATE           | SELECT set_config(?, ?, ?)
            STATE           | UPDATE pg_settings SET setting = '1' WHERE name = 'a'
            STATE           | DECLARE c CURSOR WITH HOLD FOR SELECT 1
            STATE           | LISTEN channel
            NONE            | SELECT set_config('a.b', CAST(? AS text), true)
            NONE            | SET LOCAL a.b = 1
            transaction.id  | SET transaction.id = 1
            local.a         | SET local.a = 1
            TEMPORARY_TABLE | SELECT 1INTO TEMP t
            STATE           | EXPLAIN ANALYZE UPDATE pg_settings SET setting = '1'
            LOCK            | SELECT pg_try_advisory_lock(1)
            RELEASE         | SELECT pg_advisory_unlock(1)
            RELEASE         | SELECT pg_advisory_unlock_shared(1)
            RELEASE         | SELECT pg_catalog.pg_advisory_unlock_all()
            TEMPORARY_TABLE | CREATE TEMP TABLE t (a INT)
            TEMPORARY_TABLE | SELECT 1 INTO TEMPORARY t
            TEMPORARY_TABLE | CREATE TABLE pg_temp.t (a INT)
            UNKNOWN         | DO $$ BEGIN END $$
            CALL            | CALL p()
            """)
    void postgresTextShowsItsEffectsInAnyLetterCase(String effect, String sql) throws Exception {
        assertEffect(Syntax.STANDARD, effect, sql);
    }

    @Test
    void quotesAreReadAsTheServersModeReadsThem() {
        String sql = "SELECT 'a\\'; SET @b = 1; -- '";
        Scanner scanner = new Scanner(Syntax.MYSQL);
        assertThat(scanner.scan(sql, true)).isEqualTo(Effects.NONE);

        scanner.learn(new Syntax(true, false, false));

        assertThat(scanner.scan(sql, true).variables()).containsExactly("@b");
    }

    @Test
    void tooManyVariablesCostAReset() {
        String sql = IntStream.rangeClosed(0, 100)
                .mapToObj(i -> "@v" + i + " = 1")
                .collect(Collectors.joining(", ", "SET ", ""));

        assertThat(new Scanner(Syntax.MYSQL).scan(sql, false).kinds()).isEqualTo(Effects.STATE);
    }

    /** The kinds of effect are in upper case, and the variables that are set in lower case. */
    private static void assertEffect(Syntax syntax, String effects, String sql) throws Exception {
        int kinds = 0;
        Set<String> variables = new HashSet<>();
        for (String effect : effects.split(",")) {
            if (effect.equals(effect.toLowerCase(Locale.ROOT))) {
                variables.add(effect);
                kinds |= Effects.VARIABLES;
            } else if (!effect.equals("NONE")) {
                kinds |= Effects.class.getField(effect).getInt(null);
            }
        }
        for (String spelling : new String[] {sql, sql.toLowerCase(Locale.ROOT).replace("/*m!", "/*M!")}) {
            Effects found = new Scanner(syntax).scan(spelling, false);
            if (kinds == Effects.UNKNOWN) {
                // An unknown statement gets the fullest cleaning, whatever else was seen.
                assertThat(found.hasAny(kinds)).as(spelling).isTrue();
            } else {
                assertThat(found.kinds()).as(spelling).isEqualTo(kinds);
                assertThat(found.variables()).as(spelling).isEqualTo(variables);
            }
        }
    }
}
