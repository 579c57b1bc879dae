package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.SqlLexer.Token;
import dev.pulsepool.sql.Statements.Span;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;

/** The places in queries and writes where text that was joined into the SQL usually lands. */
final class Clauses {

    private static final List<String> QUERIES = List.of("select", "with", "insert", "replace", "update", "delete");
    private static final List<String> FILTERS = List.of("where", "having");
    private static final List<String> SET_OPERATORS = List.of("union", "except", "intersect");
    private static final List<String> OTHERS =
            List.of("select", "set", "update", "returning", "join", "into", "window", "conflict");

    /** The state within one pair of parentheses. */
    private static final class Level {
        boolean inherited;
        boolean condition;
        boolean filter;
        boolean filtered;
        boolean joined;
        boolean united;
        int cases;
    }

    private final BitSet conditions = new BitSet();
    private final BitSet filters = new BitSet();
    private final BitSet unions = new BitSet();

    Clauses(Tokens tokens, List<Span> statements) {
        for (Span statement : statements) {
            if (tokens.isAny(statement.head(), QUERIES)) {
                read(tokens, statement);
            }
        }
    }

    private void read(Tokens tokens, Span statement) {
        Deque<Level> outer = new ArrayDeque<>();
        Level level = new Level();
        for (int i = statement.from(); i < statement.to(); i++) {
            if (tokens.is(i, '(')) {
                outer.push(level);
                level = inside(tokens, i, level);
            } else if (tokens.is(i, ')') && !outer.isEmpty()) {
                level = outer.pop();
            } else {
                advance(tokens, i, level);
            }
            conditions.set(i, level.inherited || level.condition);
            filters.set(i, level.filter && level.cases == 0);
            unions.set(i, level.united);
        }
    }

    private static Level inside(Tokens tokens, int open, Level outer) {
        Level level = new Level();
        level.inherited = outer.inherited || outer.condition;
        level.united = outer.united;
        level.filter = outer.filter
                && outer.cases == 0
                && (tokens.isAny(open - 1, FILTERS) || tokens.is(open - 1, "or"))
                && !tokens.is(tokens.partner(open) + 1, "and")
                && tokens.kind(tokens.partner(open) + 1) != Token.SYMBOL;
        return level;
    }

    private static void advance(Tokens tokens, int i, Level level) {
        boolean orders = tokens.is(i, "by") || tokens.is(i, "limit");
        if (tokens.isAny(i, FILTERS)) {
            level.condition = true;
            // An aggregate's FILTER (WHERE ...) picks no rows of the result.
            level.filter = !tokens.is(i - 1, '(');
            level.filtered = true;
        } else if (orders || (level.joined && tokens.is(i, "on"))) {
            level.condition = true;
            level.filter = false;
        } else if (tokens.isAny(i, SET_OPERATORS)) {
            level.inherited |= level.filtered;
            level.united = true;
        } else if (tokens.isAny(i, OTHERS)) {
            level.condition = false;
            level.filter = false;
            level.joined = tokens.is(i, "join");
        } else if (tokens.is(i, "case")) {
            level.cases++;
        } else if (tokens.is(i, "end") && level.cases > 0) {
            level.cases--;
        }
    }

    /** At any depth in WHERE, HAVING, ON, GROUP BY, ORDER BY or LIMIT, or in a UNION after a WHERE. */
    boolean inCondition(int i) {
        return conditions.get(i);
    }

    /** Whether an OR here decides a whole WHERE or HAVING. */
    boolean decidesFilter(int i) {
        return filters.get(i);
    }

    boolean afterUnion(int i) {
        return unions.get(i);
    }
}
