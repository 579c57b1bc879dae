package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.SqlLexer;
import dev.pulsepool.dialect.scan.Syntax;

/** The lexer's tokens, with each number made one token however it is written. */
final class Cursor {

    enum Kind {
        WORD,
        QUOTED_NAME,
        STRING,
        NUMBER,
        SYMBOL,
        END
    }

    private final String sql;
    private final boolean mysql;
    private final SqlLexer lexer;

    Kind kind = Kind.END;
    int start;
    int end;

    Cursor(String sql, Syntax syntax, SqlLexer.Versions versions) {
        this.sql = sql;
        this.mysql = syntax.mysql();
        this.lexer = new SqlLexer(sql, syntax, versions);
    }

    boolean next() {
        if (end < lexer.end()) {
            // A number ended inside the lexer's word, as in 1.0or.
            start = end;
            end = lexer.end();
            kind = Kind.WORD;
            return true;
        }
        boolean afterName = kind == Kind.WORD || kind == Kind.QUOTED_NAME;
        int formerEnd = end;
        kind = switch (lexer.next()) {
            case WORD -> Kind.WORD;
            case QUOTED_NAME -> lexer.unterminated() ? Kind.STRING : Kind.QUOTED_NAME;
            case STRING -> Kind.STRING;
            case SYMBOL -> Kind.SYMBOL;
            case END -> Kind.END;
        };
        start = lexer.start();
        end = lexer.end();
        boolean fraction = isSymbol('.') && isDigit(end) && !(afterName && formerEnd == start);
        if (fraction || (kind == Kind.WORD && isDigit(start))) {
            readNumber();
        }
        return kind != Kind.END;
    }

    private void readNumber() {
        if (at(start) == '0' && "xXbBoO".indexOf(at(start + 1)) >= 0) {
            kind = Kind.NUMBER;
            return;
        }
        int whole = digits(start);
        int index = at(whole) == '.' ? digits(whole + 1) : whole;
        if (at(index) == 'e' || at(index) == 'E') {
            int exponent = at(index + 1) == '-' || at(index + 1) == '+' ? index + 2 : index + 1;
            index = isDigit(exponent) ? digits(exponent) : index;
        }
        if (mysql && index == whole && index < end) {
            // MySQL's names may begin with digits.
            return;
        }
        kind = Kind.NUMBER;
        end = index;
        while (lexer.end() < end) {
            lexer.next();
        }
    }

    private int digits(int from) {
        int index = from;
        while (isDigit(index) || (!mysql && at(index) == '_' && isDigit(index + 1))) {
            index++;
        }
        return index;
    }

    private boolean isDigit(int index) {
        return at(index) >= '0' && at(index) <= '9';
    }

    private char at(int index) {
        return index < sql.length() ? sql.charAt(index) : 0;
    }

    boolean isSymbol(char symbol) {
        return kind == Kind.SYMBOL && sql.charAt(start) == symbol;
    }

    boolean is(String word) {
        return kind == Kind.WORD
                && end - start == word.length()
                && sql.regionMatches(true, start, word, 0, end - start);
    }

    /** Whether this is what stands before the quote in x'1F', N'text' or _utf8'text'. */
    boolean isStringPrefix() {
        return kind == Kind.WORD && at(end) == '\'' && (is("x") || is("b") || is("n") || at(start) == '_');
    }
}
