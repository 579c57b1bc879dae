package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.SqlLexer;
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
    private final Cursor cursor;
    private final StringBuilder out = new StringBuilder();
    private final Deque<Group> groups = new ArrayDeque<>();

    private After after = After.OPERATOR;
    private int lastEnd;
    private int signAt = -1;
    private int rowCommaAt = -1;
    private long steps;

    Shape(String sql, Syntax syntax) {
        this.sql = sql;
        this.cursor = new Cursor(sql, syntax, SqlLexer.Versions.ALL);
    }

    static String of(String sql, Syntax syntax) {
        return new Shape(sql, syntax).read();
    }

    String read() {
        while (out.length() <= LONGEST && advance()) {
            if (rowCommaAt >= 0 && cursor.isSymbol('(')) {
                dropRow();
            } else if (!cursor.isStringPrefix()) {
                write();
            }
        }
        return out.length() > LONGEST ? out.substring(0, LONGEST) + "..." : out.toString();
    }

    /** The work done: characters passed over, copied and compared. */
    long steps() {
        return steps;
    }

    private boolean advance() {
        int from = cursor.end;
        boolean more = cursor.next();
        steps += 1 + Math.abs(cursor.end - from);
        return more;
    }

    private void write() {
        After before = after;
        int sign = signAt;
        signAt = -1;
        rowCommaAt = before == After.ROW && cursor.isSymbol(',') ? out.length() : -1;
        Group group = groups.peek();
        if (group != null && group.opened == After.IN && (cursor.isSymbol(',') || cursor.isSymbol(')'))) {
            endEntry(group);
        }
        // Comments and white space of any length become one space.
        if (!out.isEmpty() && followsGap()) {
            out.append(' ');
        }
        lastEnd = cursor.end;
        if (isValue(before)) {
            if (sign >= 0) {
                out.setLength(sign);
            }
            out.append('?');
            after = After.OPERAND;
            return;
        }
        if (before == After.OPERATOR && (cursor.isSymbol('-') || cursor.isSymbol('+'))) {
            signAt = out.length();
        }
        int length = Math.min(cursor.end - cursor.start, LONGEST + 1);
        out.append(sql, cursor.start, cursor.start + length);
        steps += length;
        after = cursor.kind == Cursor.Kind.SYMBOL ? afterSymbol(before) : afterWord();
    }

    private boolean followsGap() {
        // A string's prefix is no gap.
        return cursor.start > lastEnd && "xXbBnN_".indexOf(sql.charAt(lastEnd)) < 0;
    }

    private boolean isValue(After before) {
        return cursor.kind == Cursor.Kind.STRING
                || cursor.kind == Cursor.Kind.NUMBER
                || (before == After.OPERATOR && (cursor.is("null") || cursor.is("true") || cursor.is("false")));
    }

    private After afterSymbol(After before) {
        if (cursor.isSymbol('(')) {
            groups.push(new Group(before, out.length()));
        } else if (cursor.isSymbol(')')) {
            Group closed = groups.poll();
            return closed != null && closed.opened == After.VALUES ? After.ROW : After.OPERAND;
        }
        return cursor.isSymbol('?') || cursor.isSymbol(']') ? After.OPERAND : After.OPERATOR;
    }

    private After afterWord() {
        if (cursor.is("in")) {
            return After.IN;
        }
        if (cursor.is("values") || cursor.is("value")) {
            return After.VALUES;
        }
        for (String keyword : BEFORE_A_VALUE) {
            if (cursor.is(keyword)) {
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
            steps++;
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
            depth += cursor.isSymbol('(') ? 1 : cursor.isSymbol(')') ? -1 : 0;
        }
        lastEnd = cursor.end;
        after = After.ROW;
    }
}
