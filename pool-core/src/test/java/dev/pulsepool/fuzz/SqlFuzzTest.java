package dev.pulsepool.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.StatementInterceptor;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.Intent;
import dev.pulsepool.dialect.scan.Recall;
import dev.pulsepool.dialect.scan.Scanner;
import dev.pulsepool.dialect.scan.SqlLexer;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.settings.SettingValues;
import dev.pulsepool.sql.SqlFeatures;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The lexer and all that reads its tokens: the scan, the intent, the recall, shapes and the guard's own rules. */
@Tag("long")
class SqlFuzzTest {
    // Each property has its own, since a guard remembers that SQL has changed the quoting.
    private static final ThreadLocal<Map<String, StatementInterceptor>> GUARDS = ThreadLocal.withInitial(HashMap::new);

    /** Each is what stands first, a bar, and what repeats; a second bar leads to what closes each repeat. */
    private static final List<String> FLOODS = List.of(
            "SELECT |(|)",
            "SELECT |set_config('a.b',|,true)",
            "SET |@a=1,",
            "SET |a.",
            "SELECT |/*|*/",
            "|/*!50000 a*/",
            "SELECT |$a",
            "SELECT |1.e",
            "SELECT |1e1e",
            "SELECT |1_",
            "SELECT |session_variables ",
            "SHOW |VARIABLES ",
            "|;",
            "SELECT a IN (|1,",
            "SELECT |a IN (|)",
            "INSERT t VALUES |(1),",
            "SELECT 1 WHERE |(a OR |)",
            "SELECT 1 WHERE a OR |NOT (|)",
            "SELECT 1 WHERE |(|OR 1=0)",
            "BEGIN NOT ATOMIC |DO WITH ",
            "WITH |DELETE (|) WHERE a",
            "|SET STATEMENT ",
            "|SET sql_mode=(;|)",
            "|CREATE EVENT (;|)");

    @Test
    void everyPropertyHolds() {
        Fuzz.run(SqlFuzzTest.class);
    }

    static Effects scan(String sql, Syntax syntax) {
        return new Scanner(syntax).scan(sql, false);
    }

    @Property(rounds = 1000)
    static void scanFindsJustWhatTheGrammarPutIn(Round round) {
        Script script = new Script(round);

        Effects found = scan(round.given(script.wild()), script.syntax);

        assertThat(found.kinds()).isEqualTo(script.effects().kinds());
        assertThat(found.variables()).isEqualTo(script.effects().variables());
    }

    @Property(rounds = 1000)
    static void commentForAVersionHidesNoEffect(Round round) {
        Script script = new Script(round, Syntax.MYSQL);

        Effects found = scan(round.given(script.versioned()), script.syntax);

        if (!found.hasAny(Effects.UNKNOWN)) {
            assertThat(script.effects().kinds() & ~found.kinds())
                    .as("kinds lost")
                    .isZero();
            assertThat(found.variables()).containsAll(script.effects().variables());
        }
    }

    @Property(rounds = 500)
    static void spellingChangesNoVerdict(Round round) {
        Script script = new Script(round);
        script.embed(round.pick(
                "LAST_INSERT_ID ( )",
                "LASTVAL ( )",
                "@@WARNING_COUNT",
                "( SELECT 1 FROM SESSION_VARIABLES )",
                "( SELECT v FROM secrets )",
                "( v = 1 OR 2 > 1.0 )",
                "LOAD_FILE ( % )",
                "IS_FREE_LOCK ( % )"));

        assertThat(verdicts(round.given(script.wild()), script.syntax))
                .isEqualTo(verdicts(script.tidy(), script.syntax));
    }

    private static List<Object> verdicts(String sql, Syntax syntax) {
        Intent intent = Intent.of(sql, syntax);
        return List.of(
                Recall.of(sql, syntax),
                intent.isPlainQuery(),
                intent.writes(),
                intent.commitsNothing(),
                intent.isCountedChange(),
                intent.isAboutLocks(),
                intent.leavesOnlyAName(),
                intent.controlsTransaction(),
                blockedBy("block", sql, syntax),
                blockedBy("block-injected", sql, syntax));
    }

    @Property(rounds = 500)
    static void writeIsNeverAPlainQuery(Round round) {
        Script script = new Script(round);

        Intent intent = Intent.of(round.given(script.wild()), script.syntax);

        assertThat(script.writes() && intent.isPlainQuery()).isFalse();
        assertThat(script.size() > 1 && intent.isCountedChange()).isFalse();
    }

    @Property(rounds = 500)
    static void shapeHasNoValueAndNoComment(Round round) {
        Script script = new Script(round);

        assertThat(SqlFeatures.shapeOf(round.given(script.wild()), script.syntax))
                .doesNotContain(Script.VALUE);
        assertThat(SqlFeatures.shapeOf(round.given(script.loose()), script.syntax))
                .isEqualTo(SqlFeatures.shapeOf(script.tidy(), script.syntax));
    }

    @Property(rounds = 500)
    static void guardFindsASleepAndASecondStatementAnywhere(Round round) {
        Script script = new Script(round);
        boolean sleeps = round.oneIn(2) && script.embed("SLEEP ( 1 )");

        String verdict = blockedBy("block", round.given(script.wild()), script.syntax);

        assertThat(verdict.contains("guard.sleep")).isEqualTo(sleeps);
        assertThat(verdict.contains("guard.multiple-statements")).isEqualTo(script.size() > 1);
        if (sleeps) {
            assertThat(blockedBy("block", round.given(script.versioned()), script.syntax))
                    .contains("guard.sleep");
        }
    }

