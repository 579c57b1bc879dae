package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.SqlLexer.Token;
import java.util.List;
import java.util.regex.Pattern;

/** Tells the 1=1 or TRUE that a query builder writes for an empty condition from one that was appended to a value. */
final class EmptyConditions {

    private static final List<String> WORDS = List.of("true", "false", "not", "and");
    private static final List<String> BEFORE_TABLE = List.of(
            "from join straight_join update delete into table only using ignore quick low_priority as".split(" "));
    private static final List<String> LITERALS = List.of("null", "true", "false");
    private static final Pattern HIBERNATE_ALIAS = Pattern.compile("\\p{L}+\\d+_\\d+");

    private final Tokens tokens;
    private final boolean byHibernate;

    EmptyConditions(Tokens tokens) {
        this.tokens = tokens;
        boolean aliased = false;
        for (int i = 0; i < tokens.size() && !aliased; i++) {
            // Declared after its table, since a table can have such a name too.
            aliased = (tokens.is(i - 1, ')') || (tokens.isName(i - 1) && !tokens.isAny(i - 1, BEFORE_TABLE)))
                    && !tokens.is(i + 1, '.')
                    && HIBERNATE_ALIAS.matcher(tokens.name(i)).matches();
        }
        byHibernate = aliased;
    }

    /** Whether the range has nothing but 1=1, 1=0, TRUE and FALSE, joined by AND and NOT. */
    boolean isOne(int from, int to) {
        for (int i = from; i < to; i++) {
            boolean digit = tokens.kind(i) == Token.NUMBER
                    && (tokens.text(i).equals("1") || tokens.text(i).equals("0"))
                    && (tokens.is(i - 1, '=') || tokens.is(i + 1, '='));
            if (!(digit || tokens.isAny(i, WORDS) || tokens.is(i, '=') || tokens.is(i, '(') || tokens.is(i, ')'))) {
                return false;
            }
        }
        return from < to;
    }

    /** Hibernate prints a tree that it has parsed, with literals and without parentheses. */
    boolean byHibernate() {
        return byHibernate;
    }

    /** Other builders put parentheses around an OR and bind their values, whereas injected text follows a literal. */
    boolean isBuilt(int or, boolean enclosed) {
        int last = or - 1;
        while (tokens.is(last, ')')) {
            last--;
        }
        boolean literal = tokens.kind(last) == Token.NUMBER
                || tokens.kind(last) == Token.STRING
                || (tokens.isAny(last, LITERALS) && tokens.is(last - 1, '='));
        return enclosed && (!literal || tokens.is(last - 1, "escape"));
    }
}
