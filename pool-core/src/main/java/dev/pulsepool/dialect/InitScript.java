package dev.pulsepool.dialect;

import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.SqlLexer;
import dev.pulsepool.dialect.scan.SqlLexer.Token;
import dev.pulsepool.dialect.scan.Syntax;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Picks what a reset has to run again from an {@code init-sql} that makes no temporary table. */
final class InitScript {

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
            boolean writes = beginsWrite(lexer) || lexer.is("REPLACE") || lexer.is("TRUNCATE");
            boolean with = lexer.is("WITH");
            boolean hasParenthesis = false;
            while (lexer.token() != Token.END && !lexer.isSymbol(';')) {
                writes |= with && beginsWrite(lexer);
                hasParenthesis |= lexer.isSymbol('(');
                lexer.next();
            }
            parts.add(new Part(entry.substring(from, lexer.start()), writes, hasParenthesis));
        }
        return parts;
    }

    private static boolean beginsWrite(SqlLexer lexer) {
        return Stream.of("INSERT", "UPDATE", "DELETE", "MERGE").anyMatch(lexer::is);
    }
}
