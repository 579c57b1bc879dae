package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.SqlLexer.Token;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.sql.Statements.Span;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** Which parts of a session's quoting a statement may move away from the mode that the pool's connections start in. */
final class Quoting {

    static final int NOTHING = 0;

    private static final int BACKSLASHES = 1;
    private static final int QUOTES = 2;
    private static final int ANYTHING = BACKSLASHES | QUOTES;
    private static final String MYSQL_MODE = "sql_mode";
    private static final String POSTGRES_MODE = "standard_conforming_strings";
    private static final Pattern ANSI = Pattern.compile("ansi|oracle|mssql|db2|postgresql|maxdb");
    private static final Set<String> ON = Set.of("on", "true", "yes", "1");
    private static final Set<String> OFF = Set.of("off", "false", "no", "0");
    private static final List<String> HARMLESS = List.of("concat", "replace", "ifnull", "coalesce", "select", "null");

    private Quoting() {}

    static int changedBy(Tokens tokens, Span statement, Syntax start) {
        int changed = NOTHING;
        boolean sets = tokens.is(statement.from(), "set");
        for (int i = statement.from(); i < statement.to(); i++) {
            boolean assigned = tokens.is(i + 1, '=') || tokens.is(i + 1, ':') || tokens.is(i + 1, "to");
            if (sets && assigned && holdsMode(tokens, i)) {
                int from = tokens.is(i + 1, ':') ? i + 3 : i + 2;
                int to = from;
                while (to < statement.to() && !tokens.is(to, ',') && !tokens.is(to, "for")) {
                    to = tokens.skip(to);
                }
                changed |= byMySqlMode(tokens, from, to, start);
                i = to;
            } else if (sets && tokens.name(i).equals(POSTGRES_MODE)) {
                changed |= byPostgresMode(tokens, i + 2, start);
            } else if (tokens.kind(i + 2) == Token.STRING
                    && tokens.name(i).equals("set_config")
                    && tokens.content(i + 2).equalsIgnoreCase(POSTGRES_MODE)) {
                changed |= tokens.is(i + 5, ',') ? byPostgresMode(tokens, i + 4, start) : BACKSLASHES;
            }
        }
        return changed;
    }

    /** Dumps park the mode in @OLD_SQL_MODE and the like. What goes in is judged, so what comes out is nothing new. */
    private static boolean holdsMode(Tokens tokens, int i) {
        return tokens.name(i).contains(MYSQL_MODE);
    }

    private static int byMySqlMode(Tokens tokens, int from, int to, Syntax start) {
        StringBuilder text = new StringBuilder();
        boolean literal = false;
        for (int i = from; i < to; i++) {
            if (tokens.kind(i) == Token.STRING) {
                literal = true;
                text.append(tokens.content(i).toLowerCase(Locale.ROOT));
            } else if (tokens.is(i, '?')
                    || !(tokens.kind(i) == Token.SYMBOL
                            || holdsMode(tokens, i)
                            || tokens.name(i).equals("session")
                            || tokens.isAny(i, HARMLESS))) {
                return ANYTHING;
            }
        }
        if (!literal) {
            return NOTHING;
        }
        boolean backslashes = text.indexOf("no_backslash_escapes") < 0;
        boolean ansi = ANSI.matcher(text).find();
        // An expression may also take away a mode that it names.
        boolean computed = to - from > 1;
        return (backslashes != start.backslashEscapes() || (computed && !backslashes) ? BACKSLASHES : NOTHING)
                | (ansi != start.ansiQuotes() || (computed && ansi) ? QUOTES : NOTHING);
    }

    private static int byPostgresMode(Tokens tokens, int value, Syntax start) {
        Set<String> same = start.backslashEscapes() ? OFF : ON;
        return tokens.kind(value) != Token.END
                        && same.contains(tokens.content(value).toLowerCase(Locale.ROOT))
                ? NOTHING
                : BACKSLASHES;
    }

    /** The other ways in which a session may read this text. Any session may be in any mode that one has been in. */
    static Set<Syntax> otherSyntaxes(String sql, Syntax start, int changed) {
        Set<Syntax> all = new HashSet<>();
        if (changed != NOTHING && (sql.indexOf('\\') >= 0 || sql.indexOf('"') >= 0)) {
            boolean backslashes = start.backslashEscapes() ^ ((changed & BACKSLASHES) != 0);
            boolean ansi = start.ansiQuotes() ^ (start.mysql() && (changed & QUOTES) != 0);
            all.add(new Syntax(start.mysql(), backslashes, start.ansiQuotes()));
            all.add(new Syntax(start.mysql(), start.backslashEscapes(), ansi));
            all.add(new Syntax(start.mysql(), backslashes, ansi));
            all.remove(start);
        }
        return all;
    }
}
