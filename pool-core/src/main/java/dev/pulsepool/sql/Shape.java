package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.SqlLexer;
import dev.pulsepool.dialect.scan.SqlLexer.Token;
import dev.pulsepool.dialect.scan.Syntax;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** Reduces SQL to its shape in one pass: no values, no comments, one entry of an IN list and one row of VALUES. */
final class Shape {

    /** A longer shape is cut here. */
    static final int LONGEST = 16_384;

    private static final List<String> BEFORE_A_VALUE =
            List.of("select", "and", "or", "between", "when", "then", "else", "limit", "offset", "interval");

    /** What the last token lets the next one be. */
    private enum After {
        OPERAND,
        OPERATOR,
        IN,
        VALUES,
        ROW
    }

    /** An open parenthesis. The positions are those of a list's entries in the output. */
    private static final class Group {
        final After opened;
        int formerStart;
        int formerEnd = -1;
        int entryStart;

        Group(After opened, int entryStart) {
            this.opened = opened;
            this.entryStart = entryStart;
        }
    }

    private final String sql;
    private final SqlLexer lexer;
    private final StringBuilder out = new StringBuilder();
    private final Deque<Group> groups = new ArrayDeque<>();

    private After after = After.OPERATOR;
    private int lastEnd;
    private int signAt = -1;
    private int rowCommaAt = -1;

    private Shape(String sql, Syntax syntax) {
        this.sql = sql;
        this.lexer = new SqlLexer(sql, syntax);
    }

    static String of(String sql, Syntax syntax) {
        return new Shape(sql, syntax).read();
    }

    private String read() {
        while (out.length() <= LONGEST && advance()) {
            if (rowCommaAt >= 0 && lexer.isSymbol('(')) {
                dropRow();
            } else if (!lexer.isStringPrefix()) {
                write();
            }
        }
        return out.length() > LONGEST ? out.substring(0, LONGEST) + "..." : out.toString();
    }

    private boolean advance() {
        return lexer.next() != Token.END;
    }

    private void write() {
        After before = after;
        int sign = signAt;
        signAt = -1;
        rowCommaAt = before == After.ROW && lexer.isSymbol(',') ? out.length() : -1;
        Group group = groups.peek();
        if (group != null && group.opened == After.IN && (lexer.isSymbol(',') || lexer.isSymbol(')'))) {
            endEntry(group);
        }
        // Comments and white space of any length become one space.
        if (!out.isEmpty() && followsGap()) {
            out.append(' ');
        }
        lastEnd = lexer.end();
        if (isValue(before)) {
            if (sign >= 0) {
                out.setLength(sign);
            }
            out.append('?');
            after = After.OPERAND;
            return;
        }
        if (before == After.OPERATOR && (lexer.isSymbol('-') || lexer.isSymbol('+'))) {
            signAt = out.length();
        }
        int length = Math.min(lexer.end() - lexer.start(), LONGEST + 1);
        out.append(sql, lexer.start(), lexer.start() + length);
        after = lexer.token() == Token.SYMBOL ? afterSymbol(before) : afterWord();
    }

    private boolean followsGap() {
        // A string's prefix is no gap.
        return lexer.start() > lastEnd && "xXbBnN_".indexOf(sql.charAt(lastEnd)) < 0;
    }

    private boolean isValue(After before) {
        return lexer.token() == Token.STRING
                || lexer.token() == Token.NUMBER
                || (before == After.OPERATOR && (lexer.is("null") || lexer.is("true") || lexer.is("false")));
    }

    private After afterSymbol(After before) {
        if (lexer.isSymbol('(')) {
            groups.push(new Group(before, out.length()));
        } else if (lexer.isSymbol(')')) {
            Group closed = groups.poll();
            return closed != null && closed.opened == After.VALUES ? After.ROW : After.OPERAND;
        }
        return lexer.isSymbol('?') || lexer.isSymbol(']') ? After.OPERAND : After.OPERATOR;
    }

    private After afterWord() {
        if (lexer.is("in")) {
            return After.IN;
        }
        if (lexer.is("values") || lexer.is("value")) {
            return After.VALUES;
        }
        for (String keyword : BEFORE_A_VALUE) {
            if (lexer.is(keyword)) {
                return After.OPERATOR;
            }
        }
        return After.OPERAND;
    }

    /** Drops the entry that ends here if it repeats the one before. */
    private void endEntry(Group list) {
        int start = list.entryStart;
        if (start < out.length() && out.charAt(start) == ' ') {
            start++;
        }
        int length = out.length() - start;
        if (list.formerEnd >= 0 && length == list.formerEnd - list.formerStart && same(list.formerStart, start)) {
            out.setLength(list.formerEnd);
        } else {
            list.formerStart = start;
            list.formerEnd = out.length();
        }
        list.entryStart = out.length() + (followsGap() ? 2 : 1);
    }

    private boolean same(int former, int present) {
        for (int i = 0; present + i < out.length(); i++) {
            if (out.charAt(former + i) != out.charAt(present + i)) {
                return false;
            }
        }
        return true;
    }

    private void dropRow() {
        out.setLength(rowCommaAt);
        rowCommaAt = -1;
        int depth = 1;
        while (depth > 0 && advance()) {
            depth += lexer.isSymbol('(') ? 1 : lexer.isSymbol(')') ? -1 : 0;
        }
        lastEnd = lexer.end();
        after = After.ROW;
    }
}