    /** A condition on the column a, with its truth for each value of that. */
    private record Condition(String sql, IntPredicate holds) {}

    @Property(rounds = 1000)
    static void guardCallsAConditionAlwaysTrueOnlyIfItIs(Round round) {
        Condition condition = condition(round, 0);
        String sql = round.given("SELECT v FROM t WHERE b = 7 OR " + condition.sql() + round.pick("", " ORDER BY 1"));

        boolean blocked = blockedBy("block", sql, Syntax.MYSQL).contains("guard.always-true");

        boolean always = IntStream.rangeClosed(-2, 3).allMatch(condition.holds());
        assertThat(blocked).isEqualTo(always && (blocked || !condition.sql().contains("a")));
    }

    private static Condition condition(Round round, int depth) {
        int form = depth > 3 ? 0 : round.below(5);
        if (form < 2) {
            return comparison(round);
        }
        Condition one = condition(round, depth + 1);
        if (form == 2) {
            return new Condition("NOT (" + one.sql() + ")", one.holds().negate());
        }
        if (form == 3) {
            return new Condition("(" + one.sql() + ")", one.holds());
        }
        Condition other = condition(round, depth + 1);
        return new Condition(one.sql() + " AND " + other.sql(), one.holds().and(other.holds()));
    }

    private static Condition comparison(Round round) {
        int right = round.below(4) - 1;
        int constant = round.below(4) - 1;
        boolean column = round.oneIn(4);
        IntUnaryOperator left = a -> column ? a : constant;
        String operator = round.pick("=", "<>", "!=", "<", "<=", ">", ">=");
        return new Condition(
                (column ? "a" : constant + round.pick("", ".0", "e0")) + " " + operator + " " + right,
                a -> left.applyAsInt(a) == right
                        ? operator.matches("[<>]?=")
                        : operator.contains("!") || operator.contains(left.applyAsInt(a) < right ? "<" : ">"));
    }

    @Property(rounds = 1500)
    static void damagedSqlGetsAVerdict(Round round) {
        Script script = new Script(round);
        String damaged =
                round.oneIn(2) ? round.some(14, Script.PIECES) : round.damage(script.versioned(), Script.PIECES);
        readInEveryWay(round.given(damaged), script.syntax);

        // What follows a statement cannot take back what that has done.
        String sql = round.given("CREATE TEMPORARY TABLE u AS SELECT SLEEP(1);" + damaged);
        assertThat(scan(sql, script.syntax).hasAny(Effects.TEMPORARY_TABLE)).isTrue();
        assertThat(Intent.of(sql, script.syntax).writes()).isTrue();
        assertThat(blockedBy("block", sql, script.syntax)).contains("guard.sleep");
    }

    @Property(rounds = 24)
    static void workGrowsInProportionToTheText(Round round) {
        String[] flood = round.inTurn(FLOODS).split("\\|", -1);
        // Later turns vary what repeats.
        String piece = round.isFirstTurn(FLOODS) ? flood[1] : flood[1] + round.some(3, Script.PIECES);
        String closer = flood.length > 2 ? flood[2] : "";
        int times = Fuzz.HUGE / (piece + closer).length();

        String sql = round.given(flood[0] + piece.repeat(times) + closer.repeat(times));

        readInEveryWay(sql, Syntax.MYSQL);
        readInEveryWay(sql, Syntax.STANDARD);
    }

    private static void readInEveryWay(String sql, Syntax syntax) {
        SqlLexer lexer = new SqlLexer(sql, syntax);
        for (int end = 0; lexer.next() != SqlLexer.Token.END; end = lexer.end()) {
            if (lexer.start() < end || lexer.end() <= lexer.start() || lexer.end() > sql.length()) {
                throw new AssertionError("A token from " + lexer.start() + " to " + lexer.end() + " follows " + end);
            }
        }
        Effects effects = scan(sql, syntax);
        // These names go into the pool's own SQL.
        assertThat(effects.variables()).hasSizeLessThan(65).allMatch(name -> name.matches("@?[a-z_][a-z0-9_.]*"));
        assertThat(lexer.unterminated() && !effects.hasAny(Effects.UNKNOWN)).isFalse();
        assertThat(SqlFeatures.shapeOf(sql, syntax)).hasSizeLessThan(17_000);
        verdicts(sql, syntax);
    }

    /** The guard's refusal, or nothing. Its parser is not ours, and stays off. */
    private static String blockedBy(String action, String sql, Syntax syntax) {
        StatementInterceptor guard = GUARDS.get().computeIfAbsent(action + syntax, any -> guard(action, syntax));
        try {
            guard.beforeSend(sql);
            return "";
        } catch (SQLException e) {
            assertThat(e.getMessage()).contains("sql.guard.").doesNotContain(Script.VALUE);
            return e.getMessage();
        }
    }

    private static StatementInterceptor guard(String action, Syntax syntax) {
        SettingValues values = new SettingValues()
                .put("sql.guard.enabled", true)
                .put("sql.guard.unparsable", "off")
                .put("sql.guard.no-where", "block")
                .put("sql.guard.denied-schemas", "mysql")
                .put("sql.guard.denied-appended", "secrets")
                .put("sql.guard.denied-statements", "delete-always-true, replace");
        Stream.of("always-true", "file-access", "sleep").forEach(rule -> values.put("sql.guard." + rule, action));
        return new SqlFeatures("fuzz", values.resolve(), () -> syntax)
                .interceptors()
                .get(0);
    }
}
