package dev.pulsepool.dialect;

import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.SqlLexer;
import dev.pulsepool.dialect.scan.SqlLexer.Token;
import dev.pulsepool.dialect.scan.Syntax;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Picks what a reset has to run again from an {@code init-sql} that makes no temporary table. */
final class InitScript {

    private static final String[] WRITES = {"INSERT", "UPDATE", "DELETE", "MERGE"};
    private static final String[] LEADING = {"WITH", "EXPLAIN", "ANALYZE"};

    /** One statement of an entry, which may hold several. */
    private record Part(String sql, boolean writes, boolean hasParenthesis) {}

    private InitScript() {}

    /** Nothing, unless the script may leave what cannot be read, as a function may. Then all but its writes. */
    static List<String> toRepeat(List<String> script, Syntax syntax, Function<String, Effects> scan) {
        List<String> repeated = new ArrayList<>();
        boolean unreadable = false;
        for (String entry : script) {
            List<Part> kept =
                    split(entry, syntax).stream().filter(part -> !part.writes()).toList();
            for (Part part : kept) {
                Effects effects = scan.apply(part.sql());
                unreadable |= effects.isEmpty() ? part.hasParenthesis() : effects.hasAny(~SessionSetup.READABLE);
            }
            if (!kept.isEmpty()) {
                repeated.add(kept.stream().map(Part::sql).collect(Collectors.joining(";")));
            }
        }
        return unreadable ? repeated : List.of();
    }

    private static List<Part> split(String entry, Syntax syntax) {
        List<Part> parts = new ArrayList<>();
        SqlLexer lexer = new SqlLexer(entry, syntax);
        for (int from = 0; lexer.next() != Token.END; from = lexer.end()) {
            if (!lexer.isSymbol(';')) {
                parts.add(read(entry, from, lexer));
            }
        }
        return parts;
    }

    /** The semicolons among the actions of a PostgreSQL rule, or in a BEGIN ATOMIC, end nothing. */
    private static Part read(String entry, int from, SqlLexer lexer) {
        boolean writes = lexer.isAny(WRITES) || lexer.is("REPLACE") || lexer.is("TRUNCATE");
        boolean leadsToAnother = lexer.isAny(LEADING);
        boolean hasParenthesis = false;
        boolean afterBegin = false;
        int parentheses = 0;
        int blocks = 0;
        while (lexer.token() != Token.END && (!lexer.isSymbol(';') || parentheses > 0 || blocks > 0)) {
            writes |= leadsToAnother && lexer.isAny(WRITES);
            hasParenthesis |= lexer.isSymbol('(');
            parentheses += lexer.isSymbol('(') ? 1 : lexer.isSymbol(')') ? -1 : 0;
            if (blocks > 0) {
                blocks += lexer.is("CASE") ? 1 : lexer.is("END") ? -1 : 0;
            } else if (afterBegin && lexer.is("ATOMIC")) {
                blocks = 1;
            }
            afterBegin = lexer.is("BEGIN");
            lexer.next();
        }
        return new Part(entry.substring(from, lexer.start()), writes, hasParenthesis);
    }
}
