package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.SqlLexer;
import dev.pulsepool.dialect.scan.SqlLexer.Token;
import dev.pulsepool.dialect.scan.Syntax;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** One reading of SQL as tokens that can be looked at in any order. An index outside them matches nothing. */
final class Tokens {

    private static final Token[] KINDS = Token.values();

    final boolean mysql;

    private final String sql;
    private byte[] kinds = new byte[32];
    private int[] starts = new int[32];
    private int[] ends = new int[32];
    private final int[] partners;
    private int size;
    private int nesting;

    Tokens(String sql, Syntax syntax, SqlLexer.Versions versions) {
        this.sql = sql;
        this.mysql = syntax.mysql();
        SqlLexer lexer = new SqlLexer(sql, syntax, versions);
        while (lexer.next() != Token.END) {
            if (!lexer.isStringPrefix()) {
                add(lexer);
            }
        }
        partners = new int[size];
        pairParentheses();
    }

    private void add(SqlLexer lexer) {
        if (size == kinds.length) {
            kinds = Arrays.copyOf(kinds, size * 2);
            starts = Arrays.copyOf(starts, size * 2);
            ends = Arrays.copyOf(ends, size * 2);
        }
        kinds[size] = (byte) lexer.token().ordinal();
        starts[size] = lexer.start();
        ends[size++] = lexer.end();
    }

    private void pairParentheses() {
        // An open parenthesis points at the one around it until it is closed.
        int open = -1;
        int depth = 0;
        for (int i = 0; i < size; i++) {
            partners[i] = i;
            if (is(i, '(')) {
                partners[i] = open;
                open = i;
                nesting = Math.max(nesting, ++depth);
            } else if (is(i, ')') && open >= 0) {
                partners[i] = open;
                open = partners[open];
                partners[partners[i]] = i;
                depth--;
            }
        }
        while (open >= 0) {
            int outer = partners[open];
            partners[open] = open;
            open = outer;
        }
    }

    int size() {
        return size;
    }

    int nesting() {
        return nesting;
    }

    /** The parenthesis that pairs with this one; for any other token, the token itself. */
    int partner(int i) {
        return partners[i];
    }

    /** The index after this token, or after the whole group if it opens one. */
    int skip(int i) {
        return Math.max(i, partners[i]) + 1;
    }

    Token kind(int i) {
        return i >= 0 && i < size ? KINDS[kinds[i]] : Token.END;
    }

    boolean is(int i, char symbol) {
        return kind(i) == Token.SYMBOL && sql.charAt(starts[i]) == symbol;
    }

    /** Whether this is the keyword, and not a name that is spelled like it, as in t.where or @where. */
    boolean is(int i, String keyword) {
        return kind(i) == Token.WORD
                && ends[i] - starts[i] == keyword.length()
                && sql.regionMatches(true, starts[i], keyword, 0, keyword.length())
                && !is(i - 1, '.')
                && !(mysql && is(i - 1, '@') && touchesFormer(i));
    }

    boolean isAny(int i, List<String> keywords) {
        if (kind(i) == Token.WORD) {
            for (String keyword : keywords) {
                if (is(i, keyword)) {
                    return true;
                }
            }
        }
        return false;
    }

    boolean isName(int i) {
        return kind(i) == Token.WORD || kind(i) == Token.QUOTED_NAME;
    }

    /** A name without its quotes and in lower case; empty for any other token. */
    String name(int i) {
        return isName(i) ? content(i).toLowerCase(Locale.ROOT) : "";
    }

    /** The text without its quotes. */
    String content(int i) {
        boolean quoted = kind(i) == Token.QUOTED_NAME || kind(i) == Token.STRING;
        return quoted ? sql.substring(starts[i] + 1, Math.max(starts[i] + 1, ends[i] - 1)) : text(i);
    }

    String text(int i) {
        return sql.substring(starts[i], ends[i]);
    }

    boolean touchesFormer(int i) {
        return i > 0 && starts[i] == ends[i - 1];
    }
}
