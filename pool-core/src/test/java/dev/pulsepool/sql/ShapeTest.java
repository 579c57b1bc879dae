package dev.pulsepool.sql;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.dialect.scan.Syntax;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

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
    void generatedQuotingAndCommentsNeverChangeTheShape() {
        Random random = new Random(1);
        for (int round = 0; round < 5000; round++) {
            Syntax syntax = new Syntax(random.nextBoolean(), random.nextBoolean(), random.nextBoolean());
            StringBuilder sql = new StringBuilder();
            for (String part : "SELECT a FROM t WHERE b = ? AND c IN (?)".split(" ")) {
                String list = literal(random, syntax) + "," + gap(random, syntax) + literal(random, syntax);
                sql.append(part.equals("?") ? literal(random, syntax) : part.replace("?", list));
                sql.append(gap(random, syntax));
            }
            assertThat(Shape.of(sql.toString(), syntax))
                    .as("%s in %s", sql, syntax)
                    .isEqualTo("SELECT a FROM t WHERE b = ? AND c IN (?)");
        }
    }

    private static String literal(Random random, Syntax syntax) {
        String text = noise(random);
        String escaped = syntax.backslashEscapes() ? text.replace("\\", "\\\\") : text;
        return switch (random.nextInt(4)) {
            case 0 -> Double.toString(random.nextGaussian() * Math.pow(10, random.nextInt(30) - 15));
            case 1 -> syntax.mysql() ? "N'" + escaped.replace("'", "''") + "'" : "$q$" + text + "$q$";
            case 2 -> "'" + escaped.replace("'", syntax.backslashEscapes() ? "\\'" : "''") + "'";
            default -> syntax.ansiQuotes() ? "7" : '"' + escaped.replace("\"", "\"\"") + '"';
        };
    }

    private static String gap(Random random, Syntax syntax) {
        return switch (random.nextInt(3)) {
            case 0 -> "/* " + noise(random).replace("*", "") + " */";
            case 1 -> (syntax.mysql() ? " #" : " --") + noise(random).replace("\n", "") + "\n";
            default -> " \t\n";
        };
    }

    static String noise(Random random) {
        String[] pieces = {"'", "\"", "`", "\\", "--", "#", "/*", "*/", "\n", "$$", "(", ")", ",", ";", "secret", "é"};
        StringBuilder text = new StringBuilder();
        random.ints(random.nextInt(8), 0, pieces.length).forEach(i -> text.append(pieces[i]));
        return text.toString();
    }

    @Test
    void tenMegabytesOfRowsBecomeOneRow() {
        String sql = "INSERT INTO t VALUES " + "(1, 'a'), ".repeat(1_000_000) + "(2, 'b')";
        Shape shape = new Shape(sql, Syntax.MYSQL);

        assertThat(shape.read()).isEqualTo("INSERT INTO t VALUES (?, ?)");
        assertThat(shape.steps()).isBetween((long) sql.length(), 2L * sql.length());
    }

    @ParameterizedTest
    @ValueSource(strings = {"1,", "(1,2),", "a IN (", "a IN (1,1),", "'", "/*", "$a", "-", "1.e", "VALUES (1),", "x"})
    void workGrowsInProportionToTheText(String piece) {
        for (int times : new int[] {1000, 100_000}) {
            for (Syntax syntax : List.of(Syntax.MYSQL, Syntax.STANDARD)) {
                String sql = "a IN (" + piece.repeat(times);
                Shape shape = new Shape(sql, syntax);

                assertThat(shape.read().length()).isLessThanOrEqualTo(Shape.LONGEST + 3);
                assertThat(shape.steps()).isLessThan(5L * sql.length());
            }
        }
    }
}
