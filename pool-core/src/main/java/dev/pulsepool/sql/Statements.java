package dev.pulsepool.sql;

import java.util.ArrayList;
import java.util.List;

/** Splits tokens into statements, as the server does. */
final class Statements {

    private static final List<String> ROUTINES = List.of("procedure", "function", "trigger", "event");
    private static final List<String> NOT_ROUTINES = List.of("table", "view", "index");
    private static final List<String> CONTROL = List.of("if", "loop", "while", "repeat", "for");
    private static final List<String> OPENING_CONTROL = List.of("then", "while", "loop", "repeat", "do");
    private static final List<String> TRANSACTION_WORDS =
            List.of("work", "transaction", "tran", "isolation", "read", "deferrable", "not");
    private static final int LONGEST_ROUTINE_HEAD = 20;

    /**
     * The tokens of one statement, without its semicolon.
     *
     * @param head the keyword that says what it does
     * @param block whether it holds statements that run at once, unlike those of a routine
     */
    record Span(int from, int head, int to, boolean block) {}

    private final Tokens tokens;
    private int lastControlEnd = -1;

    private Statements(Tokens tokens) {
        this.tokens = tokens;
        for (int i = 0; i < tokens.size(); i++) {
            if (tokens.is(i, "end") && tokens.isAny(i + 1, CONTROL)) {
                lastControlEnd = i;
            }
        }
    }

    static List<Span> in(Tokens tokens) {
        Statements statements = new Statements(tokens);
        List<Span> spans = new ArrayList<>();
        int from = 0;
        while (from < tokens.size()) {
            boolean block = statements.isBlock(from);
            int to = statements.end(from, block);
            if (to > from) {
                spans.add(new Span(from, statements.headOf(from, to), to, block));
            }
            from = to + 1;
        }
        return spans;
    }

    private boolean isBlock(int from) {
        if (tokens.is(from, "begin")) {
            return tokens.is(from + 2, "atomic")
                    || (tokens.isName(from + 1) && !tokens.isAny(from + 1, TRANSACTION_WORDS));
        }
        return tokens.mysql && tokens.isAny(from, CONTROL);
    }

    /** The semicolons in a block, in the body of a routine, or in the actions of a PostgreSQL rule, end nothing. */
    private int end(int from, boolean block) {
        boolean creates = tokens.is(from, "create") || tokens.is(from, "alter");
        boolean hasBody = block || (creates && isRoutine(from));
        // A body may also be one IF or loop, with no BEGIN around it.
        boolean bareControl = false;
        int blocks = 0;
        for (int i = from; i < tokens.size(); i = creates ? tokens.skip(i) : i + 1) {
            if (tokens.is(i, ';') && (!hasBody || (blocks <= 0 && (!bareControl || i > lastControlEnd)))) {
                return i;
            }
            bareControl |= blocks == 0 && tokens.isAny(i, OPENING_CONTROL) && (block || !tokens.is(i, "do"));
            if (tokens.is(i, "begin")) {
                blocks++;
            } else if (tokens.is(i, "case") && !tokens.is(i - 1, "end")) {
                blocks++;
            } else if (tokens.is(i, "end") && !tokens.isAny(i + 1, CONTROL)) {
                blocks--;
            }
        }
        return tokens.size();
    }

    private boolean isRoutine(int from) {
        for (int i = from; i < from + LONGEST_ROUTINE_HEAD && !tokens.is(i, ';'); i++) {
            if (tokens.isAny(i, ROUTINES) || tokens.isAny(i, NOT_ROUTINES)) {
                return tokens.isAny(i, ROUTINES);
            }
        }
        return false;
    }

    /** Looks past a JDBC escape's opening, parentheses, and MariaDB's SET STATEMENT ... FOR. */
    private int headOf(int from, int to) {
        int head = from;
        while (tokens.is(head, '{') || tokens.is(head, '?') || tokens.is(head, '=') || tokens.is(head, '(')) {
            head++;
        }
        while (tokens.is(head, "set") && tokens.is(head + 1, "statement")) {
            while (head < to && !tokens.is(head, "for")) {
                head = tokens.skip(head);
            }
            head++;
        }
        return head;
    }
}
