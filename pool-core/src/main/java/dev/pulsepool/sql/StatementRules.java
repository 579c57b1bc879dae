package dev.pulsepool.sql;

import dev.pulsepool.sql.Cursor.Kind;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** The rules that follow from the tokens alone, so that they hold for SQL of any size and any syntax. */
final class StatementRules {

    private static final List<String> DDL =
            List.of("create", "alter", "drop", "truncate", "rename", "comment", "grant", "revoke");
    private static final List<String> ROUTINES = List.of("procedure", "function", "trigger", "event");
    private static final List<String> NOT_ROUTINES = List.of("table", "view", "index");
    private static final List<String> CONTROL = List.of("if", "loop", "while", "repeat", "for");
    private static final List<String> OPENING_CONTROL = List.of("then", "while", "loop", "repeat");
    private static final List<String> WRITES = List.of("update", "delete");
    private static final List<String> WRAPPERS = List.of("with", "explain", "analyze", "prepare", "copy");
    private static final List<String> BEFORE_CLAUSE = List.of("for", "key", "do", "then");
    private static final List<String> BEFORE_TABLE = List.of("table", "into", "exists", "references");
    private static final Set<String> SLEEPS =
            Set.of("sleep", "benchmark", "pg_sleep", "pg_sleep_for", "pg_sleep_until");
    private static final Set<String> FILES = Set.of(
            "load_file",
            "pg_read_file",
            "pg_read_binary_file",
            "pg_ls_dir",
            "pg_stat_file",
            "pg_file_write",
            "lo_import",
            "lo_export",
            "file_read",
            "file_write",
            "csvread",
            "csvwrite");
    private static final Set<String> QUOTING = Set.of("sql_mode", "standard_conforming_strings");
    private static final int LONGEST_ROUTINE_HEAD = 20;

    private final Tokens tokens;
    private final Set<GuardRule> broken;
    private int lastControlEnd = -1;
    private boolean changesQuoting;

    /** Adds the rules that the SQL breaks. */
    StatementRules(Tokens tokens, Set<GuardRule> broken) {
        this.tokens = tokens;
        this.broken = broken;
        for (int i = 0; i < tokens.size(); i++) {
            if (tokens.is(i, "end") && tokens.isAny(i + 1, CONTROL)) {
                lastControlEnd = i;
            }
        }
        int statements = 0;
        int from = 0;
        while (from < tokens.size()) {
            int to = endOfStatement(from);
            if (to > from) {
                statements++;
                check(from, to);
            }
            from = to + 1;
        }
        if (statements > 1) {
            broken.add(GuardRule.MULTIPLE_STATEMENTS);
        }
    }

    /** Whether the SQL may change how its session reads quotes and backslashes. */
    boolean changesQuoting() {
        return changesQuoting;
    }

    /** The semicolons in the body of a routine, or in the actions of a PostgreSQL rule, end nothing. */
    private int endOfStatement(int from) {
        boolean creates = tokens.is(from, "create") || tokens.is(from, "alter");
        boolean routine = creates && isRoutine(from);
        // A body may also be one IF or loop, with no BEGIN around it.
        boolean bareControl = false;
        int blocks = 0;
        for (int i = from; i < tokens.size(); i = creates ? tokens.skip(i) : i + 1) {
            if (tokens.is(i, ';') && (!routine || (blocks <= 0 && (!bareControl || i > lastControlEnd)))) {
                return i;
            }
            bareControl |= blocks == 0 && tokens.isAny(i, OPENING_CONTROL);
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

    private void check(int from, int to) {
        int head = headOf(from, to);
        boolean ddl = tokens.isAny(head, DDL);
        boolean wraps = tokens.isAny(head, WRAPPERS);
        boolean copies = tokens.is(head, "copy");
        note(GuardRule.DDL, ddl);
        for (int i = from; i < to; i++) {
            if (tokens.isAny(i, WRITES) && (i == head || (wraps && !tokens.isAny(i - 1, BEFORE_CLAUSE)))) {
                note(GuardRule.NO_WHERE, !hasWhere(i, to));
            }
            if (tokens.is(i + 1, '(') && !tokens.isAny(i - 1, BEFORE_TABLE) && !(ddl && tokens.is(i - 1, "on"))) {
                String function = tokens.name(i);
                note(GuardRule.SLEEP, SLEEPS.contains(function));
                note(GuardRule.FILE_ACCESS, FILES.contains(function));
                changesQuoting |= function.equals("set_config")
                        && tokens.kind(i + 2) == Kind.STRING
                        && QUOTING.contains(tokens.content(i + 2).toLowerCase(Locale.ROOT));
            }
            note(GuardRule.FILE_ACCESS, usesFile(i, copies));
            changesQuoting |= tokens.is(from, "set") && QUOTING.contains(tokens.name(i));
        }
    }

    /** Looks past a JDBC escape's brace, and MariaDB's SET STATEMENT ... FOR. */
    private int headOf(int from, int to) {
        int head = tokens.is(from, '{') ? from + 1 : from;
        while (tokens.is(head, "set") && tokens.is(head + 1, "statement")) {
            while (head < to && !tokens.is(head, "for")) {
                head = tokens.skip(head);
            }
            head++;
        }
        return head;
    }

    private boolean hasWhere(int write, int to) {
        for (int i = write + 1; i < to && !tokens.is(i, ')') && !tokens.isAny(i, WRITES); i = tokens.skip(i)) {
            if (tokens.is(i, "where")) {
                return true;
            }
        }
        return false;
    }

    private boolean usesFile(int i, boolean copies) {
        if (tokens.is(i, "into")) {
            return (tokens.is(i + 1, "outfile") || tokens.is(i + 1, "dumpfile")) && tokens.kind(i + 2) == Kind.STRING;
        }
        if (copies && (tokens.is(i, "from") || tokens.is(i, "to"))) {
            return tokens.kind(i + 1) == Kind.STRING || tokens.is(i + 1, "program") || tokens.is(i + 2, '&');
        }
        return tokens.is(i, "infile") && tokens.kind(i + 1) == Kind.STRING;
    }

    private void note(GuardRule rule, boolean isBroken) {
        if (isBroken) {
            broken.add(rule);
        }
    }
}
