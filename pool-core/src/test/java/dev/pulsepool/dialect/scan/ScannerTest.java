package dev.pulsepool.dialect.scan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Locale;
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
            STATE           | SET time_zone = '+01:00'
            STATE           | /* why */ SET/**/ROLE reader
            STATE           | SELECT 1; USE other
            STATE           | SELECT 1--1; SET @a = 1
            STATE           | SELECT @a:=1
            STATE           | SELECT a FROM t INTO@a
            STATE           | SELECT 1 /*!50000 INTO @a */
            STATE           | LOAD DATA INFILE 'f' INTO TABLE t (@a) SET b = @a
            STATE           | DROP DATABASE d
            TRANSACTION     | START TRANSACTION READ ONLY
            TRANSACTION     | BEGIN
            TRANSACTION     | SET TRANSACTION READ ONLY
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
            UNKNOWN         | {? = call f(?)}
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
            STATE           | SELECT 'a\\'; SET ROLE reader
            STATE           | SET SESSION AUTHORIZATION reader
            STATE           | SELECT pg_catalog.set_config('a.b', 'true', false)
            STATE           | SELECT set_config(?, ?, ?)
            STATE           | UPDATE pg_settings SET setting = '1' WHERE name = 'a'
            STATE           | DECLARE c CURSOR WITH HOLD FOR SELECT 1
            STATE           | LISTEN channel
            TRANSACTION     | SELECT set_config('a.b', ?, true)
            TRANSACTION     | SET LOCAL a.b = 1
            LOCK            | SELECT pg_try_advisory_lock(1)
            RELEASE         | SELECT pg_advisory_unlock(1)
            RELEASE         | SELECT pg_advisory_unlock_shared(1)
            RELEASE         | SELECT pg_catalog.pg_advisory_unlock_all()
            TEMPORARY_TABLE | CREATE TEMP TABLE t (a INT)
            TEMPORARY_TABLE | SELECT 1 INTO TEMPORARY t
            TEMPORARY_TABLE | CREATE TABLE pg_temp.t (a INT)
            UNKNOWN         | DO $$ BEGIN END $$
            UNKNOWN         | CALL p()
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

        assertThat(scanner.scan(sql, true)).isEqualTo(Effects.STATE);
    }

    private static void assertEffect(Syntax syntax, String effect, String sql) throws Exception {
        int expected = Effects.class.getField(effect).getInt(null);
        for (String spelling : new String[] {sql, sql.toLowerCase(Locale.ROOT).replace("/*m!", "/*M!")}) {
            int found = new Scanner(syntax).scan(spelling, false);
            // An unknown statement gets the fullest cleaning, whatever else was seen.
            assertThat(expected == Effects.UNKNOWN ? found & expected : found)
                    .as(spelling)
                    .isEqualTo(expected);
        }
    }
}
