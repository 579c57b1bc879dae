package dev.pulsepool.settings;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.settings.SqlScript.Syntax;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SqlScriptTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "a ';'",
                "a 'x'';'",
                "a '\\';'",
                "a \";\"",
                "a `;`",
                "a /* ;' */ b",
                "a -- ;'\n b",
                "a # ;'\n b",
                "a 1--1",
                "/*!40101 SET a=1 */",
                "a $$"
            })
    void mysqlStatementStaysWhole(String statement) {
        assertThat(SqlScript.split(statement + "; z", Syntax.MYSQL)).containsExactly(statement, "z");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "a '\\'",
                "a E'\\';'",
                "DO $$ a; $$",
                "DO $f$ $$; $f$",
                "a /* /* ; */ ; */ b",
                "a # 1",
                "a$b$c",
                "DO $\u00e9$ a; $\u00e9$",
                "a -- ;\r b",
                "a --;\n b"
            })
    void postgresqlStatementStaysWhole(String statement) {
        assertThat(SqlScript.split(statement + "; z", Syntax.STANDARD)).containsExactly(statement, "z");
    }

    @Test
    void emptyPiecesAndBareCommentsAreNotStatements() {
        assertThat(SqlScript.split(" ; a;; /* b */; -- c", Syntax.MYSQL)).containsExactly("a");
    }

    @ParameterizedTest
    @ValueSource(strings = {"a 'b; c", "a /* b; c", "DO $$ a; b"})
    void unclosedQuoteOrCommentIsRefused(String sql) {
        assertThat(SqlScript.split(sql, Syntax.STANDARD)).isNull();
    }
}
