package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.SqlLexer.Token;

/** SQL as the parser gets it: with stand-ins for the values, and for valid phrases that it does not know. */
final class ParserInput {

    private ParserInput() {}

    /** Stops once the text is longer than the limit. */
    static String of(Tokens tokens, int from, int to, int limit) {
        StringBuilder text = new StringBuilder();
        int i = from;
        while (i < to && text.length() <= limit) {
            text.append(i == from || tokens.touchesFormer(i) ? "" : " ");
            i += append(tokens, i, text);
        }
        return text.toString();
    }

    /** Returns how many tokens it stood in for. */
    private static int append(Tokens tokens, int i, StringBuilder text) {
        if (tokens.is(i, '{') && tokens.kind(i + 2) == Token.STRING && tokens.is(i + 3, '}')) {
            // A JDBC date, which the parser would want to be a real one.
            text.append("'s'");
            return 4;
        }
        if (tokens.is(i, "lock") && tokens.is(i + 1, "in") && tokens.is(i + 3, "mode")) {
            text.append("FOR SHARE");
            return 4;
        }
        if (tokens.is(i, '(') && tokens.is(i + 1, ')') && tokens.is(i + 2, "values")) {
            // MySQL's row of defaults has an empty list of columns.
            text.append(' ');
            return 2;
        }
        if (tokens.is(i, "into") && tokens.is(i + 1, '@')) {
            int end = i + 3;
            while (tokens.is(end, ',') && tokens.is(end + 1, '@')) {
                end += 3;
            }
            return end - i;
        }
        switch (tokens.kind(i)) {
            case STRING -> text.append("'s'");
            case NUMBER -> text.append('1');
            default -> text.append(tokens.text(i));
        }
        return 1;
    }
}
