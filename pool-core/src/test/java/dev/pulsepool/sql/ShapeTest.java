package dev.pulsepool.sql;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.dialect.scan.Syntax;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShapeTest {

    @ParameterizedTest
    @CsvSource(delimiterString = " => ", quoteCharacter = '~', textBlock = """
            SELECT v FROM t WHERE id = 17 => SELECT v FROM t WHERE id = ?
            select  `V`,t1.c2 from 2fa limit 5, 10 => select `V`,t1.c2 from 2fa limit ?, ?
            SELECT -1.5e-3, .5, 0xFF, x'1F', _utf8'a', "b", a - 1, true => SELECT ?, ?, ?, ?, ?, ?, a - ?, ?
            SELECT a /* 7 */ FROM t WHERE a IS NOT NULL -- 8 => SELECT a FROM t WHERE a IS NOT NULL
            SELECT a FROM t WHERE a IN (1, -2,'c' , ?, NULL) => SELECT a FROM t WHERE a IN (?)
            SELECT a FROM t WHERE (a, b) in ((1, 2), (3, 4)) => SELECT a FROM t WHERE (a, b) in ((?, ?))
            SELECT a FROM t WHERE a IN (SELECT b, c FROM u) => SELECT a FROM t WHERE a IN (SELECT b, c FROM u)
            INSERT INTO t VALUES (1, 'a'), (2, now()),(3, ')') RETURNING a => INSERT INTO t VALUES (?, ?) RETURNING a
            UPDATE t SET a = VALUES(a), b = 'it\\'s' => UPDATE t SET a = VALUES(a), b = ?
            SELECT 'never closed => SELECT ?
            """)
    void valuesCollapseAndTheRestKeepsItsSpelling(String sql, String shape) {
        assertThat(Shape.of(sql, Syntax.MYSQL)).isEqualTo(shape);
    }

    @Test
    void tenMegabytesOfRowsBecomeOneRow() {
        String sql = "INSERT INTO t VALUES " + "(1, 'a'), ".repeat(1_000_000) + "(2, 'b')";

        assertThat(Shape.of(sql, Syntax.MYSQL)).isEqualTo("INSERT INTO t VALUES (?, ?)");
    }
}
