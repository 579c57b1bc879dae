package dev.pulsepool.dialect.scan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IntentTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            /* a note */ (SELECT 'FOR UPDATE');             | query uncommitted
            WITH t AS (SELECT 1) SELECT * FROM t            | query uncommitted
            SELECT * FROM t FOR UPDATE                      | uncommitted
            SELECT * FROM t LOCK IN SHARE MODE              | uncommitted
            SELECT 1 INTO OUTFILE 'x'                       | uncommitted
            SELECT 1.5INTO @a                               | uncommitted
            EXPLAIN ANALYZE CREATE TABLE u AS SELECT 1      | uncommitted
            EXPLAIN ANALYZE EXECUTE insertion               | uncommitted
            WITH t AS (DELETE FROM u RETURNING 1) SELECT 1  | uncommitted
            insert into t values (1)                        | write uncommitted counted
            INSERT INTO t VALUES (1) RETURNING id           | write uncommitted
            SELECT 1; DELETE FROM t                         | write uncommitted
            UPDATE t SET a = 1; DROP TABLE u                | write
            set transaction read only                       | declaration
            SET TRANSACTION READ ONLY, ISOLATION LEVEL X    | ""
            COMMIT                                          | end
            COMMIT AND NO CHAIN                             | end
            COMMIT AND CHAIN                                | ""
            ROLLBACK TO SAVEPOINT a                         | ""
            CALL p()                                        | ""
            """)
    void whatSqlMeans(String sql, String expected) {
        Intent intent = Intent.of(sql, Syntax.MYSQL);
        List<String> found = new ArrayList<>();
        note(found, intent.isPlainQuery(), "query");
        note(found, intent.writes(), "write");
        note(found, intent.commitsNothing(), "uncommitted");
        note(found, intent.isCountedChange(), "counted");
        note(found, intent.declaresReadOnly(), "declaration");
        note(found, intent.endsTransaction(), "end");
        assertThat(String.join(" ", found)).isEqualTo(expected);
    }

    @Test
    void commentDoesNotFilterAListOfVariables() {
        assertThat(Recall.of("SHOW VARIABLES /* where */", Syntax.MYSQL))
                .isEqualTo(Recall.ASKS_FOR_ID | Recall.LISTS_VARIABLES);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            CREATE PROCEDURE p() INSERT INTO t VALUES (LAST_INSERT_ID());                           | false
            CREATE OR REPLACE FUNCTION f() RETURNS INT BEGIN DO 1; RETURN LAST_INSERT_ID(); END     | false
            CREATE DEFINER = a@b TRIGGER g BEGIN IF a THEN DO 1; END IF; DO LAST_INSERT_ID(); END   | false
            CREATE EVENT e DO BEGIN CASE a WHEN 1 THEN DO 1; END CASE; DO LAST_INSERT_ID(); END     | false
            CREATE PROCEDURE p() BEGIN DO 1; END; SELECT LAST_INSERT_ID()                           | true
            CREATE VIEW v AS SELECT begin FROM t; SELECT LAST_INSERT_ID()                           | true
            CREATE TABLE event AS SELECT LAST_INSERT_ID()                                           | true
            """)
    void storedSqlAsksForNothing(String sql, boolean asks) {
        assertThat(Recall.of(sql, Syntax.MYSQL) & Recall.ASKS_FOR_ID).isEqualTo(asks ? Recall.ASKS_FOR_ID : 0);
    }

    private static void note(List<String> found, boolean holds, String what) {
        if (holds) {
            found.add(what);
        }
    }
}
