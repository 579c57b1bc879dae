package dev.pulsepool.dialect;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.dialect.scan.Scanner;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.fuzz.Fuzz;
import dev.pulsepool.fuzz.Property;
import dev.pulsepool.fuzz.Round;
import dev.pulsepool.fuzz.Script;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InitScriptTest {
    private static final String UNREADABLE = "SELECT f()";

    private static List<String> repeated(Syntax syntax, String entry) {
        return InitScript.toRepeat(List.of(UNREADABLE, entry), syntax, sql -> new Scanner(syntax).scan(sql, false));
    }

    @ParameterizedTest
    @ValueSource(strings = {"INSERT INTO t VALUES (1);;", "EXPLAIN ANALYZE DELETE FROM t"})
    void nothingOfAWriteIsRepeated(String entry) {
        assertThat(repeated(Syntax.STANDARD, entry)).containsExactly(UNREADABLE);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "CREATE OR REPLACE RULE r AS ON INSERT TO t DO (NOTIFY n; DELETE FROM u)",
                "CREATE OR REPLACE PROCEDURE p() BEGIN ATOMIC SELECT CASE WHEN a THEN 1 END; DELETE FROM u; END"
            })
    void definitionKeepsTheWritesInItsBody(String definition) {
        assertThat(repeated(Syntax.STANDARD, definition + "; DELETE FROM t")).containsExactly(UNREADABLE, definition);
    }

    @Test
    @Tag("long")
    void everyPropertyHolds() {
        Fuzz.run(InitScriptTest.class);
    }

    @Property(rounds = 500)
    static void allButTheWritesAreRepeatedAsTheyWereWritten(Round round) {
        Syntax syntax = round.pick(List.of(Syntax.MYSQL, Syntax.STANDARD));
        List<String> all = new ArrayList<>();
        List<String> kept = new ArrayList<>();
        while (all.isEmpty() || !round.oneIn(3)) {
            Script script = new Script(round, syntax);
            // DDL is repeated although it writes, and an UPDATE of settings is not although it writes no row.
            if (script.size() == 1 && !script.tidy().matches(".*(CREATE|PG_SETTINGS).*")) {
                all.addAll(script.wildStatements());
                if (!script.writes()) {
                    kept.add(all.get(all.size() - 1));
                }
            }
        }

        List<String> repeated = repeated(syntax, round.given(String.join(round.pick(";", ";;"), all)));

        assertThat(repeated)
                .isEqualTo(kept.isEmpty() ? List.of(UNREADABLE) : List.of(UNREADABLE, String.join(";", kept)));
    }
}
