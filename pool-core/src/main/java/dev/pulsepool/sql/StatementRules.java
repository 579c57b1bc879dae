package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.SqlLexer.Token;
import dev.pulsepool.sql.Statements.Span;
import java.util.Collections;
import java.util.List;
import java.util.Set;

/** The rules that follow from the tokens alone, so that they hold for SQL of any size and any syntax. */
final class StatementRules {

    private static final List<String> BEFORE_NAME =
            List.of("table", "into", "exists", "references", "key", "index", "view", "with", "recursive");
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
    private static final int LONGEST_LIMIT_SETTING = 9;

    private final Set<GuardRule> injectedOnly;
    private final Set<String> deniedStatements;

    StatementRules(Set<GuardRule> injectedOnly, List<String> deniedStatements) {
        this.injectedOnly = injectedOnly;
        this.deniedStatements = DeniedNames.lowerCase(deniedStatements);
    }

    /** Adds the rules that the SQL breaks. */
    void check(Tokens tokens, List<Span> statements, Clauses clauses, Set<GuardRule> broken) {
        int count = 0;
        for (Span statement : statements) {
            count += setsConcatLimit(tokens, statement) ? 0 : 1;
            StatementKinds kinds = new StatementKinds(tokens, statement);
            note(broken, GuardRule.DDL, kinds.isDdl());
            note(broken, GuardRule.NO_WHERE, kinds.lacksWhere());
            note(broken, GuardRule.DENIED, !Collections.disjoint(kinds.names(), deniedStatements));
            boolean copies = tokens.is(statement.head(), "copy");
            for (int i = statement.from(); i < statement.to(); i++) {
                String function = calledAt(tokens, i, kinds.isDdl());
                note(
                        broken,
                        GuardRule.SLEEP,
                        SLEEPS.contains(function)
                                && (!injectedOnly.contains(GuardRule.SLEEP) || clauses.inCondition(i)));
                note(
                        broken,
                        GuardRule.FILE_ACCESS,
                        injectedOnly.contains(GuardRule.FILE_ACCESS)
                                ? (function.equals("load_file") && clauses.inCondition(i))
                                        || (clauses.afterUnion(i) && usesFile(tokens, i, false))
                                : FILES.contains(function) || usesFile(tokens, i, copies));
            }
        }
        note(broken, GuardRule.MULTIPLE_STATEMENTS, count > 1);
    }

    /** jOOQ saves, raises and restores this limit around a query, in one string. That can reach no data. */
    private static boolean setsConcatLimit(Tokens tokens, Span statement) {
        if (!tokens.is(statement.from(), "set") || statement.to() - statement.from() > LONGEST_LIMIT_SETTING) {
            return false;
        }
        boolean named = false;
        for (int i = statement.from() + 1; i < statement.to(); i++) {
            boolean limit = tokens.name(i).equals("group_concat_max_len");
            boolean userVariable = tokens.isName(i) && tokens.is(i - 1, '@') && !tokens.is(i - 2, '@');
            if (!(limit || userVariable || tokens.kind(i) == Token.NUMBER || tokens.is(i, '@') || tokens.is(i, '='))) {
                return false;
            }
            named |= limit;
        }
        return named;
    }

    /** The function's name; empty for anything else, such as a table's name before its columns. */
    private static String calledAt(Tokens tokens, int i, boolean ddl) {
        if (!tokens.is(i + 1, '(')) {
            return "";
        }
        int before = tokens.is(i - 1, '.') ? i - 3 : i - 1;
        return tokens.isAny(before, BEFORE_NAME) || (ddl && tokens.is(before, "on")) ? "" : tokens.name(i);
    }

    private static boolean usesFile(Tokens tokens, int i, boolean copies) {
        if (tokens.is(i, "into")) {
            return (tokens.is(i + 1, "outfile") || tokens.is(i + 1, "dumpfile")) && tokens.kind(i + 2) == Token.STRING;
        }
        if (copies && (tokens.is(i, "from") || tokens.is(i, "to"))) {
            return tokens.kind(i + 1) == Token.STRING || tokens.is(i + 1, "program") || tokens.is(i + 2, '&');
        }
        return tokens.is(i, "infile") && tokens.kind(i + 1) == Token.STRING;
    }

    private static void note(Set<GuardRule> broken, GuardRule rule, boolean isBroken) {
        if (isBroken) {
            broken.add(rule);
        }
    }
}
